"""The encoding of a shapefile's table, which is often unstated, and sometimes misstated."""

from __future__ import annotations

import codecs
import re

from instances.readers.bytes.encodings import guess_code_page
from instances.readers.understanding import FileReading

AS_BYTES = "ISO-8859-1"
"""GDAL is told this one, under which each byte comes through as one character."""

_LANGUAGE_DRIVERS = {
    0x01: 437,
    0x02: 850,
    0x03: 1252,
    0x13: 932,
    0x1F: 852,
    0x26: 866,
    0x4D: 936,
    0x4E: 949,
    0x4F: 950,
    0x50: 874,
    0x58: 1252,
    0x59: 1252,
    0x64: 852,
    0x65: 866,
    0x78: 950,
    0x79: 949,
    0x7A: 936,
    0x7B: 932,
    0x7C: 874,
    0x7D: 1255,
    0x7E: 1256,
    0xC8: 1250,
    0xC9: 1251,
    0xCA: 1254,
    0xCB: 1253,
    0xCC: 1257,
}
"""The code page for byte 29 of a .dbf file."""
_WRITERS_OWN = 0x57
"""Meant as Western by GDAL, and as the computer's own code page by others."""


def spellings_of(file: FileReading, texts: set[str], cpg: bytes, dbf: bytes) -> dict[str, str]:
    """The right spelling of each of these texts, which were read `AS_BYTES`."""
    raw = {text: text.encode(AS_BYTES, "replace") for text in sorted(texts)}
    driver, parts = dbf[29] if len(dbf) > 29 else 0, list(raw.values())
    if name := file.hints.encoding:
        if not _is_encoding(name):
            file.refuse(f"unknown encoding {name!r}")
    elif not parts:
        return {}
    else:
        name = _encoding(file, parts, _stated(cpg, driver), driver == _WRITERS_OWN)
    if (decoded := _decoded(parts, name)) is None:
        file.refuse(f"its .dbf file is not valid {name}; name its encoding with --encoding")
    file.encoding = codecs.lookup(name).name
    return dict(zip(raw, decoded, strict=True))


def _encoding(file: FileReading, parts: list[bytes], stated: str | None, is_western: bool) -> str:
    """Bytes that make whole characters of several are no accident, whatever the file says."""
    for name in filter(None, (stated, "utf-8")):
        decoded = "".join(_decoded(parts, name) or ())
        if not decoded.isascii() and len(decoded) < sum(map(len, parts)):
            return name
    if stated and stated != "utf-8" and _decoded(parts, stated):
        return stated
    return guess_code_page(b"\n".join(parts), file, is_western)


def _stated(cpg: bytes, driver: int) -> str | None:
    """A .cpg file has the likes of `UTF-8`, `1250`, `ANSI 1251` and `88592`."""
    name = cpg[:100].decode("utf-8-sig", "replace").strip() or str(_LANGUAGE_DRIVERS.get(driver, ""))
    name = re.sub(r"(?i)^(?:ANSI|OEM)? *(?=\d+$)", "cp", re.sub(r"^8859[-_]?", "iso8859-", name))
    return codecs.lookup(name).name if _is_encoding(name) else None


def _is_encoding(name: str) -> bool:
    try:
        return b"a".decode(name) == "a"
    except (LookupError, ValueError):
        return False


def _decoded(parts: list[bytes], name: str) -> list[str] | None:
    """Fields are cut to a number of bytes, so half a character may end one. It is dropped."""
    decoder = codecs.getincrementaldecoder(name)
    try:
        return [decoder().decode(part) for part in parts]
    except ValueError:
        return None
