"""Instances and users' functions as bytes for a worker that has none of the user's files."""

from __future__ import annotations

import functools
import io
import pickle
import random
from collections.abc import Callable, Iterable
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from bsmilp.study.workers.own_code import Shipment
from instances.errors import InputError


def packed(value: object, name: str, modules: Iterable[ModuleType], by_name: object = None) -> bytes:
    """Pickle a value with the code of these modules or, failing that, `by_name`, which stands for it."""
    fresh = [
        module for module in modules if module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    ]
    for module in fresh:
        cloudpickle.register_pickle_by_value(module)
    try:
        return _dumps(value, name)
    except Exception:  # such as a lock among a module's globals: the worker may still be able to import it
        pass
    finally:
        for module in fresh:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(by_name or value, name)
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a worker process ({error}); "
            "create open files, locks and solver sessions inside the function that uses them"
        ) from error


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self.code_by_value: list[object] = []

    def reducer_override(self, value: Any) -> Any:
        # A cached function would go by name, and the worker may be unable to import it.
        if isinstance(value, functools._lru_cache_wrapper):
            self.code_by_value.append(value)
            return _cached, (value.__wrapped__, value.cache_parameters())
        if name := global_generator_name(value):  # a copy would escape the worker's seeding
            return _global_generator, (name,)
        reduced = super().reducer_override(value)
        is_code = isinstance(value, FunctionType | type) and value.__module__ != "builtins"
        if is_code and reduced is not NotImplemented:
            self.code_by_value.append(value)
        return reduced


def global_generator_name(value: object) -> str | None:
    """`from random import choice` binds a function to one of these, whose state differs in every process."""
    return next((name for name in ("random", "numpy") if value is _global_generator(name)), None)


def _global_generator(name: str) -> object:
    bound: Any = random.shuffle if name == "random" else np.random.shuffle
    return bound.__self__


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _dumps(value: object, name: str) -> bytes:
    pickler = _Pickler(stream := io.BytesIO())
    pickler.dump(value)
    if not pickler.code_by_value:
        return stream.getvalue()
    pickler.dump(pickler.code_by_value.copy())
    return pickle.dumps(Shipment(name, stream.getvalue()))
