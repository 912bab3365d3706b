"""GraphML. An attribute of a type that only one program knows is taken as text."""

from __future__ import annotations

from instances.readers.bytes.markup import walk_xml
from instances.readers.graphs.document import Document, Element
from instances.readers.graphs.typed import Spellings
from instances.readers.understanding import FileReading


def read_graphml(file: FileReading, data: bytes) -> Document:
    reader = _Reader(file)
    walk_xml(file, data.lstrip(), reader.start, reader.end, "utf-8")
    if reader.graphs != 1:
        file.refuse(f"holds {reader.graphs} GraphML graphs, not one")
    return reader.document


class _Reader:
    def __init__(self, file: FileReading) -> None:
        self.file, self.document, self.graphs = file, Document(), 0
        self.keys: dict[str, tuple[str, str]] = {}
        """The name and the type, by id."""
        self.spellings = Spellings()
        self.directed = [False]
        """What each open graph says of its edges. A node or an edge may hold a graph."""
        self.defaults: dict[str, dict[str, object]] = {"node": {}, "edge": {}}
        self.open: list[tuple[str, dict[str, str]]] = [("", {})]
        self.elements: list[Element] = []

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        parent = self.open[-1][0]
        self.open.append((tag, attributes))
        if tag == "key" and "id" in attributes:
            self.keys[attributes["id"]] = (
                attributes.get("attr.name", attributes["id"]),
                attributes.get("attr.type", ""),
            )
        elif tag == "graph":
            said = attributes.get("edgedefault", "").strip().lower()
            self.directed.append(said == "directed" if said else self.directed[-1])
            if parent == "graphml":
                self.graphs, self.document.directed = self.graphs + 1, self.directed[-1]
        elif tag == "locator":
            self.file.refuse("a part of the graph is in another file, which is not read", line)
        elif tag == "hyperedge":
            self.file.refuse("hyperedges are not read; lists of sets go in --sets", line)
        elif tag == "node" and parent == "graph":
            self.elements.append(Element(line, (attributes.get("id"),), dict(self.defaults[tag])))
            self.document.nodes.append(self.elements[-1])
        elif tag == "edge" and parent == "graph":
            ends, way = (attributes.get("source"), attributes.get("target")), attributes.get("directed")
            one_way = self.directed[-1] if way is None else way.strip().lower() in ("true", "1")
            self.elements.append(Element(line, ends, dict(self.defaults[tag]), one_way))
            self.document.edges.append(self.elements[-1])

    def end(self, tag: str, text: str) -> None:
        _, attributes = self.open.pop()
        parent, of_parent = self.open[-1]
        if tag in ("node", "edge") and parent == "graph":
            self.elements.pop()
        elif tag == "graph":
            self.directed.pop()
        elif tag == "default" and parent == "key":
            for kind, defaults in self.defaults.items():
                if of_parent.get("for", "all") in (kind, "all") and "id" in of_parent:
                    self._set(defaults, kind, of_parent["id"], text)
        elif tag == "data" and parent in ("node", "edge") and self.elements:
            self._set(self.elements[-1].attributes, parent, attributes.get("key", ""), text)
        elif tag == "NodeLabel" and self.elements:  # yEd keeps labels in its drawing
            self.elements[-1].attributes.setdefault("label", text)

    def _set(self, values: dict[str, object], kind: str, key: str, text: str) -> None:
        name, type_name = self.keys.get(key, (key, ""))
        values[name] = self.spellings.first(name, type_name, text) if kind == "node" else text
