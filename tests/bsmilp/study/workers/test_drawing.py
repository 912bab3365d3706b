import os
import warnings
from functools import partial

import matplotlib as mpl
import pytest

import bsmilp
from bsmilp.report.gap.figures import overall_figures
from bsmilp.report.gap.plots.looks import method_looks
from bsmilp.report.gap.view import View
from bsmilp.study.workers.drawing import draw_on
from tests.bsmilp.study.helpers import wait_for


@pytest.fixture(autouse=True)
def usual_style():
    with mpl.rc_context():
        mpl.rc_file_defaults()
        yield


def shared(parent, sign, draw):
    """The parent waits until another process has begun a drawing."""
    if os.getpid() == parent:
        wait_for(sign.exists)
    sign.touch()
    return draw() | {"process": os.getpid()}


def warning():
    warnings.warn("no such glyph", bsmilp.InputWarning, stacklevel=1)
    return {}


def test_another_process_draws_the_same_bytes(tmp_path):
    table = bsmilp.gap_report(bsmilp.example("paper"), 2, methods=["greedy"]).table
    draw = partial(overall_figures(View(table), method_looks(table))[0].formats, [".pdf", ".png"])
    drawings = [draw, draw, *(partial(dict, place=place) for place in range(6))]
    drawn = draw_on(2, [partial(shared, os.getpid(), tmp_path / "sign", draw) for draw in drawings])
    assert drawn[0].pop("process") != drawn[1].pop("process")
    assert drawn[0] == drawn[1]
    assert [formats["place"] for formats in drawn[2:]] == list(range(6))


def test_no_warning_is_lost_in_another_process(tmp_path):
    with pytest.warns(bsmilp.InputWarning) as caught:
        draw_on(2, [partial(shared, os.getpid(), tmp_path / "sign", warning)] * 8)
    assert len(caught) == 8


def test_a_style_set_in_python_is_kept(monkeypatch):
    monkeypatch.delattr("bsmilp.study.workers.drawing.Worker")
    mpl.rcParams["font.size"] = 23
    assert draw_on(2, [lambda: {"size": mpl.rcParams["font.size"]}] * 8) == [{"size": 23}] * 8
