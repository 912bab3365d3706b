"""From text to cells: which separator, which lines are comments, and whether quotes are meant."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from instances.base import spellings
from instances.base.plausibility import cut_label
from instances.readers.tables.grid import Cells
from instances.readers.understanding import FileReading

SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_SAMPLE_LINES = re.compile(rb"(?:[\s,;]*+(?:[#%][ #%].*\n\s*+)*+.*\n){1,200}")
_MARKED_LINES = re.compile(rb"(?:\s*+[#%].*\n)*+")
_BRACKETED = re.compile(rb"\{[^{}\t\n]*+\}|[\[(][^\[\]()\t\n]*+[\])]")
_MOST_NESTING = 5
_SEVERAL_NUMBERS = re.compile(r"[-+\d.e]*\d(?: +[-+]?[\d.e-]+)+")


def split_text(file: FileReading, data: bytes, ragged: bool = False) -> Cells:
    """Split UTF-8 text into cells. `ragged` says that rows of different lengths are normal."""
    data = data if data.endswith(b"\n") else data + b"\n"
    start, separator = 0, _named_separator(file)
    for _ in range(int(file.hints.skip_lines or 0)):
        if not (start := data.find(b"\n", start) + 1):
            file.refuse("--skip-lines leaves nothing")
    if declared := re.match(rb'"?sep=([\t -~])"?.*\n', data[start : start + 100]):  # Excel's own hint
        start, separator = start + declared.end(), separator or declared[1].decode()
    sample = match[0] if (match := _SAMPLE_LINES.match(data, start)) else b"\n"
    separator = separator or _detect(file, sample, ragged)
    file.separator = next((name for name, sign in SEPARATORS.items() if sign == separator), separator)

    unmarked = Cells.split(file, sample, separator)
    leads = unmarked.texts(unmarked.firsts[int(len(unmarked) > 1) : -1])
    numbered = bool(leads) and all(map(spellings.is_number, leads))
    if not numbered:
        start += _comments_on_top(file, sample, separator, unmarked)
    cells = Cells.split(file, data, separator, start, any_mark_comments=numbered)
    if separator == "\t" and (cells.quoted_breaks or not _even(cells)) and b'"' in data:
        literal = Cells.split(file, data, separator, start, quoting=False, any_mark_comments=numbered)
        if _even(literal):  # database dumps, such as Pokec's profiles, do not quote
            file.note("quotation marks were read as ordinary text")
            cells = literal
    if separator == "\t" and numbered and not _even(cells) and not (ragged or file.hints.separator):
        spaced = Cells.split(file, data, " ", start)
        if _even(spaced) and usual_width(spaced) == usual_width(cells):  # a few lines were typed with spaces
            file.separator, cells = "space", spaced
    _report(file, cells, numbered)
    return cells


def usual_width(cells: Cells) -> int:
    """The commonest number of cells in the first rows. A tie goes to the later rows."""
    return Counter(cells.widths[:200][::-1].tolist()).most_common(1)[0][0] if len(cells) else 0


def doubt_separator(file: FileReading, labels: Sequence[str], what: str) -> None:
    """Warn if the labels show that a separator that was guessed cut through cells."""
    if file.separator and not file.hints.separator and (label := cut_label(labels)):
        file.warn(
            f"the {what} {label!r} looks like part of a cell, cut at a {file.separator}; "
            "--separator names the sign between columns"
        )


def _named_separator(file: FileReading) -> str | None:
    name = file.hints.separator
    if name is None:
        return None
    sign = {**SEPARATORS, "\\t": "\t", "whitespace": " "}.get(name.casefold(), name)
    if len(sign) != 1 or not sign.isascii() or sign in '"\r\n':
        file.refuse(f"--separator is one of {', '.join(SEPARATORS)} or one ASCII character, not {name!r}")
    return sign


def _detect(file: FileReading, sample: bytes, ragged: bool) -> str:
    """The separator that gives most rows one width. Spaces come last, since names hold them."""
    for _ in range(_MOST_NESTING):  # what brackets hold has separators of its own
        sample = _BRACKETED.sub(lambda match: b"x" + match[0][1:-1].translate(None, b";|, "), sample)
    if _MARKED_LINES.fullmatch(sample):
        sample = re.sub(rb"[#%]", b"x", sample)
    splits = {
        sign: Cells.split(file, sample, sign) for sign in SEPARATORS.values() if sign.encode() in sample
    }
    splits = {
        sign: cells if len(cells) else Cells.split(file, sample, sign, quoting=False)
        for sign, cells in splits.items()
    }
    scores = {sign: _agreeing(cells, ragged) for sign, cells in splits.items()}
    fitting = [s for s in splits if s != " " and scores[s] and 2 * scores[s] >= len(splits[s]) - 3 * ragged]
    body = b"\n".join(re.findall(rb"(?m)^[^#%\n].*", sample)[-100:][1:])
    decimal_commas = re.search(rb"(?<!\d),|,(?!\d)", body) is None
    if "," in fitting and len(fitting) > 1 and decimal_commas and scores[fitting[0]] > 1:
        fitting.remove(",")
    if not fitting:
        uneven = [s for s, cells in splits.items() if s != " " and 2 * _agreeing(cells, True) > len(cells)]
        return uneven[0] if uneven and (uneven[0] != "\t" or " " not in splits) else " "
    best = max(fitting, key=scores.__getitem__)
    cells, spaced = splits[best], Cells.split(file, sample, " ")
    if best not in "\t," or (best == "," and not decimal_commas) or ragged:
        return best
    lead = int(np.argmax(cells.widths > 1))
    spaced_score = _agreeing(spaced, False)
    if spaced_score - (lead if best == "\t" else 0) > scores[best] and b'"' not in body:
        return " "
    if spaced_score >= scores[best] and usual_width(spaced) > 1:
        texts = [text for row in range(lead, len(cells)) for text in cells.row(row)]
        several = [text for text in texts if _SEVERAL_NUMBERS.fullmatch(text)]
        if not all(map(spellings.is_number, several)):
            return " "
        if best == "," and usual_width(spaced) > 2 and spaced_score == len(spaced):
            file.refuse(
                "either commas or spaces may part the columns; use --separator comma or --separator space"
            )
    return best


def _agreeing(cells: Cells, ragged: bool) -> int:
    """The number of rows that are split, and into the usual number of cells."""
    if ragged:
        return int(np.count_nonzero(cells.widths > 1))
    width = usual_width(cells)
    least = min(width, int(np.median(cells.filled))) if len(cells) else 0
    return (
        int(np.count_nonzero((cells.widths >= max(least, 2)) & (cells.filled <= width))) if width > 1 else 0
    )


def _comments_on_top(file: FileReading, sample: bytes, separator: str, unmarked: Cells) -> int:
    """Where ids are text, #tag may be one. At the top, it is a comment unless it has the table's width."""
    top, offset = match[0] if (match := _MARKED_LINES.match(sample)) else b"", 0
    for line in top.splitlines(keepends=True):
        cells = Cells.split(file, line, separator, any_mark_comments=False)
        if len(cells) and (not len(unmarked) or cells.filled[0] == usual_width(unmarked)):
            break
        offset += len(line)
    return offset


