"""Pajek's networks and projects. networkx would take edges that follow arcs for arcs, and lists for pairs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from instances.base import spellings
from instances.readers import limits
from instances.readers.graphs.document import Document, Element
from instances.readers.understanding import FileReading

_WORD = re.compile(r'"((?:[^"\\]++|\\"(?!\s|$)|\\)*+)"|(\S+)')
_OF_EDGES = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


@dataclass
class _Section:
    keyword: str
    rest: list[str]
    line: int
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def read_pajek(file: FileReading, data: bytes) -> Document:
    """A project's partitions and vectors become attributes of the nodes."""
    document, column = Document(), None
    for section in _sections(file, data):
        if section.keyword in ("*partition", "*vector"):
            column = " ".join(section.rest) or section.keyword[1:]
        elif section.keyword == "*vertices" and column:
            if len(section.rows) != len(document.nodes):
                file.refuse(
                    f"{column!r} needs a value for each of {len(document.nodes):,} vertices", section.line
                )
            for node, (_, row) in zip(document.nodes, section.rows, strict=True):
                node.attributes[column] = row[0]
            column = None
        elif section.keyword == "*vertices":
            if document.nodes:
                file.refuse("holds several networks, not one", section.line)
            document.nodes = _vertices(file, section)
        elif section.keyword in _OF_EDGES:
            document.edges += _edges(file, section, len(document.nodes))
        elif section.keyword != "*network" or section.rows:
            file.refuse(f"Pajek's {section.keyword[:20]} is not read", section.line)
    document.weigh_the_rest(1)
    return document


def _sections(file: FileReading, data: bytes) -> list[_Section]:
    sections: list[_Section] = []
    for line, text in enumerate(map(str.strip, data.decode().split("\n")), 1):
        if not text or text[0] == "%":
            continue
        row = [bare or quoted.replace('\\"', '"') for quoted, bare in _WORD.findall(text)]
        if text[0] == "*":
            sections.append(_Section(row[0].lower(), row[1:], line))
        elif sections:
            sections[-1].rows.append((line, row))
        else:
            file.refuse("a Pajek file opens with *Vertices", line)
    return sections


def _vertices(file: FileReading, section: _Section) -> list[Element]:
    """A vertex needs no line of its own."""
    count = _whole(section.rest[0]) if section.rest else 0
    if not 0 < count <= len(section.rows) + limits.MOST_UNLISTED_VERTICES:
        limit = f"{limits.MOST_UNLISTED_VERTICES:,} more than are listed, the limit"
        file.refuse(f"*Vertices needs their number, which is at most {limit}", section.line)
    nodes = [Element(section.line, (str(number),)) for number in range(1, count + 1)]
    for line, row in section.rows:
        if not 0 < (number := _whole(row[0])) <= count or nodes[number - 1].line != section.line:
            file.refuse(f"vertices have the numbers 1 to {count:,}, each once, not {row[0][:20]!r}", line)
        rest = row[2:]
        while rest and spellings.is_number(rest[0]):  # where it is drawn
            del rest[0]
        labelled = {"label": row[1] if len(row) > 1 else row[0]}
        nodes[number - 1] = Element(line, (str(number),), _attributes(rest[len(rest) % 2 :]) | labelled)
    return nodes


def _edges(file: FileReading, section: _Section, count: int) -> Iterator[Element]:
    one_way = not section.keyword.startswith("*edges")
    if section.keyword == "*matrix":
        entries = [(line, text) for line, row in section.rows for text in row]
        if len(entries) != count * count:
            file.refuse(
                f"the matrix needs {count:,} × {count:,} entries, but has {len(entries):,}", section.line
            )
        for at, (line, text) in enumerate(entries):
            if text.strip("0.") or not text:
                yield Element(line, (str(at // count + 1), str(at % count + 1)), {"weight": text}, one_way)
    elif section.keyword.endswith("list"):
        for line, row in section.rows:
            yield from (Element(line, (row[0], end), {}, one_way) for end in row[1:])
    else:
        for line, row in section.rows:
            row = row[1:] if row[0].endswith(":") else row  # the number of a relation
            if len(row) < 2:
                file.refuse("an edge needs two vertices; is the file cut short?", line)
            weight = {"weight": row.pop(2)} if len(row) % 2 and not row[2].startswith("[") else {}
            yield Element(line, (row[0], row[1]), _attributes(row[2:]) | weight, one_way)


def _attributes(row: list[str]) -> dict[str, object]:
    return dict(zip(row[::2], row[1::2], strict=False))


def _whole(text: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,12}", text) else 0
