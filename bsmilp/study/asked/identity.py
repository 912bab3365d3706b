"""A hash of a user's function, with the helpers and values that it uses: the same in every process."""

from __future__ import annotations

import ast
import copyreg
import dis
import hashlib
import inspect
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import _lru_cache_wrapper, cache, cached_property
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from bsmilp.study.workers.shipping import global_generator_name
from instances.errors import InputError
from instances.instance import Instance

_OUR_PACKAGES = ("bsmilp", "approx", "instances")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
_PLAIN_WRAPPERS = (_lru_cache_wrapper, staticmethod, classmethod)
# Python fills these in on first use, or from the place of the code in its file.
_INCIDENTAL = {
    "_abc_impl",
    "__module__",
    "__slotnames__",
    "__firstlineno__",
    "__dict__",
    "__weakref__",
    "__annotations__",
}


class Identity:
    """`digest` covers the user's own code by content, and installed code by name and version.

    `modules` are the user's own modules that the value draws on.
    """

    def __init__(self, value: object) -> None:
        self.modules: set[ModuleType] = set()
        self._files: set[Path] = set()
        self._seen: dict[int, tuple[object, bytes]] = {}
        home = sys.modules.get(getattr(value, "__module__", None) or "")
        if home and home.__name__ != "__main__" and not _is_ours(home) and (file := _file_of(home)):
            self._add_file(file, home.__name__)
        try:
            content = self._hash(value)
        except RecursionError:
            raise InputError(f"the values that {value!r} uses are nested too deeply to be stored") from None
        sources = sorted(hashlib.sha256(file.read_bytes()).digest() for file in self._files)
        self.digest = hashlib.sha256(b"".join([content, *sources])).hexdigest()

    def _hash(self, value: object) -> bytes:
        if type(value) in _PLAIN:
            return hashlib.sha256(ascii(value).encode()).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"a cycle"
            total = hashlib.sha256(type(value).__name__.encode())
            for part in self._parts(value):
                total.update(self._hash(part))
            self._seen[id(value)] = value, total.digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterable[object]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, set | frozenset):  # their order differs between processes
            return sorted(map(self._hash, value))
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, CodeType):
            shape = value.co_argcount, value.co_kwonlyargcount, value.co_varnames, value.co_exceptiontable
            return value.co_code, value.co_consts, value.co_names, shape
        if isinstance(value, ModuleType):
            return value.__name__, None if self._enter(value.__name__) else _version(value.__name__)
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, type):
            if not self._enter(value.__module__):
                return value.__module__, value.__qualname__, _version(value.__module__)
            return value.__bases__, {
                name: part for name, part in vars(value).items() if name not in _INCIDENTAL
            }
        return self._object_parts(value)

    def _function_parts(self, function: FunctionType) -> Iterator[object]:
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # an empty cell
                yield cell.cell_contents
        # A decorator rewrites `__module__`, but not the globals.
        home = function.__globals__.get("__name__", "")
        if not self._enter(home):
            yield home, function.__qualname__, _version(home)
            return
        yield function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)
        steps = list(_instructions(function.__code__))
        names = sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
        attributes = sorted({step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")})
        for name in filter(function.__globals__.__contains__, names):
            used = function.__globals__[name]
            yield used
            if isinstance(used, ModuleType) and used in self.modules:
                yield {name: vars(used)[name] for name in attributes if name in vars(used)}
        for step in steps:
            if step.opname == "IMPORT_NAME":
                self._add_import(step.argval)

    def _object_parts(self, value: Any) -> Iterable[object]:
        if isinstance(value, Instance):
            with suppress(InputError):
                return [value.fingerprint()]
        if name := global_generator_name(value):
            return [name]
        if isinstance(value, property):
            return value.fget, value.fset
        if isinstance(value, cached_property):
            return [value.func]
        if inspect.ismethod(value) or inspect.getattr_static(value, "__wrapped__", None) is None:
            return self._state(value)
        if isinstance(value, _PLAIN_WRAPPERS) or type(value).__module__.partition(".")[0] == "numba":
            return [value.__wrapped__]  # cached or compiled: the wrapper's state is incidental
        return [value.__wrapped__, *self._state(value)]

    @staticmethod
    def _state(value: Any) -> Iterable[object]:
        try:
            reducer = copyreg.dispatch_table.get(type(value))
            reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # a lock or an open file has no content to compare
            return [type(value)]
        if isinstance(reduced, str):
            return [reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _enter(self, name: str) -> bool:
        """Note a module, and say whether it is the user's own."""
        module = sys.modules.get(name)
        # A script's text holds the study too, so only what the function uses of it counts.
        if module is None or name == "__main__":
            return True
        file = _file_of(module)
        if file is None or _is_ours(module) or _is_installed(file):
            return False
        if file.suffix == ".py":
            self.modules.add(module)
        self._add_file(file, name)
        return file.suffix == ".py"

    def _add_file(self, file: Path, name: str) -> None:
        """Count a module's source, and that of the user's modules that it imports."""
        if file in self._files:
            return
        self._files.add(file)
        package = name.split(".")[: None if file.stem == "__init__" else -1]
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    start = []
                    if isinstance(node, ast.ImportFrom):
                        start = package[: len(package) + 1 - node.level] if node.level else []
                        start += [node.module] if node.module else []
                    for alias in node.names:
                        self._add_import(".".join([*start, alias.name]), file.parent)

    def _add_import(self, name: str, beside: Path | None = None) -> None:
        """Find the files of an import without running it."""
        parts, folders = name.split("."), [*([str(beside)] if beside else []), *sys.path]
        for depth, part in enumerate(parts if parts[0] not in _OUR_PACKAGES else [], 1):
            spec = PathFinder.find_spec(part, folders) if part else None
            if spec is None or (spec.origin and _is_installed(Path(spec.origin))):
                return
            if spec.origin and Path(spec.origin).is_file():
                self._add_file(Path(spec.origin).resolve(), ".".join(parts[:depth]))
            folders = list(spec.submodule_search_locations or ())


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _file_of(module: ModuleType) -> Path | None:
    file = vars(module).get("__file__")
    return Path(file).resolve() if isinstance(file, str) and Path(file).is_file() else None


def _is_ours(module: ModuleType) -> bool:
    return module.__name__.partition(".")[0] in _OUR_PACKAGES


@cache
def _is_installed(file: Path) -> bool:
    folders = [*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), site.getusersitepackages()]
    inside = any(file.resolve().is_relative_to(Path(folder).resolve()) for folder in folders)
    return inside or not {"site-packages", "dist-packages"}.isdisjoint(file.parts)


def _version(name: str) -> str:
    package = sys.modules.get(name.partition(".")[0])
    return str(vars(package).get("__version__", "")) if package else ""
