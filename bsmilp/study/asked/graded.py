"""A study's methods: how they are written, what their results depend on, and how they reach a worker."""

from __future__ import annotations

import itertools
import pickle
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bsmilp.base.version import __version__
from bsmilp.gap.arguments import checked_repeats
from bsmilp.gap.methods import Method
from bsmilp.study.asked.identity import Identity
from bsmilp.study.asked.keys import as_list, as_path
from bsmilp.study.stored.store import file_digest, key_of
from bsmilp.study.workers.jobs import Parcel
from bsmilp.study.workers.shipping import packed
from instances.errors import InputError


@dataclass(frozen=True)
class Repeat:
    """One run of a method in each case. `drawn` says that `seed` is the study's doing, and not in the key."""

    parcel: Parcel
    seed: int | None
    drawn: bool = False


@dataclass(frozen=True)
class Graded:
    """A method, and a parcel whose key covers all that its selections depend on, but not its name.

    The parcel unpacks to the method's own pickle, so that each piece can start from a fresh copy.
    """

    method: Method
    parcel: Parcel
    repeats: int | None = None
    """Its own, which overrule the instance's."""

    def runs(self, seed: int, repeats: int | None) -> list[Repeat]:
        method, repeats = self.method, self.repeats or repeats
        seeds = method.seeds(seed, repeats)
        if seeds == method.seeds(seed + 1, repeats):  # it is not random, or it keeps its own seed
            return [Repeat(self.parcel, seeds[0])]
        if method.builtin:
            return [Repeat(_parcel(method.with_defaults(seed=own), []), own) for own in seeds]
        return [Repeat(self.parcel, own, drawn=True) for own in seeds]


def graded_methods(listed: object, home: Path, defaults: Mapping[str, Any], reference: str) -> list[Graded]:
    """The reference is left out, since it has its rows anyway."""
    found = []
    for given in as_list(listed):
        keys = dict(given) if isinstance(given, Mapping) else {"method": given}
        depends = [as_path(path, home, "depends") for path in as_list(keys.pop("depends", None))]
        methods, repeats = _with_repeats(keys, home)
        for method in (method.with_defaults(**defaults) for method in methods):
            if len(method.seeds(0, repeats)) < (repeats or 1):
                raise InputError(f"{method.name} cannot be repeated: it is not random, or it fixes its seed")
            if not method.name == method.builtin == reference:
                found.append(Graded(method, _parcel(method, depends), repeats))
    return found


def _with_repeats(keys: dict[str, Any], home: Path) -> tuple[Iterable[Method], int | None]:
    if "repeats" in keys:
        with suppress(InputError):  # a function that has a parameter of this name gets it, like any other
            return _methods(dict(keys), home), None
    repeats = checked_repeats(keys.pop("repeats", None))
    return _methods(keys, home), repeats


def _methods(keys: dict[str, Any], home: Path) -> Iterable[Method]:
    if "method" not in keys:
        raise InputError('a table of a method needs the key method, as in { method = "bsm-saturate" }')
    algorithm, name = keys.pop("method"), keys.pop("name", None)
    if isinstance(algorithm, Method):
        name, keys = name or algorithm.name, {**algorithm.parameters, **keys}
        algorithm = algorithm.algorithm
    if not isinstance(algorithm, str):
        return [Method(algorithm, name=name, **keys)]
    if ":" in algorithm:
        return [Method(_beside(algorithm, home), name=name, **keys)]
    values = [as_list(value) for value in keys.values()]
    if not all(values):
        raise InputError(f"a parameter of {algorithm} has no value")
    settings = (zip(keys, chosen, strict=True) for chosen in itertools.product(*values))
    return [
        Method(algorithm, name=name, **{key.replace("-", "_"): v for key, v in pairs}) for pairs in settings
    ]


def _beside(address: str, home: Path) -> str:
    """Seek a function beside the study first. Named by its path, a file is read again once it has changed."""
    module, _, name = address.rpartition(":")
    if module.endswith(".py"):
        return f"{as_path(module, home, 'a method').absolute()}:{name}"
    if (home / f"{module}.py").is_file():
        return f"{home.absolute() / module}.py:{name}"
    if (home / module.partition(".")[0]).is_dir() and str(home.absolute()) not in sys.path:
        sys.path.append(str(home.absolute()))
    return address


def _parcel(method: Method, depends: list[Path]) -> Parcel:
    if method.builtin:
        options = {name: str(value) for name, value in vars(method.options()).items()}
        key, data = key_of(options, __version__), pickle.dumps(pickle.dumps(method))
        return Parcel(key, key, lambda: data)
    resolved = Method(method.function, name=method.name, **method.parameters)
    code, values = Identity(resolved.function), Identity(sorted(method.parameters.items()))
    # Up to release 0.2.0 the third parameter got τ, whatever its name.
    called = [] if resolved.wants.third else ["by name"]
    key = key_of(code.digest, values.digest, [file_digest(path) for path in depends], *called)

    @cache
    def pack() -> bytes:
        return pickle.dumps(packed(resolved, method.name, code.modules | values.modules, by_name=method))

    return Parcel(key, key, pack)
