"""Gephi's GEXF. networkx would refuse mixed directions, and leave out the format's default values."""

from __future__ import annotations

from instances.readers.bytes.markup import walk_xml
from instances.readers.graphs.document import Document, Element
from instances.readers.graphs.typed import Spellings
from instances.readers.understanding import FileReading


def read_gexf(file: FileReading, data: bytes) -> Document:
    reader = _Reader(file)
    walk_xml(file, data.lstrip(), reader.start, reader.end, "utf-8")
    if reader.graphs != 1:
        file.refuse(f"holds {reader.graphs} GEXF graphs, not one")
    reader.document.weigh_the_rest(1)
    return reader.document


class _Reader:
    def __init__(self, file: FileReading) -> None:
        self.file, self.document, self.graphs = file, Document(), 0
        self.spellings = Spellings()
        self.declared: dict[tuple[str, str], tuple[str, str]] = {}
        """The title and the type, by class and id."""
        self.defaults: dict[str, dict[str, object]] = {"node": {}, "edge": {}}
        self.kind, self.key = "node", ""
        self.elements: list[tuple[str, Element]] = []

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "graph":
            self.graphs += 1
            self.document.directed = attributes.get("defaultedgetype") == "directed"
            if attributes.get("mode") == "dynamic":
                self.file.warn(
                    "the graph changes in time; all its edges count, and each attribute's last value"
                )
        elif tag == "attributes":
            self.kind = attributes.get("class", "node")
        elif tag == "attribute":
            self.key = attributes.get("id", "")
            self.declared[self.kind, self.key] = attributes.get("title", self.key), attributes.get("type", "")
        elif tag in ("node", "edge"):
            own = {name: attributes[name] for name in ("label", "weight") if name in attributes}
            ids = tuple(map(attributes.get, ("id",) if tag == "node" else ("source", "target")))
            one_way = attributes["type"] == "directed" if "type" in attributes else None
            self.elements.append((tag, Element(line, ids, self.defaults[tag] | own, one_way)))
            (self.document.nodes if tag == "node" else self.document.edges).append(self.elements[-1][1])
        elif tag == "attvalue" and self.elements:
            kind, element = self.elements[-1]
            key = attributes.get("for", attributes.get("id", ""))
            self._set(element.attributes, kind, key, attributes.get("value", ""))

    def end(self, tag: str, text: str) -> None:
        if tag in ("node", "edge"):
            self.elements.pop()
        elif tag == "default" and self.kind in self.defaults:
            self._set(self.defaults[self.kind], self.kind, self.key, text)

    def _set(self, values: dict[str, object], kind: str, key: str, text: str) -> None:
        title, type_name = self.declared.get((kind, key), (key, ""))
        values[title] = self.spellings.first(title, type_name, text) if kind == "node" else text
