"""What the figures hold, and the table of cases that goes with them."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib import pyplot

import bsmilp
from bsmilp.base.choices import APPROXIMATIONS
from bsmilp.gap.asks import Ask
from bsmilp.report.gap.figures import across_figures, instance_figures, overall_figures
from bsmilp.report.gap.plots.looks import WIDTH, method_looks
from bsmilp.report.gap.plots.overall import profile_steps
from bsmilp.study.report import StudyReport
from tests.bsmilp.report.gap.made import records, report_of, run, runs


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def lines(ax, axis="y"):
    return {line.get_label(): np.ravel(getattr(line, f"get_{axis}data")()).tolist() for line in ax.lines}


def figures(report):
    view, looks = report._view, method_looks(report.table)
    return {own.stem: own for own in instance_figures(view, looks) + overall_figures(view, looks)}


def test_fairness_has_g_first_with_the_mean_and_the_range_of_the_runs():
    best = [run("exact", 0.9, g, k=k) for k, g in ((2, 0.5), (3, 0.7))]
    report = report_of(best, [*runs("mine", [0.1, 0.2, 0.45], k=2), *runs("mine", [0.6, 0.6, 0.3], k=3)])
    g, f = report.plot().axes
    assert (g.get_xlabel(), g.get_ylabel(), f.get_ylabel()) == ("k", "g: worst-off group", "f: mean utility")
    assert lines(g)["mine"] == pytest.approx([0.25, 0.5])
    band = {tuple(point) for point in g.collections[0].get_paths()[0].vertices.tolist()}
    assert band == {(2, 0.1), (2, 0.45), (3, 0.3), (3, 0.6)}
    with pytest.raises(bsmilp.InputError, match='no τ; plot it against "k"'):
        report.plot("tau")


def test_a_case_counts_once_in_the_profile_however_often_it_ran():
    best = [run("exact", 0.9, 0.5, k=k) for k in (2, 3)]
    table = report_of(best, [*runs("mine", [0.5, 0.4, 0.4, 0.4], k=2), *runs("mine", [0.5], k=3)]).table
    losses, shares = profile_steps(table[table["method"] == "mine"])
    assert (losses, shares) == (pytest.approx([0, 20]), pytest.approx([62.5, 100]))


def test_k_median_is_drawn_in_distance_against_the_floor_that_was_asked():
    trips = [[1, 4, 9], [1, 4, 9], [1, 4, 9], [11, 6, 2]]
    instance = bsmilp.FacilityLocation.from_distances(trips, list("aaab"), cutoff=100)
    report = bsmilp.gap_report(instance, 1, methods=["greedy"], stretch=[1, 2])
    f, g = report.plot("stretch").axes
    assert (f.get_xlabel(), f.get_ylabel()) == ("stretch", "mean distance")
    assert lines(f, "x")["greedy"] == [1, 2]
    assert lines(f)["exact (reference)"] == pytest.approx([4.5, 3.5])
    assert lines(g)["each group's limit"] == pytest.approx([6, 12])
    for stem, pending in figures(report).items():
        drawn = pending.draw(WIDTH)
        titles = " ".join(ax.get_xlabel() + ax.get_ylabel() for ax in drawn.axes)
        assert ("distance" in titles) == (stem != "times")
        assert not re.search("utility|loss|τ", titles + pending.caption + pending.heading)
        if stem == "groups":
            assert lines(drawn.axes[0], "x")["each group's limit"] == pytest.approx([6, 6])


def test_each_group_is_drawn_with_its_own_floor():
    ask = Ask("bsm", "min_g", None, ("b",), (0.7,))
    report = report_of(
        [run("exact", 0.6, 0.4, ask, meets=True)], [run("greedy", 0.5, 0.35, ask, meets=False)]
    )
    (ax,) = figures(report)["groups"].draw(WIDTH).axes
    (floor,) = (segment for segment in ax.collections[0].get_segments() if len(segment))
    assert floor[:, 0] == pytest.approx([0.7, 0.7])
    assert ax.get_yticklabels()[round(floor[:, 1].mean())].get_text() == "b (50%)"


def test_built_in_methods_differ_without_colour():
    table = report_of([run("exact", 0.9, 0.5)], [run(name, 0.9, 0.4) for name in APPROXIMATIONS]).table
    looks = [method_looks(table)[name] for name in APPROXIMATIONS]
    assert len({(look["marker"], look.get("fillstyle")) for look in looks}) == len(looks)
    assert len({look["linestyle"] for look in looks}) == len(looks)


@pytest.fixture(scope="module")
def study():
    def sampled(method, g, **rest):
        return run(method, 0.8, g - 0.01, sample_f=0.9, sample_g=g, **rest)

    def instance(best, bound):
        mine = [sampled("mine & co", g, seed=seed) for seed, g in enumerate([0.04, 0.05, 0.06])]
        return records([sampled("exact", best)], [sampled("saturate", 0.055), *mine], bound=bound)

    return StudyReport({"proven_1": instance(0.0625, None), "open": instance(0.06249, 0.06301)})


@pytest.fixture(scope="module")
def folder(study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bsmilp.report.gap.figures.PendingFigure.formats", lambda *_: {".svg": b"<svg/>"})
        patch.setattr("bsmilp.study.report.available_threads", lambda: 1)
        study.save(folder)
    return folder


def test_the_table_of_cases(folder):
    rest = r"& \textbf{0.0550} & 0.0500{\scriptsize$\,\pm\,$0.0100} \\"
    table = (folder / "cases.tex").read_text("utf-8")
    assert r"instance & optimum & saturate & mine \& co \\" in table
    assert rf"proven\_1 & 0.0625 {rest}" in table
    assert rf"open & {{[}}0.0624, 0.0631{{]}} {rest}" in table
    assert "on the sample (k = 2)" in table
    assert r"proven\_1 & 0.0525 & 0.0450 & 0.0400{" in (folder / "cases-simulated.tex").read_text("utf-8")
    assert "| 0.0500 ± 0.0100 |" in (folder / "gap.md").read_text("utf-8")
    assert (folder / "figures/cases.svg").exists()
    assert not re.search(
        "τ|feasib", re.sub(r"(?s)<script.*", "", (folder / "report.html").read_text("utf-8"))
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_the_tables_compile(folder):
    inputs = "".join(rf"\input{{{path.name}}}\par" for path in sorted(folder.glob("*.tex")))
    source = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{inputs}\end{{document}}"
    command = ["pdflatex", "-halt-on-error", "-draftmode", "-interaction=nonstopmode", source]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_the_figure_across_instances(study):
    (pending,) = across_figures(study._view, method_looks(study.table))
    proven, unproven = pending.draw(WIDTH).axes
    assert lines(proven, "x")["proven optimum"] == [0.0625] * 2
    assert lines(unproven, "x")["proven bound"] == [0.06301] * 2
    assert lines(proven, "x")["mine & co"] == pytest.approx([0.05])
    assert [text.get_text() for text in proven.texts] == ["loss", "12.00%", "20.00%"]
    assert [text.get_text() for text in unproven.texts] == ["loss", "≤ 12.72%", "≤ 20.65%"]
