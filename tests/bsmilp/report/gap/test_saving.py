"""The files, the figures, and the page in a browser."""

import errno
import json
from pathlib import Path
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import bsmilp
from bsmilp.report.gap.plots.overall import profile_steps
from bsmilp.report.gap.saving import save_reports
from tests.bsmilp.browsing import opened

ITEM = '<img src=x onerror="window.hit=1">'
GROUP = "</svg><i>$\\a$ & _b"
METHOD = "_</script><u>$x$"


def crashing(instance, k, tau):
    if tau > 0.7:
        raise ValueError("<marquee>no</marquee>")
    return instance.items[:k]


@pytest.fixture(scope="module")
def report():
    """The paper's example, under labels that hold markup."""
    covers = {ITEM: range(5), "=v2": range(5, 9), "v3": [5, 8, 9], "v4": [10, 11]}
    instance = bsmilp.Coverage.from_sets(covers, {user: GROUP if user < 9 else "U2" for user in range(12)})
    return bsmilp.gap_report(instance, 2, [0, 0.6, 0.8], ["saturate", bsmilp.Method(crashing, name=METHOD)])


@pytest.fixture(scope="module")
def folder(report, tmp_path_factory):
    folder, settings = tmp_path_factory.mktemp("saved"), dict(dict.items(mpl.rcParams))
    written = report.save(folder, title="<s>Title", frontier_time_limit=None)
    assert sorted(written) == sorted(path for path in folder.rglob("[!.]*") if path.is_file())
    assert dict(dict.items(mpl.rcParams)) == settings
    return folder


@pytest.fixture(scope="module")
def study_page(report, tmp_path_factory):
    rng = np.random.default_rng(0)
    many = bsmilp.FacilityLocation(rng.random((1000, 30)), np.arange(1000))
    stopped = bsmilp.gap_report(many, 6, 0.8, ["greedy"], reference="enumerate", time_limit=0)
    reports = {"<b>paper": report._records, "../many": stopped._records}
    return save_reports(reports, tmp_path_factory.mktemp("study") / "study.html")[0]


def test_the_files_hold_the_table(report, folder):
    table = pd.read_csv(folder / "gap.csv")
    assert table.columns.tolist() == report.table.columns.tolist()
    np.testing.assert_allclose(table["loss"], report.table["loss"], rtol=1e-14)
    assert json.loads(table["items"][2]) == [ITEM, "=v2"]
    document = json.loads((folder / "gap.json").read_text("utf-8"))
    assert document["format_version"] == 1
    assert [row["feasible"] for row in document["table"]][-4:] == [False, True, True, None]
    assert [row["method"] for row in document["summary"]] == ["exact", "saturate", METHOD]
    assert pd.read_csv(folder / "summary.csv")["failed"].tolist() == [0, 0, 1]
    assert "| saturate | 3 of 3 |  | 1 of 3 | 11.57% | 22.22% |" in (folder / "gap.md").read_text("utf-8")
    assert r"saturate & 3 of 3 &  & 1 of 3 & 11.57\% & 22.22\%" in (folder / "summary.tex").read_text("utf-8")


def test_the_figures(folder):
    for stem in ("values", "frontier", "groups", "times", "profile"):
        assert (folder / f"figures/{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert b"/Type3" not in (pdf := (folder / f"figures/{stem}.pdf").read_bytes())
        assert pdf.startswith(b"%PDF")
        texts = [
            text.lstrip("\u200b")
            for text in ElementTree.parse(folder / f"figures/{stem}.svg").getroot().itertext()
        ]
        assert (f"{GROUP} (75%)" if stem == "groups" else METHOD) in texts


def test_a_saved_report_opens_again_with_its_frontier(report, folder, tmp_path):
    loaded = bsmilp.GapReport.load(folder)
    pd.testing.assert_frame_equal(loaded.table, report.table)
    frontier = loaded.to_dict()["records"]["frontier"]
    assert sorted(frontier["f"]) == pytest.approx([7 / 12, 8 / 12, 9 / 12])
    assert frontier["complete"]
    assert "partial" not in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:500], "cut short"),
        (lambda text: "[1]", "no format_version"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "newer bsmilp"),
        (lambda text: text.replace('"lo": 0.75', '"lo": "x"'), "damaged"),
        (lambda text: text.replace('"k": 2', '"k": null'), "damaged"),
        (lambda text: text.replace('"seconds": ', '"seconds": true, "was": '), "damaged"),
    ],
)
def test_a_damaged_report_is_refused(folder, tmp_path, damage, message):
    (tmp_path / "gap.json").write_text(damage((folder / "gap.json").read_text("utf-8")), "utf-8")
    with pytest.raises(bsmilp.InputError, match=message):
        bsmilp.GapReport.load(tmp_path)


