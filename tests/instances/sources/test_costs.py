"""Costs and categories from columns."""

import json
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from instances.errors import InputError, InputWarning
from instances.sources.loading import load
from tests.instances.readers.files import groups, matrix, quietly

SITES = pd.DataFrame(
    {
        "price": ["€ 1.200,50", "0", "950", "€ 2.000"],
        "kind": ["school", "hall", "school", "07"],
        "id": list("ABCD"),
        "x": [0, 1, 2, 9],
    }
)
COSTS = {"A": 1200.5, "B": 0, "C": 950, "D": 2000}
COLUMNS = {"cost_column": "price", "category_column": "kind"}
NEAR = {"features": "x", "radius": 1}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name):
    """Write the sites, or something about them, in the form that the name calls for."""
    wide = pd.DataFrame(abs(np.subtract.outer(*[SITES.x.to_numpy()] * 2)), SITES.id, list(SITES.id))
    pairs = wide.reset_index(names="user").melt("user", var_name="id", value_name="d")
    graph = nx.Graph([("A", "B"), ("B", "C")])
    graph.add_nodes_from(SITES.set_index("id").to_dict("index").items())
    features = [
        {"type": "Feature", "properties": row, "geometry": {"type": "Point", "coordinates": [row["x"], 50]}}
        for row in SITES.to_dict("records")
    ]
    with open(name, "wb") as file:
        {
            "sites.csv": lambda: SITES[::-1].to_csv(file, index=False),
            "sites.xlsx": lambda: SITES.to_excel(file, index=False),
            "sites.parquet": lambda: SITES.to_parquet(file),
            "sites.geojson": lambda: file.write(
                json.dumps({"type": "FeatureCollection", "features": features}).encode()
            ),
            "users.csv": lambda: SITES[["id", "x"]].to_csv(file, index=False),
            "wide.csv": lambda: wide.to_csv(file),
            "square.csv": lambda: SITES.drop(columns="x").join(wide, on="id").to_csv(file, index=False),
            "long.csv": lambda: pairs.merge(SITES).to_csv(file, index=False),
            "edges.txt": lambda: file.write(b"A B\nB C\nD D\n"),
            "sets.txt": lambda: file.write(b"A,1,2\nB,1,2,3\nC,2,3\nD,4\n"),
            "graph.gml": lambda: nx.write_gml(graph, file),
            "graph.graphml": lambda: nx.write_graphml(graph, file),
            "graph.gexf": lambda: nx.write_gexf(graph, file),
        }[name]()
    return name


@pytest.mark.parametrize(
    "keys",
    [
        {"users": "sites.csv", "features": "all", "radius": 1},
        {"users": "sites.xlsx", "group_column": "kind", **NEAR},
        {"users": "sites.parquet", **NEAR},
        {"users": "sites.geojson", "radius": 80_000},
        {"users": "users.csv", "sites": "sites.csv", **NEAR},
        {"users": "users.csv", "groups": "sites.csv", "group_column": "kind", **NEAR},
        {"distances": "wide.csv", "sites": "sites.xlsx", "radius": 1},
        {"distances": "square.csv", "kernel": "kmedian"},
        {"distances": "long.csv", "columns": "user,id,d", "radius": 1},
        {"benefits": "wide.csv", "sites": "sites.geojson"},
        {"sets": "sets.txt", "sites": "sites.parquet"},
        {"graph": "edges.txt", "sites": "sites.csv", "influence": 1},
        *({"graph": f"graph.{suffix}"} for suffix in ("gml", "graphml", "gexf")),
    ],
    ids=lambda keys: " ".join(map(str, keys.values())),
)
def test_every_source_has_them(keys):
    keys = {key: saved(value) if "." in str(value) else value for key, value in keys.items()}
    instance = quietly(**keys, **COLUMNS)
    assert instance.costs.to_dict() == COSTS
    assert instance.categories.to_dict() == dict(zip(SITES.id, SITES.kind, strict=True))
    assert instance.n_groups == (3 if "group_column" in keys else 1)


def test_they_are_taken_for_nothing_else(write):
    edges, table = write("1 2\n2 3\n"), write("cost,zone,node,side\n2,3,1,l\n3,1,2,l\n1,2,3,r\n")
    keys = {"cost_column": "cost", "category_column": "zone"}
    for role in ("sites", "groups"):
        instance = quietly(graph=edges, **{role: table}, **keys)
        assert (instance.costs.tolist(), instance.categories.tolist()) == ([2, 3, 1], ["3", "1", "2"])
    assert groups(instance) == ["l", "l", "r"]
    points = quietly(users=write("zone,cost,x\nn,5,0.5\ns,70,1\n"), features="all", radius=1, **keys)
    assert (list(points.items), matrix(points)) == (["0", "1"], [[1, 1], [1, 1]])
    with pytest.warns(InputWarning, match="all users are in one group"):
        assert (
            load(graph=edges, groups=write("id,zone\n1,n\n2,n\n3,s\n"), category_column="zone").n_groups == 1
        )


def test_a_number_means_a_column_of_the_sites(write):
    files = {"graph": "1 2\n", "groups": "1 7\n2 8\n", "sites": "1 50\n2 60\n"}
    instance = quietly(**{role: write(text) for role, text in files.items()}, cost_column=2)
    assert (groups(instance), instance.costs.tolist()) == (["7", "8"], [50, 60])


