"""Numba's cache of machine code, made to notice every change that matters and never to end a run."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import re
import tempfile
from itertools import chain
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_PACKAGES = ("instances", "approx", "bsmilp")
_KERNEL_MARKS = (b"@compiled", b"@portable", b"@over_layouts", b"def gains(")
_IMPORT = re.compile(rb"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it needs to compile, which is a sixth of a short run.

        Compiled code needs only the memory manager, as long as no kernel hashes text.
        """
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, code: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk, a quota, or a folder that is gone
            super().save_overload(signature, code)


def can_be_kept(kernel: Any) -> bool:
    """Whether a kernel has a cache, and that has room for about one kernel's code."""
    if isinstance(cache := getattr(kernel, "_cache", None), KernelCache):
        with contextlib.suppress(OSError):
            with tempfile.TemporaryFile(dir=cache.cache_path) as trial:
                trial.write(bytes(2**18))
            return True
    return False


class _CheckedFiles:
    """Numba writes the index before the code, and reuses the files' names.

    After a failed write, or a race between processes, the index can point at other code. So each entry says
    what it was compiled from.
    """

    def __init__(self, files: Any) -> None:
        # Numba checks only the kernel's own file, so after an upgrade it would run what it once inlined.
        self._stamp = files._source_stamp = files._source_stamp, sources_digest()
        self._files, self.flush = files, files.flush

    def save(self, key: Any, code: Any) -> None:
        self._files.save(key, (self._stamp, key, code))

    def load(self, key: Any) -> Any:
        try:
            entry = self._files.load(key)
        except Exception:  # a damaged pickle can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None
        return entry[2] if entry and entry[:2] == (self._stamp, key) else None


@functools.cache
def sources_digest(root: Path = Path(__file__).parents[2]) -> str:
    """A hash of the files that hold compiled code, and of all that they import: constants are compiled in."""
    sources = {}
    for folder, _, files in chain.from_iterable(os.walk(root / package) for package in _PACKAGES):
        room = os.path.relpath(folder, root).replace(os.sep, ".")
        for file in files:  # by os, since pathlib takes three times as long, and every run waits for this
            if file.endswith(".py"):
                with open(os.path.join(folder, file), "rb") as stream:
                    sources[f"{room}.{file[:-3]}".removesuffix(".__init__")] = stream.read()
    waiting = [name for name, source in sources.items() if any(mark in source for mark in _KERNEL_MARKS)]
    used = set()
    while waiting:
        if (name := waiting.pop()) in sources and name not in used:
            used.add(name)
            for home, names in _IMPORT.findall(sources[name]):
                inner = (b"%s.%s" % (home, part) for part in re.findall(rb"\w+", names))
                waiting += map(bytes.decode, (home, *inner))
    return hashlib.sha256(b"".join(sources[name] for name in sorted(used))).hexdigest()