def test_a_full_disk_leaves_the_old_report(report, tmp_path, monkeypatch):
    def write_bytes(path, content, write=Path.write_bytes):
        if path.suffix == ".png":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    (tmp_path / "gap.csv").write_text("old")
    monkeypatch.setattr("bsmilp.report.gap.figures.figure_bytes", lambda *_: b"<svg/>")
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    with pytest.raises(bsmilp.InputError, match="No space left"):
        report.save(tmp_path, frontier_time_limit=0)
    assert {path.name: path.read_text() for path in tmp_path.rglob("*") if path.is_file()} == {
        "gap.csv": "old"
    }
    with pytest.raises(bsmilp.InputError, match="csv is not a folder"):
        report.save(tmp_path / "gap.csv" / "inner")


@pytest.mark.parametrize("name", ["{}", "{}.csv", "new/{}.csv", "new/{}/gap.csv"])
def test_a_name_that_is_too_long(report, tmp_path, name):
    with pytest.raises(bsmilp.InputError, match="too long"):
        report.save(tmp_path / name.format("a" * 300))
    assert list(tmp_path.iterdir()) == []


def test_the_plot_draws_the_optima_and_both_floors(report):
    figure = report.plot()
    f, g = ({line.get_label(): line.get_ydata().tolist() for line in ax.lines} for ax in figure.axes)
    assert f["exact (reference)"] == pytest.approx([9 / 12, 8 / 12, 7 / 12])
    assert (
        g["τ·OPT$_\\mathregular{g}$"]
        == g["τ·OPT′$_\\mathregular{g}$ (Saturate's)"]
        == pytest.approx([0, 1 / 3, 4 / 9])
    )
    assert len(report.plot("k").axes) == 6
    pyplot.close("all")


def test_the_profile_counts_infeasible_and_failed_cases_against_a_method(report):
    rows = dict(list(report.table.groupby("method")))
    losses, shares = profile_steps(rows["saturate"])
    assert (losses, shares) == (pytest.approx([0, 12.5, 200 / 9]), pytest.approx([100 / 3, 200 / 3, 100]))
    assert profile_steps(rows[METHOD]) == ([0], [pytest.approx(100 / 3)])


def test_an_instance_that_serves_nobody(tmp_path):
    report = bsmilp.gap_report(bsmilp.Coverage(np.zeros((2, 2))), 1, 0.5, ["greedy"])
    assert report.table["loss"].isna().all()
    (page,) = report.save(tmp_path / "page.html")
    assert "greedy found a best possible selection." in page.read_text("utf-8")


def test_the_notebook_output_escapes_labels(report):
    html = report._repr_html_()
    assert "&lt;marquee&gt;" in html
    assert not any(tag in html for tag in ("<img", "<u>", "<marquee", "</script"))


def column(browser, name):
    return browser.execute_script(
        """const table = document.getElementById("rows");
        const place = [...table.rows[0].cells].findIndex((cell) => cell.textContent === arguments[0]);
        const shown = [...table.tBodies[0].rows].filter((row) => !row.hidden);
        return shown.map((row) => row.cells[place].textContent);""",
        name,
    )


def test_the_page_shows_labels_as_text(browser, folder):
    text = opened(browser, folder / "report.html")
    assert all(label in text for label in (ITEM, GROUP, METHOD, "<s>Title", "<marquee>no</marquee>"))


