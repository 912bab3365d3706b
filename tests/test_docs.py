"""The examples in the README and the manual run, and their links lead somewhere."""

import re
import shlex
import sys
from pathlib import Path

import pytest

import bsmilp
from bsmilp.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # typer sets its own
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            continue
        for line in code.replace("\\\n", "").splitlines():
            program, *arguments = shlex.split(line, comments=True) or [""]
            if program == "bsmilp":  # the others install or test the project
                with pytest.raises(SystemExit) as ended:
                    main(arguments)
                assert ended.value.code == 0, line


@pytest.mark.parametrize(
    "example", re.findall(r"(?s)```console\n\$ (.*?)```", PAGES[0].read_text("utf-8")), ids=["gap", "solve"]
)
@pytest.mark.filterwarnings("error::instances.errors.InputWarning")
def test_the_readme_shows_what_real_files_give(example, data, tmp_path, monkeypatch, capsys):
    command, *shown = example.replace("\\\n", "").splitlines()
    (tmp_path / "data").symlink_to(data)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    with pytest.raises(SystemExit):
        main(shlex.split(command)[1:])
    printed = capsys.readouterr()
    assert [line for line in shown if f"\n{line}" not in f"\n{printed.out}"] == []


def test_the_readme_says_what_the_floor_costs(data):
    towns = bsmilp.load(
        users=data / "towns/NL.csv", weight_column="population", group_column="region", radius=15_000
    )
    fair, free = bsmilp.solve(towns, 20, min_g=0.6), bsmilp.solve(towns, 20, objective="utility")
    people, said = round((free.f - fair.f) * towns.population.total_weight, -3), PAGES[0].read_text("utf-8")
    assert f"costs {people:,.0f} people" in said
    assert f"{free.f:.1%} are covered" in said
    assert free.g == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^) ]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                link
            )
