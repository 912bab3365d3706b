"""GML. Unlike networkx, this takes repeated edges and labels, and any UTF-8 text."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field

from instances.readers import limits
from instances.readers.graphs.document import Document, Element
from instances.readers.understanding import FileReading

_TOKEN = re.compile(r'"(?:[^"\\]++|\\"(?![ \t]*[\n\]])|\\)*+"?|#.*|[\[\]\n]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


@dataclass(slots=True)
class _Block:
    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)


def read_gml(file: FileReading, data: bytes) -> Document:
    document, blocks = Document(), [_Block("", 1)]
    key, line, graphs = None, 1, 0
    for match in _TOKEN.finditer(data.decode()):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(blocks) > 1:
            block = blocks.pop()
            if len(blocks) == 1 and block.key == "graph":
                graphs += 1
                document.directed = block.values.get("directed", "0").lower() in ("1", "true")
            elif len(blocks) == 2 and blocks[1].key == "graph":
                _add(document, block)
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                file.refuse(f"the GML is damaged: expected a key, but found {token[:40]!r}", line)
            key = token
        elif token == "[":
            if len(blocks) > limits.MOST_DEPTH:
                file.refuse(f"is nested more than {limits.MOST_DEPTH} deep, the limit", line)
            blocks.append(_Block(key.lower(), line))
            key = None
        elif token == "]":
            file.refuse(f"the GML is damaged: {key!r} has no value", line)
        else:
            line += token.count("\n")
            blocks[-1].values[key], key = _text(token), None
    if key is not None or len(blocks) > 1:
        file.refuse("the GML ends with a bracket still open; is the file cut short?", line)
    if graphs != 1:
        file.refuse(f"holds {graphs} graphs, not one")
    return document


def _text(token: str) -> str:
    if token[0] != '"':
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1].replace('\\"', '"'))


def _add(document: Document, block: _Block) -> None:
    values = block.values
    if block.key == "node":
        document.nodes.append(Element(block.line, (values.pop("id", None),), dict(values)))
    elif block.key == "edge":
        ends, way = (values.pop("source", None), values.pop("target", None)), values.pop("directed", None)
        document.edges.append(
            Element(block.line, ends, dict(values), None if way is None else way.lower() in ("1", "true"))
        )