@pytest.mark.parametrize("width", [360, 1280])
def test_each_figure_fits_the_screen_in_legible_type(browser, folder, width):
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    try:
        opened(browser, folder / "report.html")
        page, figures = browser.execute_script(
            """const shown = [...document.querySelectorAll("figure svg")].filter((svg) => svg.clientWidth);
            const size = (svg) => [svg.getBoundingClientRect().right, svg.getScreenCTM().a];
            return [document.documentElement.scrollWidth, shown.map(size)];"""
        )
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert page <= width
    assert len(figures) == 5
    assert all(right <= width and 8 * scale >= 9 for right, scale in figures)  # ticks are 8 units high


def test_the_table_sorts_and_filters(browser, folder):
    opened(browser, folder / "report.html")
    unsorted = column(browser, "loss")
    button = browser.find_element("xpath", "//table[@id='rows']//button[.='loss']")
    rising = ["−12.50%", *["0%"] * 5, "12.50%", "22.22%"]
    for expected in ([*rising, ""], [*rising[::-1], ""], unsorted):
        button.click()
        assert column(browser, "loss") == expected
    browser.find_element("id", "filter").send_keys("SATURATE")
    assert column(browser, "method") == ["saturate"] * 3
    assert browser.get_log("browser") == []


def pick(browser, **chosen):
    from selenium.webdriver.support.select import Select

    for name, text in chosen.items():
        Select(browser.find_element("name", name)).select_by_visible_text(text)


def test_the_menus_pick_whole_values(browser, tmp_path):
    methods = ["greedy", "bsm-tsgreedy"]
    report = bsmilp.gap_report(bsmilp.example("paper"), [2, 3], [0.1, 0.15, 1], methods)
    table = report.table
    text = opened(browser, report.save(tmp_path / "page.html", frontier_time_limit=0)[0])
    assert "Gap report: " in text
    assert "paper" in browser.title
    pick(browser, method="greedy")
    assert column(browser, "method") == ["greedy"] * 6
    pick(browser, τ="0.1", k="3")
    assert (column(browser, "τ"), column(browser, "k")) == (["0.1"], ["3"])
    assert browser.find_element("id", "shown").text == "1 of 18 rows"
    pick(browser, method="all", τ="all", k="all", verdict="broken")
    broken = table[table["mark"] == "infeasible"]
    assert column(browser, "τ") == [f"{tau:g}" for tau in broken["tau"]] != []
    pick(browser, verdict="feasible")
    assert len(column(browser, "τ")) == len(table) - len(broken)
    pick(browser, verdict="all")
    browser.find_element("id", "filter").send_keys("infeasible")
    assert column(browser, "method") == broken["method"].tolist()
    assert browser.get_log("browser") == []


def test_a_studys_page(browser, study_page):
    text = opened(browser, study_page)
    assert "<b>paper" in text
    assert "This frontier is partial" in text
    assert column(browser, "instance") == ["<b>paper"] * 9 + ["../many"] * 2
    kinds = [
        browser.find_element("css selector", f"#rows .{kind}")
        for kind in ("proven", "bounded", "broken", "failed")
    ]
    assert kinds[1].get_attribute("textContent").startswith("≤")
    assert len({cell.value_of_css_property("background-color") for cell in kinds}) == 4
    pick(browser, instance="<b>paper", verdict="failed")
    assert column(browser, "method") == [METHOD]


def test_a_users_own_utility(tmp_path):
    worth = np.array([[4.0, 0, 5, 3], [0, 1, 0, 3]])
    instance = bsmilp.CustomUtility(lambda items: np.sqrt(worth[:, list(items)].sum(axis=1)), 4, ["a", "b"])
    report = bsmilp.gap_report(instance, 2, 1, ["greedy"])
    assert report.table["f"].tolist() == pytest.approx([(8**0.5 + 3**0.5) / 2] * 2)
    assert report.table["mark"].tolist() == ["", ""]
    (page,) = report.save(tmp_path / "page.html", frontier_time_limit=None)
    assert "Every best trade-off" in page.read_text("utf-8")
