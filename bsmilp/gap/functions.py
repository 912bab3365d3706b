"""A user's function: finding it from "module:function" or "path.py:function", and what it asks for."""

from __future__ import annotations

import hashlib
import importlib
import inspect
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from inspect import Parameter
from pathlib import Path
from types import ModuleType
from typing import Any

from bsmilp.gap.asks import FLOORS
from instances.base.suggestions import did_you_mean
from instances.errors import InputError

OFFERED = (
    *("required", "forbidden", "budget", "quotas"),
    *("objective", "tau", "min_g", "max_group_distance", "stretch", "seed"),
)
"""What a function gets by naming it."""


@dataclass(frozen=True)
class Wants:
    """What a function takes after the instance and k, which may go by any name, such as `budget`.

    `third` is its third parameter, if that is to get τ. `named` has those that it gets by name.
    """

    third: Parameter | None
    named: Mapping[str, Parameter]

    @classmethod
    def of(cls, function: Callable[..., Any], given: Collection[str] = (), under_tau: bool = False) -> Wants:
        """`given` names the parameters that the user sets."""
        try:
            outer, inner = (
                list(inspect.signature(function, follow_wrapped=follow).parameters.values())
                for follow in (False, True)
            )
        except (TypeError, ValueError):  # compiled functions may have no signature
            return cls(Parameter("tau", Parameter.POSITIONAL_ONLY), {})
        # A decorator's *args and **kwargs stand for the parameters of what it wraps.
        kinds = {parameter.kind for parameter in outer}
        by_place = inner if Parameter.VAR_POSITIONAL in kinds else outer
        by_name = inner if Parameter.VAR_KEYWORD in kinds else outer
        placed = [p for p in by_place if p.kind <= p.VAR_POSITIONAL][:3]
        third = next((p for place, p in enumerate(placed) if place == 2 or p.kind is p.VAR_POSITIONAL), None)
        if third and third.kind is third.POSITIONAL_OR_KEYWORD and third.name != "tau":
            means_tau = under_tau and third.name in FLOORS  # as it did before reports had other floors
            third = None if third.name in (*OFFERED, *given) and not means_tau else third
        first = 3 if third else 2
        named = {
            p.name: p
            for place, p in enumerate(by_name)
            if p.kind is p.KEYWORD_ONLY or (p.kind is p.POSITIONAL_OR_KEYWORD and place >= first)
        }
        taken = {*given, *["tau"] * bool(third)}  # a second tau is the function's own, such as a temperature
        return cls(third, {name: named[name] for name in OFFERED if name in named and name not in taken})

    @property
    def tau(self) -> bool:
        return self.third is not None or "tau" in self.named

    def keywords(self, offered: Mapping[str, Any], unused: Collection[str]) -> dict[str, Any]:
        """A default stands for what the report does not use: a function may mean its effort by `budget`."""
        return {
            name: offered[name]
            for name, parameter in self.named.items()
            if name not in unused or parameter.default is parameter.empty
        }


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