def _even(cells: Cells) -> bool:
    return cells.open_quote < 0 and bool((cells.widths == usual_width(cells)).all())


def _report(file: FileReading, cells: Cells, numbered: bool) -> None:
    if cells.open_quote >= 0:
        line = cells.data.count(b"\n", 0, cells.open_quote) + 1
        file.refuse("a quotation mark opens here and never closes; is the file cut short?", line)
    if cells.quoted_breaks:
        file.note(f"line breaks inside quoted cells: {cells.quoted_breaks:,}")
    if cells.comments:
        # A row whose id is #N/A, say, looks like a comment.
        marked = re.findall(rb"\n *([#%].*)", cells.data[cells.starts[0] :])
        splits = file.separator != "space" and any(re.search(rb"[\t,;|]+[^\t,;| ]", line) for line in marked)
        say = file.warn if splits or not numbered else file.note
        say(f"lines below the first row were passed over as comments, for their # or %: {cells.comments:,}")
    if not numbered:
        leads, raw = cells.starts[cells.firsts[1:-1]], cells.spans[0]
        rows = np.flatnonzero((raw[leads] == ord("#")) & (raw[leads - 1] != ord('"'))) + 1
        if len(rows) and cells.row(rows[0])[0]:
            line, text = cells.line_of_row(rows[0]), cells.row_text(rows[0])
            file.warn(f"line {line} ({text}) was read as data; a comment starts with '# '")
