"""Writing a run's files into a folder that may hold an earlier run's, and the user's own.

A name does not tell whose a file is, so a hidden list in the folder keeps a hash of each that we wrote.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bsmilp.base.files import write_files
from instances.base.labels import some
from instances.errors import warn

LIST_NAME = ".bsmilp-files.json"
_SECONDS_OF_A_SAVE = 30

_Hashes = dict[str, str | None]
"""By a file's name within the folder. None where an earlier release is only presumed to have written it."""


@dataclass(frozen=True)
class Kind:
    """A kind of run. The `opening` of its `record` tells a folder that was written without a list."""

    record: str
    opening: bytes
    patterns: tuple[str, ...]


_JSON, _FIGURES = b'{"format_version":', ("values", "frontier", "groups", "times", "profile")
ANSWER = Kind(
    "result.json",
    _JSON,
    (
        *("assignments.csv", "by_group.csv", "by_site.csv", "map.png", "frontier.csv", "frontier.png"),
        *("plan.html", "sites.geojson", "assignments.geojson"),
    ),
)
REPORT = Kind(
    "gap.json",
    _JSON,
    (
        *("report.html", "gap.csv", "gap.md", "gap.tex", "summary.csv", "summary.tex"),
        *(
            f"figures/{instance}{stem}.{suffix}"
            for instance in ("", "[0-9][0-9]-*-")
            for stem in _FIGURES
            for suffix in ("pdf", "svg", "png")
        ),
    ),
)
CLAIMS = Kind("claims.csv", b"claim,paper,", ("claims.md", "figures/epsilon.???"))


def write_folder(
    folder: Path,
    kind: Kind,
    contents: Mapping[str, bytes],
    inputs: Iterable[Path] = (),
    beside: Iterable[Kind] = (),
) -> list[Path]:
    """Put these files in place of the last run of their kind, and return their paths.

    What that run alone wrote is removed, unless it has changed or is one of the `inputs`. Our other files
    are named in a warning, but for the kinds that belong `beside` these. Nobody else's file is touched.
    """
    listed = _read_list(folder)
    ours = {known: _ours(folder, known, listed) for known in (ANSWER, REPORT, CLAIMS)}
    earlier = ours.pop(kind)
    replaceable = {name for name, known in earlier.items() if known or _is_as_old(folder, name, kind.record)}
    names = {name: _free_name(folder, name, replaceable) for name in contents}
    files = {names[name]: content for name, content in contents.items()}
    stale = {name: known for name, known in earlier.items() if name not in files}
    read = {os.path.realpath(path) for path in inputs}
    kept = {
        name: known for name, known in stale.items() if not known or os.path.realpath(folder / name) in read
    }
    hashes = kept | {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    lists = {other.record: own for other, own in ours.items() if own} | {kind.record: hashes}
    write_files(
        {folder / name: content for name, content in files.items()}
        | {folder / LIST_NAME: json.dumps(lists, indent=1).encode()}
    )
    for name in stale.keys() - kept.keys():
        with suppress(OSError):  # it is named below
            (folder / name).unlink()

    for name, taken in names.items():
        if taken != name:
            warn(f"{folder / name} is not as bsmilp wrote it, so it is left alone; the new one is {taken}")
    others = [name for other, own in ours.items() if other not in beside for name in own]
    if left := sorted(name for name in (*stale, *others) if (folder / name).exists()):
        warn(f"{folder} also holds files of an earlier run: {some(left, 12)}")
    return [folder / name for name in files]


def _read_list(folder: Path) -> dict[str, _Hashes]:
    """A damaged list is no list."""
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(lists := json.loads((folder / LIST_NAME).read_bytes()), dict):
            return {record: hashes for record, hashes in lists.items() if isinstance(hashes, dict)}
    return {}


def _ours(folder: Path, kind: Kind, listed: Mapping[str, _Hashes]) -> _Hashes:
    """The files of this kind that are still as they were written."""
    record: _Hashes = {kind.record: None} if _opens_with(folder / kind.record, kind.opening) else {}
    if kind.record not in listed:
        found = (path for pattern in kind.patterns if record for path in folder.glob(pattern))
        return record | {path.relative_to(folder).as_posix(): None for path in found}
    return record | {
        name: known
        for name, known in listed[kind.record].items()
        if _lies_in(folder, name) and known in (None, _hash_of(folder / name))
    }


def _free_name(folder: Path, name: str, ours: set[str]) -> str:
    """A folder in the way is left for `write_files` to refuse."""
    while name not in ours and os.path.lexists(folder / name) and not (folder / name).is_dir():
        stem, _, suffix = name.rpartition(".")
        name = f"{stem}.new.{suffix}"
    return name


def _is_as_old(folder: Path, name: str, record: str) -> bool:
    """A file that was written apart from the record of its run may be the user's, or hold their edits."""
    with suppress(OSError):
        return abs((folder / name).stat().st_mtime - (folder / record).stat().st_mtime) <= _SECONDS_OF_A_SAVE
    return False


def _lies_in(folder: Path, name: str) -> bool:
    """A list that came with someone's folder must not reach out of it."""
    path = folder / name
    return os.path.isfile(path) and not path.is_symlink() and path.resolve().is_relative_to(folder.resolve())


def _opens_with(path: Path, opening: bytes) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(opening)) == opening
    return False


def _hash_of(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None
