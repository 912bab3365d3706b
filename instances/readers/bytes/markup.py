"""XML, with no entities and a limit on nesting."""

from __future__ import annotations

from collections.abc import Callable
from xml.parsers import expat

from instances.readers import limits
from instances.readers.understanding import FileReading


def walk_xml(
    file: FileReading,
    data: bytes,
    start: Callable[[str, dict[str, str], int], None] | None = None,
    end: Callable[[str, str], None] | None = None,
    encoding: str | None = None,
) -> None:
    """Call `start(tag, attributes, line)` and `end(tag, own text)` for each element, without its prefix."""
    parser = expat.ParserCreate(encoding)
    texts: list[list[str]] = [[]]

    def opened(tag: str, attributes: dict[str, str]) -> None:
        if len(texts) > limits.MOST_DEPTH:
            file.refuse(f"is nested more than {limits.MOST_DEPTH} deep, the limit", parser.CurrentLineNumber)
        texts.append([])
        if start:
            start(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber)

    def closed(tag: str) -> None:
        text = texts.pop()
        if end:
            end(tag.rpartition(":")[2], "".join(text))

    def entity(*_: object) -> None:
        file.refuse("uses XML entities of its own, which are not expanded", parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    if end:
        parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        reason = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        file.refuse(reason, error.lineno, str(error.offset + 1))
