"""Writing files so that a failure leaves the old file, or none, never half of a new one."""

import os
import secrets
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from instances.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a temporary path with the same suffix, and move it to `path` once the block has written it."""
    target = Path(path)
    temporary = target.parent / f".{secrets.token_hex(6)}.partial{target.suffix}"
    with _as_input_error(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            with temporary.open("r+b") as written:
                os.fsync(written.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all of them have been written."""
    for path in contents:
        _nearest_folder(path, path.parent)
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
    with ExitStack() as written:
        for path, content in contents.items():
            written.enter_context(replacing(path)).write_bytes(content)


def check_writable(path: Path, *, as_folder: bool) -> None:
    """Refuse, before any long work, a place that cannot be written. Nothing is left there."""
    nearest = _nearest_folder(path, path if as_folder else path.parent)
    with _as_input_error(path):
        tempfile.TemporaryFile(dir=nearest).close()


def _nearest_folder(path: Path, folder: Path) -> Path:
    """The part of `folder` that exists, once it is sure that the rest of `path` can be named in it."""
    with _as_input_error(path):
        nearest = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
        if not nearest.is_dir():
            raise InputError(f"cannot write {path}: {nearest} is not a folder")
        for name in path.absolute().relative_to(nearest.absolute()).parts:
            with suppress(FileNotFoundError):
                (nearest / name).lstat()  # raises for a name that is too long
    return nearest


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    except UnicodeEncodeError as error:
        raise InputError(
            f"cannot write {path!a}: the encoding {error.encoding} lacks some of the characters; "
            "set PYTHONUTF8=1"
        ) from error
