"""Finding a user's function from "module:function" or "path.py:function"."""

import hashlib
import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from instances.base.suggestions import did_you_mean
from instances.errors import InputError


def find_function(address: str) -> Callable[..., Any]:
    """Modules are also sought in the current folder. A file is run again only when it has changed."""
    home, _, name = address.rpartition(":")
    if not home or not name:
        raise InputError(f"{address!r} names no function; write module:function or path.py:function")
    try:
        found: Any = _run_file(Path(home).expanduser().resolve()) if home.endswith(".py") else _import(home)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {home}: {type(error).__name__}: {error}") from error
    for part in name.split("."):
        if not hasattr(found, part):
            raise InputError(f"{home} has no function {name!r}{did_you_mean(part, dir(found))}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{address} is not a function")
    function: Callable[..., Any] = found
    return function


def _import(name: str) -> ModuleType:
    _look_last_in(Path.cwd())
    return importlib.import_module(name)


def _run_file(path: Path) -> ModuleType:
    source = path.read_bytes()
    name = f"{path.stem}_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}"
    if name not in sys.modules:
        _look_last_in(path.parent)
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            # Not through importlib, whose cached bytecode misses an edit within the same second.
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _look_last_in(folder: Path) -> None:
    """The folder stays on the path, since a function may import its neighbours when it is called."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()
