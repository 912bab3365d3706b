"""A sheet as a tabular that a paper can take as it is."""

from __future__ import annotations

from bsmilp.report.gap.sheets import Cell, Sheet
from bsmilp.report.tables import tabular
from bsmilp.report.text.escaping import latex_text

_LETTERS_OF_A_WIDE_TABLE = 100


def sheet_latex(sheet: Sheet, note: str, *, compact: bool = False, bold: bool = False) -> str:
    """A `compact` one has small type, and narrow gaps if it is wide. `bold` marks the best cells."""
    rows = [[_marked(cell) if bold else latex_text(cell.text) for cell in row] for row in sheet.rows]
    names = [latex_text(name.removesuffix("\u200b")) for name in sheet.columns]
    text = tabular(sheet.right, names, rows)
    if not (note or compact):
        return text
    gap = 3 if len(str(sheet).partition("\n")[0]) > _LETTERS_OF_A_WIDE_TABLE else 5
    size = rf"\small\setlength{{\tabcolsep}}{{{gap}pt}}" * compact
    # The table goes into a box first, so that the note is as wide as it, and cannot stretch it.
    foot = rf"\smallskip\parskip0pt\footnotesize\raggedright\noindent {latex_text(note)}\par" * bool(note)
    table = rf"{{{size}\leavevmode\setbox0=\hbox{{%" + f"\n{text.rstrip()}}}%\n"
    return table + rf"\vbox{{\hsize=\wd0 \box0 {foot}}}}}" + "\n"


def _marked(cell: Cell) -> str:
    mean, sign, spread = cell.text.partition(" ± ") if cell.order is not None else (cell.text, "", "")
    text = rf"\textbf{{{latex_text(mean)}}}" if cell.kind in ("best", "proven") else latex_text(mean)
    return text + rf"{{\scriptsize$\,\pm\,${latex_text(spread)}}}" * bool(sign)
