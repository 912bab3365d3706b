"""A study's methods: how they are written, what their results depend on, and how they reach a worker."""

from __future__ import annotations

import itertools
import pickle
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bsmilp.base.version import __version__
from bsmilp.gap.methods import Method, default_methods
from bsmilp.study.asked.identity import Identity
from bsmilp.study.asked.keys import as_list, as_path
from bsmilp.study.stored.store import file_digest, key_of
from bsmilp.study.workers.jobs import Parcel
from bsmilp.study.workers.shipping import packed
from instances.errors import InputError


@dataclass(frozen=True)
class Graded:
    """A method, and a parcel whose key covers all that its selections depend on, but not its name.

    The parcel unpacks to the method's own pickle, so that each piece can start from a fresh copy.
    """

    method: Method
    parcel: Parcel


def graded_methods(listed: object, home: Path, defaults: Mapping[str, Any], reference: str) -> list[Graded]:
    """None gives the default methods. The reference is left out, since it has its rows anyway."""
    found = []
    for given in default_methods(2) if listed is None else as_list(listed):
        keys = dict(given) if isinstance(given, Mapping) else {"method": given}
        depends = [as_path(path, home, "depends") for path in as_list(keys.pop("depends", None))]
        for method in _methods(keys, home):
            if not method.name == method.builtin == reference:
                found.append(_graded(method.with_defaults(**defaults), depends))
    return found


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


def _graded(method: Method, depends: list[Path]) -> Graded:
    if method.builtin:
        options = {name: str(value) for name, value in vars(method.options()).items()}
        key, data = key_of(options, __version__), pickle.dumps(pickle.dumps(method))
        return Graded(method, Parcel(key, key, lambda: data))
    resolved = Method(method.function, name=method.name, **method.parameters)
    code, values = Identity(resolved.function), Identity(sorted(method.parameters.items()))
    key = key_of(code.digest, values.digest, [file_digest(path) for path in depends])

    @cache
    def pack() -> bytes:
        return pickle.dumps(packed(resolved, method.name, code.modules | values.modules, by_name=method))

    return Graded(method, Parcel(key, key, pack))
