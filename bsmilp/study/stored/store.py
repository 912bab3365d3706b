"""Finished pieces of a study: one JSON file each, named by a hash of all that it depends on."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Any, TypeVar

from bsmilp.base.files import write_text
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.gap.records import from_json, to_json
from bsmilp.study.stored.pieces import InstanceNote, Piece, ReportNote
from instances.errors import InputError

Stored = Piece | InstanceNote | ReportNote
_Stored = TypeVar("_Stored", bound=Stored)


def key_of(*parts: object) -> str:
    """A hash of JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def file_digest(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


class Store:
    """A folder of pieces. A piece that is cut short or altered reads as missing."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        marker = folder / "format.json"
        if self._read(marker) is None:
            write_text(marker, json.dumps({"format": "bsmilp study store", "format_version": FORMAT_VERSION}))

    def get(self, kind: type[_Stored], key: str) -> _Stored | None:
        stored = self._read(self._path(kind.folder, key))
        if stored is None or stored.get("checksum") != key_of(key, stored.get("piece")):
            return None
        try:
            return from_json(kind, stored["piece"])
        except ValueError:
            return None

    def put(self, key: str, piece: Stored) -> None:
        content = to_json(piece)
        stored = {"format_version": FORMAT_VERSION, "checksum": key_of(key, content), "piece": content}
        try:
            write_text(self._path(piece.folder, key), json.dumps(stored))
        except InputError as error:
            raise InputError(
                f"{error}. The pieces stored so far are safe: mend that, and run the study again to go on"
            ) from error

    def _path(self, kind: str, key: str) -> Path:
        return self.folder / kind / f"{key}.json"

    def _read(self, path: Path) -> dict[str, Any] | None:
        try:
            stored = json.loads(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError, ValueError, RecursionError):
            return None
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from error
        version = stored.get("format_version") if isinstance(stored, dict) else None
        if not isinstance(version, int):
            return None
        if version > FORMAT_VERSION:
            raise InputError(
                f"the store {self.folder} has format {version}, but this bsmilp reads formats up to "
                f"{FORMAT_VERSION}; upgrade bsmilp, or choose another folder for the output"
            )
        return dict(stored)
