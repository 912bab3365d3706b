"""Users' functions and classes in a worker, and in the processes that they start there.

They arrive by value, so `multiprocessing`, which sends them by name, would not find them.
"""

from __future__ import annotations

import io
import pickle
from dataclasses import dataclass
from multiprocessing.reduction import ForkingPickler
from typing import Any

_ARRIVED: dict[str, tuple[Shipment, list[object]]] = {}


@dataclass(frozen=True)
class Shipment:
    """Two pickles with one memo: a value, then a list of the code in it. It unpickles as the value."""

    name: str
    data: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self.name, self.data)


def _unpack(name: str, data: bytes) -> object:
    unpickler = pickle.Unpickler(io.BytesIO(data))
    value = unpickler.load()
    _ARRIVED[name] = Shipment(name, data), unpickler.load()
    ForkingPickler.reducer_override = _by_place  # type: ignore[method-assign]
    return value


def _by_place(_: pickle.Pickler, value: object) -> Any:
    if callable(value):
        for shipment, code in _ARRIVED.values():
            for place, known in enumerate(code):
                if known is value:
                    return _at_place, (shipment.name, shipment.data, place)
    return NotImplemented


def _at_place(name: str, data: bytes, place: int) -> object:
    """A forked process has the code already. A spawned one unpacks it once, so that globals stay shared."""
    if name not in _ARRIVED:
        _unpack(name, data)
    return _ARRIVED[name][1][place]
