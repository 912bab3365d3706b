"""What `info` says of costs, categories and a file's budget."""

from pathlib import Path


def test_costs_and_categories(cli):
    Path("sites.csv").write_text("id;x;cost;kind\nA;0;€ 1.200,50;hall\nB;1;0;hall\nC;5;950;\n", "utf-8")
    command = "info --users sites.csv --features x --radius 1 --cost-column cost --category-column kind"
    text, facts = cli(command).out, cli(f"{command} --json").json
    assert "'€ 1.200,50' is 1200.5" in text
    assert "0 to 1,200.5 an item, 2,150.5 in all" in text
    assert "1 (hall: 2); items in none: 1" in text
    assert (facts["costs"], facts["stated_budget"]) == ({"least": 0, "most": 1200.5, "total": 2150.5}, None)
    assert facts["categories"] == [{"category": "hall", "n_items": 2}, {"category": None, "n_items": 1}]


def test_the_budget_that_a_file_states(cli):
    parts = "m=2 n=1 knapsack size=9", "The weight of 2 items", "4 4", "The profit of 1 elements", "3"
    Path("bmcp.txt").write_text("\n".join([*parts, "Relation matrix", "1", "0"]))
    text = cli("info --sets bmcp.txt").out
    assert "4 an item, 8 in all" in text
    assert "only with --budget 9" in text
    assert cli("info --sets bmcp.txt --json").json["stated_budget"] == 9