def test_the_groups_of_a_table_of_pairs_serve_as_categories(write):
    pairs = write("from,to,km,region\nA,A,0,n\nA,B,1,n\nB,A,1,s\nB,B,0,s\n")
    keys = {"group_column": "region", "category_column": "region"}
    assert quietly(distances=pairs, columns="from,to,km", radius=1, **keys).categories.tolist() == ["n", "s"]


def test_users_who_are_no_sites_need_no_cost(write):
    table = write("id,A,B,cost\nA,0,1,5\nB,1,0,6\nC,2,1,\nD,2,1,not for sale\n")
    assert quietly(distances=table, radius=1, cost_column="cost").costs.to_dict() == {"A": 5, "B": 6}


def test_a_blank_is_no_category(write):
    with pytest.warns(InputWarning, match=r"in no category: 1 \('B'\)"):
        instance = load(users=write("id,x,kind\nA,0,a\nB,1,\n"), category_column="kind", **NEAR)
    assert instance.categories.tolist() == ["a", None]


def priced(write, texts, separator=",", **keys):
    rows = [f'{name}{separator}0{separator}"{text}"' for name, text in zip("ABC", texts, strict=False)]
    path = write("\n".join([separator.join(["id", "x", "cost"]), *rows]))
    return load(users=path, cost_column="cost", **NEAR, **keys).costs.tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("texts", "costs"),
    [
        (["$1,200", "$950", "$ -"], [1200, 950, 0]),
        (["€ 1.200", "950 EUR"], [1200, 950]),
        (["1.200", "12,5"], [1200, 12.5]),
        (["1,200", "1,200,000"], [1200, 1_200_000]),
        (["1 200 kr", "80,50 kr"], [1200, 80.5]),
        (["1.2k", "900", "£1.1m"], [1200, 900, 1_100_000]),
        (["1.125", "0.5", "1e-3"], [1.125, 0.5, 0.001]),
    ],
)
def test_the_column_decides_as_a_whole(write, separator, texts, costs):
    assert priced(write, texts, separator) == costs


def test_a_guess_is_told_and_can_be_overruled(write):
    with pytest.warns(InputWarning, match="'1.234' was read as 1.234. If that is wrong, use --decimal comma"):
        assert priced(write, ["1.234", "2.345"]) == [1.234, 2.345]
    assert priced(write, ["1.234", "2.345"], decimal="users=comma") == [1234, 2345]


def test_numbers_that_a_file_stores_as_such_are_never_in_doubt():
    sites = pd.DataFrame({"id": list("ABC"), "x": 0, "cost": [1.125, 950, "€ 1.200,50"]})
    sites.to_excel("sites.xlsx", index=False)
    assert quietly(users="sites.xlsx", cost_column="cost", **NEAR).costs.tolist() == [1.125, 950, 1200.5]
    sites.assign(cost=[Decimal("5.000"), Decimal("1.200"), Decimal("950.000")]).to_parquet("sites.parquet")
    assert quietly(users="sites.parquet", cost_column="cost", **NEAR).costs.tolist() == [5, 1.2, 950]


def test_commas_that_no_quotes_protect(write):
    with pytest.warns(InputWarning, match="if '\\$1,200' is one amount, it needs quotes"):
        load(graph=write("1 2\n"), sites=write("id,cost\n1,$1,200\n2,$3,500\n"), cost_column="cost")


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["5", "", "n/a"], "line 3, column 'cost': sites with no cost: 'B', 'C'; write 0"),
        (["5", "(1,200.00)", "-3"], "line 3.*negative cost: 'B', 'C'"),
        (["950", "1.200"], "line 3.*'1.200' is ambiguous: write 1.2 or 1200"),
        (["950.5", "1.200"], "ambiguous"),
        (["€9.50", "€1.234"], "ambiguous"),
        (["1,200", "1.200"], "ambiguous"),
        (["$5", "7", "€6"], "line 4.*'€6' and '\\$5' are not in one currency"),
        (["1.5", "2.5", "3,5"], "line 4.*'3,5' is not an amount with a decimal point"),
        (["5", "10-20"], "line 3.*'10-20' is not an amount of money"),
        (["5", "1e999"], "too large"),
    ],
)
def test_unclear_costs(write, texts, message):
    with pytest.raises(InputError, match=message):
        priced(write, texts)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"graph": "from,to,cost\na,b,1\n"}, "no table of sites has a column 'cost'; give one with --sites"),
        ({"graph": "a b\n", "sites": "id,cost\na,1\n"}, "no row, and so no 'cost', for the sites 'b'"),
        ({"graph": "a b\n", "sites": "id,cost\na,1\nb,1\na,2\n"}, "site 'a' has another cost on line 2"),
        ({"graph": "1 2\n", "sites": "cost\n2\n1\n"}, "no column of the sites' ids"),
    ],
)
def test_costs_that_belong_to_no_site(write, files, message):
    with pytest.raises(InputError, match=message):
        load(**{role: write(text) for role, text in files.items()}, cost_column="cost")
