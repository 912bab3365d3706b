"""Refusing work that cannot fit in memory, before the system ends the process for it."""

import os
from collections.abc import Iterator
from pathlib import Path

from instances.errors import InputError

_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")
_ALWAYS_FITS = 2**26


def require_memory(size: float, what: str, instead: str) -> None:
    """Raise InputError unless `size` more bytes are free."""
    if size > _ALWAYS_FITS and size > (free := available_memory()):
        raise InputError(
            f"{what} would take {size / 2**30:,.1f} GiB, "
            f"but {free / 2**30:,.1f} GiB of memory is free; {instead}"
        )


def available_memory() -> float:
    """The bytes that this process may still take, within the limits of its container or batch job."""
    return min([_free_on_machine(), *_free_in_cgroups()])


def _free_on_machine() -> float:
    if (kibibytes := _field(_PROC / "meminfo", "MemAvailable:")) is not None:
        return 1024 * kibibytes
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):  # Windows, which refuses an allocation by itself
        return float("inf")


def _free_in_cgroups() -> Iterator[int]:
    for line in _text(_PROC / "self" / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            root, files, cache = _CGROUPS, ("memory.max", "memory.current"), ""
        elif "memory" in controllers.split(","):
            root, files = _CGROUPS / "memory", ("memory.limit_in_bytes", "memory.usage_in_bytes")
            cache = "total_"
        else:
            continue
        own = Path(path.lstrip("/"))
        for folder in (root / part for part in (own, *own.parents)):
            limit, used = (_text(folder / name).strip() for name in files)
            if limit.isdecimal() and used.isdecimal():
                # Cached files count as used, but give way.
                files_cached = (
                    _field(folder / "memory.stat", f"{cache}{kind}_file") for kind in ("active", "inactive")
                )
                yield int(limit) - int(used) + sum(size or 0 for size in files_cached)


def _field(path: Path, name: str) -> int | None:
    rows = (line.split() for line in _text(path).splitlines())
    return next((int(row[1]) for row in rows if row[:1] == [name]), None)


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
