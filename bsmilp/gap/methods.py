"""The methods that a report grades."""

from __future__ import annotations

import inspect
import numbers
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from bsmilp.base.choices import BSM_DEFAULTS, EXACT_METHODS, METHODS, RANDOM_METHODS, checked_choice
from bsmilp.base.options import Options
from bsmilp.gap.functions import Wants, find_function
from instances.base.labels import some
from instances.base.suggestions import did_you_mean
from instances.errors import InputError, InputWarning

MethodLike: TypeAlias = "Method | str | Callable[..., Any]"

_PARAMETERS = {
    "bsm-saturate": ("epsilon", "theorem_size"),
    "bsm-polish": ("seed",),
    "stochastic-greedy": ("epsilon", "seed"),
    "mwu": ("epsilon",),
} | dict.fromkeys(EXACT_METHODS, ("solver",))
_DEFAULTS = {
    "bsm": BSM_DEFAULTS,
    "utility": ("greedy", "stochastic-greedy", "bsm-polish"),
    "fairness": ("saturate", "mwu", "myopic", "bsm-polish"),
}
_MEANS_TAU = re.compile("tau|τ|^[t_]$", re.IGNORECASE)


@dataclass(frozen=True, init=False)
class Method:
    """An algorithm with its parameters, and the name of its rows in a report.

    Parameters
    ----------
    algorithm
        The name of a built-in method, a function, or a function's address: "module:function" or
        "path.py:function". A function takes `(instance, k)` or `(instance, k, tau)` and returns item labels.
        It also gets what it names of `seed`, `objective`, `min_g`, `max_group_distance`, `stretch`,
        `required`, `forbidden`, `budget` and `quotas`. Under a budget or quotas, k is the most items: the
        report's k or, with none, as many as could fit.
    name
        By default the algorithm's name, with the parameters.
    **parameters
        `epsilon` for "bsm-saturate", "stochastic-greedy" and "mwu"; `theorem_size` for "bsm-saturate"; `seed`
        for "bsm-polish" and "stochastic-greedy"; `solver` for an exact method; any keywords for a function.

    Examples
    --------
    >>> Method("bsm-saturate", epsilon=0.2).name
    'bsm-saturate(epsilon=0.2)'
    """

    algorithm: str | Callable[..., Any]
    name: str
    parameters: Mapping[str, Any]

    def __init__(
        self, algorithm: str | Callable[..., Any], /, *, name: str | None = None, **parameters: Any
    ) -> None:
        if not (name is None or (isinstance(name, str) and name.strip())):
            raise InputError(f"a method's name must be text, not {name!r}")
        name = name or _default_name(algorithm, parameters)
        vars(self).update(algorithm=algorithm, name=name, parameters=parameters)
        if self.builtin is None:
            self._check_call()
            return
        known = _PARAMETERS.get(checked_choice("method", algorithm, METHODS), ())
        for parameter in parameters:
            if parameter not in known:
                hint = did_you_mean(parameter, known) or f"; it takes {', '.join(known) or 'none'}"
                raise InputError(f"{algorithm} has no parameter {parameter!r}{hint}")
        self.options()

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def builtin(self) -> str | None:
        """The built-in method's name, or None for a user's function."""
        return self.algorithm if isinstance(self.algorithm, str) and ":" not in self.algorithm else None

    @property
    def function(self) -> Callable[..., Any]:
        """The user's function."""
        return find_function(self.algorithm) if isinstance(self.algorithm, str) else self.algorithm

    @property
    def wants(self) -> Wants:
        """What the user's function takes."""
        return Wants.of(self.function, self.parameters)

    def seeds(self, seed: int, repeats: int | None = None) -> list[int | None]:
        """One for each run in a report with this seed; None where the method is not random.

        A `seed` among its parameters is kept, and so is a function's default unless `repeats` is given.
        """
        if "seed" in self.parameters:
            return [_as_seed(self.parameters["seed"])]
        if self.builtin:
            return _drawn(seed, repeats or 1) if self.builtin in RANDOM_METHODS else [None]
        if (own := self.wants.named.get("seed")) is None:
            return [None]
        keeps = repeats is None and own.default is not own.empty and own.default is not None
        return [_as_seed(own.default)] if keeps else _drawn(seed, repeats or 1)

    def options(self) -> Options:
        """A built-in method's parameters."""
        return Options(str(self.builtin), **self.parameters)

    def with_defaults(self, **defaults: Any) -> Method:
        """Under the same name, with those defaults that this built-in method takes and has not set."""
        if self.builtin is None:
            return self
        taken = {name: value for name, value in defaults.items() if name in _PARAMETERS.get(self.builtin, ())}
        return Method(self.algorithm, name=self.name, **(taken | dict(self.parameters)))

    def _check_call(self) -> None:
        if not (isinstance(self.algorithm, str) or callable(self.algorithm)):
            raise InputError(f"a method is a name, a function or 'module:function', not {self.algorithm!r}")
        function = self.function
        try:
            signature = inspect.signature(function, follow_wrapped=False)
        except (TypeError, ValueError):  # compiled functions may have none
            return
        wants = Wants.of(function, self.parameters)
        try:
            signature.bind(*[None] * (3 if wants.third else 2), **wants.named, **self.parameters)
        except TypeError as error:
            raise InputError(
                f"{self.name} cannot be called with (instance, k, tau) or (instance, k): {error}"
            ) from None
        third = wants.third
        if third and third.default is not third.empty and not _MEANS_TAU.search(third.name):
            warnings.warn(
                f"{self.name} gets τ as its third parameter, {third.name}, in place of its default. Call it "
                f"tau if that is meant; else write (instance, k, *, {third.name}=...)",
                InputWarning,
                stacklevel=3,
            )


def _as_seed(value: object) -> int | None:
    """A function's own seed may be anything, such as a generator."""
    return int(value) if isinstance(value, numbers.Integral) and not isinstance(value, bool) else None


def _drawn(seed: int, repeats: int) -> list[int | None]:
    """Distinct, with `seed` first. More repeats only add to the end. The drawn ones fit a 32-bit integer."""
    seeds, places = {int(seed): None}, count(1)
    while len(seeds) < repeats:
        sequence = np.random.SeedSequence(int(seed), spawn_key=(next(places),))
        seeds[int(sequence.generate_state(1)[0]) >> 1] = None
    return list(seeds)


def default_methods(n_groups: int, objective: str = "bsm") -> list[Method]:
    return [Method(name) for name in _DEFAULTS[objective] if name != "smsc" or n_groups == 2]


def as_methods(methods: MethodLike | Iterable[MethodLike]) -> list[Method]:
    listed = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    return [method if isinstance(method, Method) else Method(method) for method in listed]


def check_names_differ(names: Iterable[str]) -> None:
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"more than one method is called {some(repeated)}; give each its own name")


def _default_name(algorithm: object, parameters: Mapping[str, Any]) -> str:
    if isinstance(algorithm, str):
        stem = algorithm.rpartition(":")[2]
    else:
        function = getattr(algorithm, "func", algorithm)  # a functools.partial has no name of its own
        stem = getattr(function, "__name__", type(function).__name__).strip("<>")
    listed = ", ".join(f"{name}={value}" for name, value in parameters.items())
    return f"{stem}({listed})" if listed else stem
