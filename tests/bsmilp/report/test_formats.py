import csv
import io
import json
import math
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from fontTools.subset import Options
from fontTools.ttLib import TTFont
from matplotlib import rc_context

from bsmilp import InputError, InputWarning
from bsmilp.base.formulas import csv_text
from bsmilp.report.figures.style import new_figure, series_style, write_figure
from bsmilp.report.tables import table_bytes
from bsmilp.report.text.escaping import Printable, latex_text, markdown_text, plot_text, printable, shortened


def write_table(frame, path):
    path.write_bytes(table_bytes(frame, path.suffix.lower()))


FRAME = pd.DataFrame(
    {
        "label": ["=1+1", "007", "a|b\nc"],
        "value": [-0.1 - 0.2, math.nan, math.inf],
        "met": pd.array([True, None, False], "boolean"),
        "items": [("=a", np.int64(1)), (), ("é,",)],
    }
)


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =A1", "\t=A1", "\r=A1", "-A1"])
def test_formulas_are_disarmed(text):
    assert csv_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["-5", "+3.5", "-1e-07", "-0,5", "-", "", "a=b", "a-b@c", "007", "O'Neil"])
def test_ordinary_text_is_left_alone(text):
    assert csv_text(text) == text


def test_markup_is_escaped():
    assert markdown_text("<b>*a*|[x](y) _c_ opt_f $") == r"\<b\>\*a\*\|\[x\](y) \_c\_ opt_f \$"
    assert latex_text(r"\input{a} 5% & τ_1--2") == r"\textbackslash{}input\{a\} 5\% \& $\tau$\_1-{}-2"
    assert printable("a\x1b[31m\nb\u202e") == r"a\x1b[31m\nb\u202e"
    assert shortened("a long name, number 17", 10) == "a long… 17"


@pytest.mark.parametrize(("suffix", "separator"), [("csv", ","), ("TSV", "\t")])
def test_csv(tmp_path, suffix, separator):
    write_table(FRAME, path := tmp_path / f"table.{suffix}")
    with path.open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file, delimiter=separator))[1:] == [
            ["'=1+1", "-0.30000000000000004", "True", '["=a", 1]'],
            ["007", "", "", "[]"],
            ["a|b\nc", "inf", "False", '["é,"]'],
        ]


def test_json(tmp_path):
    write_table(FRAME.set_index("label"), path := tmp_path / "table.json")
    document = json.loads(path.read_text("utf-8"), parse_constant=pytest.fail)
    assert document["format_version"] == 1
    assert document["rows"][:2] == [
        {"label": "=1+1", "value": -0.1 - 0.2, "met": True, "items": ["=a", 1]},
        {"label": "007", "value": None, "met": None, "items": []},
    ]


def test_a_workbook_holds_no_formula(tmp_path):
    write_table(FRAME.assign(odd="a\x01"), path := tmp_path / "table.xlsx")
    sheet = openpyxl.load_workbook(path).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:3]] == [("=1+1", "s"), ("007", "s")]
    assert (sheet["B2"].value, sheet["B3"].value, sheet["E2"].value) == (pytest.approx(-0.3), None, r"a\x01")


def test_markdown_and_latex_keep_one_line_a_row(tmp_path):
    write_table(FRAME, tmp_path / "table.md")
    write_table(FRAME, tmp_path / "table.tex")
    lines = (tmp_path / "table.md").read_text("utf-8").splitlines()
    assert (lines[1], lines[4]) == ("| --- | ---: | --- | --- |", r"| a\|b\\nc | inf | no | é, |")
    assert r"=1+1 & -0.3 & yes & =a, 1 \\" in (tmp_path / "table.tex").read_text("utf-8").splitlines()


def test_an_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"name in \.pdf"):
        write_figure(new_figure(1, 1), tmp_path / "figure.doc")
    assert list(tmp_path.iterdir()) == []


def test_a_legend_shows_any_label(tmp_path):
    labels = ["_hidden", r"$\nonsense$", r"a\$b", "<&>", "東京"]
    figure = new_figure(3, 2)
    ax = figure.subplots()
    for number, label in enumerate(labels):
        ax.plot([0, 1], label=plot_text(label), **series_style(number))
    ax.legend()
    write_figure(figure, tmp_path / "a.svg")
    assert set(labels) <= {
        text.lstrip("\u200b") for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    }
    with pytest.warns(InputWarning, match="lacks some characters"):
        write_figure(figure, tmp_path / "a.png")


def test_a_pdf_embeds_glyphs_without_shaping_tables(tmp_path):
    figure, settings = new_figure(3, 2), Options().drop_tables
    figure.suptitle("AVfi")
    with rc_context({"pdf.compression": 0}):
        write_figure(figure, tmp_path / "a.pdf")
    pdf = (tmp_path / "a.pdf").read_bytes()
    font = TTFont(io.BytesIO(pdf[pdf.index(b"stream\n\0\1\0\0") + 7 :]))
    assert {"A", "V"} <= set(font.getGlyphOrder())
    assert "GPOS" not in font
    assert Options().drop_tables == settings


def test_series_differ_without_colour():
    assert len({(style["marker"], style["linestyle"]) for style in map(series_style, range(40))}) == 40


@pytest.mark.parametrize(
    ("encoding", "shown"), [("ascii", r"tau >= \xe9"), ("cp1252", "tau >= é"), ("utf-8", "τ ≥ é")]
)
def test_printable_text_suits_the_stream_and_stays_itself(encoding, shown, monkeypatch):
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    print(text := Printable("τ ≥ é"), end="", flush=True)
    assert stream.buffer.getvalue().decode(encoding) == shown
    assert text == "τ ≥ é"
