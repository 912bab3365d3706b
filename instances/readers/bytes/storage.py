"""The bytes of a file, decompressed within the limits."""

from __future__ import annotations

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable

from instances.base.suggestions import did_you_mean
from instances.errors import InputError
from instances.readers import limits
from instances.readers.understanding import FileReading

_CHUNK = 2**24
DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    ValueError,
    OverflowError,
)
SHAPEFILE_SIGN = b"\0\0\x27\x0a"


def read_bytes(file: FileReading, most: int | None = None) -> bytes:
    """Read a file or a pipe. Compression is known by content, never by name. A zipped format stays zipped."""
    most = most or limits.MOST_BYTES
    try:
        with open(file.path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            check_size(file, size, most)
            data = stream.read() if size else _drain(file, stream.read, most, most)
    except InputError:
        raise
    except FileNotFoundError:
        file.refuse(f"no such file{did_you_mean(file.path.name, glob.glob('*', root_dir=file.path.parent))}")
    except (OSError, ValueError) as error:
        file.refuse(f"cannot be read ({getattr(error, 'strerror', None) or error})")
    try:
        data = _decompressed(file, data, most)
    except InputError:
        raise
    except DAMAGE as error:
        file.refuse(f"the {file.compression} data are damaged or cut short ({error})")
    if not data:
        file.refuse("the file is empty")
    return data


def check_size(file: FileReading, size: int, most: int, packed: int | None = None) -> None:
    """Refuse a size past the limit, or out of all proportion to the `packed` size."""
    if size > most:
        file.refuse(f"holds more than {most / 2**20:,.0f} MiB, the limit for this kind of file")
    if packed is not None and size > max(limits.FREE_EXPANSION_BYTES, limits.MOST_EXPANSION * packed):
        file.refuse(
            f"expands more than {limits.MOST_EXPANSION} times, the limit; if it is sound, unpack it first"
        )


def members(archive: zipfile.ZipFile) -> list[str]:
    return [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]


def zipped_format(names: list[str]) -> str | None:
    """The format of which these are the parts."""
    if "[Content_Types].xml" in names:
        return "xlsx"
    if "content.xml" in names:
        return "ods"
    if any(name.lower().endswith(".shp") for name in names):
        return "shapefile"
    return "npz" if names and all(name.endswith(".npy") for name in names) else None


def _decompressed(file: FileReading, data: bytes, most: int) -> bytes:
    packed = io.BytesIO(data)
    if data.startswith(b"\x1f\x8b"):
        file.compression = "gzip"
        return _drain(file, gzip.GzipFile(fileobj=packed).read, most, len(data))
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", data):
        file.compression = "bzip2"
        return _drain(file, bz2.BZ2File(packed).read, most, len(data))
    if data.startswith(b"\xfd7zXZ\0"):
        file.compression = "xz"
        return _drain(file, lzma.LZMAFile(packed).read, most, len(data))
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return data
    file.compression = "zip"
    archive = zipfile.ZipFile(packed)
    names = members(archive)
    if zipped_format(names):
        file.compression = None
        return data
    if len(names) != 1:
        file.refuse(f"the archive holds {len(names)} files; unpack it and name the one to read")
    check_size(file, archive.getinfo(names[0]).file_size, most, len(data))
    return _drain(file, archive.open(names[0]).read, most, len(data))


def _drain(file: FileReading, read: Callable[[int], bytes], most: int, packed: int) -> bytes:
    held = io.BytesIO()
    while chunk := read(_CHUNK):
        held.write(chunk)
        check_size(file, held.tell(), most, packed)
    return held.getvalue()
