import gzip

import pandas as pd
import pytest

import bsmilp
from bsmilp.paper.claims import compare_with_paper
from bsmilp.paper.experiments import data_folder, full_experiments, pokec_experiments
from bsmilp.paper.pokec import pokec_sources
from bsmilp.paper.running import run_paper
from bsmilp.study.asked.settings import read_settings


def test_the_quick_run_needs_no_files_and_writes_everything(tmp_path):
    report = run_paper(None, out=tmp_path, quick=True, jobs=2)
    assert {name[:2] for name in report.reports} == {"mc", "im", "fl"}
    assert not report.table["error"].any()
    for name in ("report.html", "claims.md", "epsilon/report.html", "figures/epsilon.pdf"):
        assert (tmp_path / name).stat().st_size
    table = bsmilp.StudyReport.load(tmp_path).table
    rows = table[(table["instance"] == "mc-generated-c2 by tau") & (table["method"] == "bsm-tsgreedy")]
    claims = pd.read_csv(tmp_path / "claims.csv").set_index("paper")
    assert f"up to {rows['loss'].max():.2%}".replace("0.00%", "0%") in claims["ours"]["up to 26%"]
    assert set(claims["verdict"]) == {"not judged in a quick run"}
    assert list(tmp_path.glob("store/frontiers/*.json"))


def test_the_full_run_has_the_papers_sweeps(data):
    entries = read_settings({"instances": full_experiments(data_folder(data), 2), "time_limit": 2}).entries
    by_name = {entry.name: entry for entry in entries}
    assert [sum(name.endswith(f" by {s}") for name in by_name) for s in ("tau", "k", "epsilon")] == [
        13,
        10,
        4,
    ]
    assert all(file.is_file() for entry in entries for file in entry.origin.files())
    dblp, tokyo = by_name["mc-dblp by tau"], by_name["fl-tky by k"]
    taus = [ask.tau for ask in dblp.asks]
    assert (dblp.ks, taus, dblp.time_limit) == ([10], [n / 10 for n in range(1, 10)], 60)
    assert (tokyo.ks, [ask.tau for ask in tokyo.asks], tokyo.time_limit) == (list(range(5, 55, 5)), [0.8], 2)
    assert by_name["im-dblp by k"].methods is None  # all of them, with bsm-polish
    assert len(by_name["fl-rand-c2 by epsilon"].methods) == 10


@pytest.mark.parametrize(("given", "cause"), [(None, "--data DIR"), (".", "does not hold the paper's data")])
def test_the_full_run_needs_the_data(tmp_path, given, cause):
    with pytest.raises(bsmilp.InputError, match=cause):
        run_paper(given and tmp_path, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("f", "lo", "g", "verdicts"),
    [
        (0.92, 1, 0.5, ["agrees", "agrees"]),
        (0.8, 1, 0.3, ["differs", "differs"]),
        (0.8, 0.85, 0.4, ["undecided", "agrees"]),
    ],
)
def test_verdicts_follow_the_table(f, lo, g, verdicts):
    row = {"instance": "mc-dblp by tau", "k": 10, "tau": 0.8, "method": "bsm-saturate", "f": f, "g": g}
    row |= {"loss": 1 - f, "reference_lo": lo, "reference_hi": 1.0, "saturate_g": 0.5, "feasible": True}
    row |= {"weak_feasible": g >= 0.4, "error": "", "is_reference": False}
    claims = compare_with_paper(pd.DataFrame([row])).set_index("paper")
    assert claims["verdict"][["up to 9%", "always"]].tolist() == verdicts
    assert ("25.00% short" in claims["ours"]["always"]) == (g == 0.3)


def test_pokec_is_read_as_snap_has_it(tmp_path):
    people = [(1, 1, 20), (2, 0, 21), (3, 1, 0), (4, "null", "null"), (5, 0, 61), (6, 1, 30)]
    lines = (f'{i}\t1\t50\t{sex}\t"žilina\t2012\t2005\t{age}\tnull\ta\rb\t\n' for i, sex, age in people)
    (tmp_path / "soc-pokec-profiles.txt.gz").write_bytes(gzip.compress("".join(lines).encode()))
    with pytest.raises(bsmilp.InputError, match=r"neither soc-pokec-relationships\.txt"):
        pokec_sources(tmp_path, tmp_path)
    (tmp_path / "soc-pokec-relationships.txt").write_text("1\t2\n4\t1\n4\t3\n4\t5\n6\t4\n")
    with pytest.warns(bsmilp.InputWarning, match="1 of 6 .* no gender|2 of 6 .* no age"):
        sources = pokec_sources(tmp_path, tmp_path)
    by_gender, by_age = (bsmilp.load(**sources[f"mc-pokec-{trait}"]) for trait in ("gender", "age"))
    chosen = [by_age.items[3]]
    assert dict(bsmilp.evaluate(by_gender, chosen).group_values) == {"female": 1 / 2, "male": 2 / 3}
    assert dict(bsmilp.evaluate(by_age, chosen).group_values) == {"0-20": 1, "21-30": 0, "over 60": 1}
    assert bsmilp.solve(bsmilp.load(**sources["im-pokec-age"]), 3, method="saturate").g > 0.4
    entries = read_settings({"instances": pokec_experiments(sources, quick=False)}).entries
    assert [entry.ks for entry in entries] == [list(range(10, 110, 10))] * 4
