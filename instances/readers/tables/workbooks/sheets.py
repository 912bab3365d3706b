"""What each kind of workbook gives of a sheet."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from instances.readers import limits
from instances.readers.bytes.markup import walk_xml
from instances.readers.bytes.storage import check_size
from instances.readers.understanding import FileReading

ROWS_IN_EXCEL = 2**20


@dataclass
class Unseen:
    """Where what is stored differs from what a spreadsheet program shows."""

    hidden_rows: list[int] = field(default_factory=list)
    uncomputed: list[str] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    """Counted from 0."""


@dataclass(frozen=True)
class Sheet:
    """`rows` gives values from the top left corner on, with None for a blank."""

    visible: bool
    rows: Callable[[], Iterable[list[object]]]
    unseen: Callable[[], Unseen] = Unseen


def checked_archive(file: FileReading, data: bytes) -> zipfile.ZipFile:
    """The libraries have no limits of their own. zipfile gives no more than the size that a part declares."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(
        file, sum(part.file_size for part in archive.infolist()), limits.MOST_DOCUMENT_BYTES, len(data)
    )
    for part in archive.infolist():
        content = archive.read(part)
        is_markup = content[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
        named = part.filename.endswith((".xml", ".rels")) and content
        if named or (is_markup and not part.filename.endswith((".vml", ".svg"))):
            walk_xml(file, content)
    return archive
