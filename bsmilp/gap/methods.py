"""The methods that a report grades."""

from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from bsmilp.base.choices import BSM_DEFAULTS, EXACT_METHODS, METHODS, checked_choice
from bsmilp.base.options import Options
from bsmilp.gap.functions import find_function
from bsmilp.methods.rules import Rules
from instances.base.labels import some
from instances.base.suggestions import did_you_mean
from instances.errors import InputError

MethodLike: TypeAlias = "Method | str | Callable[..., Any]"

_PARAMETERS = {
    "bsm-saturate": ("epsilon", "theorem_size"),
    "bsm-polish": ("seed",),
    "stochastic-greedy": ("epsilon", "seed"),
    "mwu": ("epsilon",),
} | dict.fromkeys(EXACT_METHODS, ("solver",))


@dataclass(frozen=True, init=False)
class Method:
    """An algorithm with its parameters, and the name of its rows in a report.

    Parameters
    ----------
    algorithm
        The name of a built-in method, a function, or a function's address: "module:function" or
        "path.py:function". A function is called as `function(instance, k, tau)` and returns item labels.
        If it has parameters called `required`, `forbidden`, `budget` or `quotas`, it gets those too. Under
        a budget or quotas, k is the most items: the report's k or, with none, as many as could fit.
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
        try:
            signature.bind(None, None, None, **(rule_arguments(function, Rules()) | {**self.parameters}))
        except TypeError as error:
            raise InputError(f"{self.name} cannot be called with (instance, k, tau): {error}") from None


def rule_arguments(function: Callable[..., Any], rules: Rules) -> dict[str, Any]:
    """Those of the rules that a function asks for.

    A function may call its k `budget`, or mean its own effort by that word. So the first three parameters
    are passed over, and a default stands where the report has no budget, or no quotas.
    """
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return {}
    named = [p for p in signature.parameters.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    asked = {p.name: p for place, p in enumerate(named) if place >= 3 or p.kind is p.KEYWORD_ONLY}
    unset = {"budget": rules.budget is None, "quotas": not rules.quotas}
    return {
        name: getattr(rules, name)
        for name in ("required", "forbidden", "budget", "quotas")
        if name in asked and not (unset.get(name) and asked[name].default is not inspect.Parameter.empty)
    }


def default_methods(n_groups: int) -> list[Method]:
    return [Method(name) for name in BSM_DEFAULTS if name != "smsc" or n_groups == 2]


def as_methods(methods: MethodLike | Iterable[MethodLike]) -> list[Method]:
    listed = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    return [method if isinstance(method, Method) else Method(method) for method in listed]


def check_names_differ(names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"more than one method is called {some(repeated)}; give each its own name")


def _default_name(algorithm: object, parameters: Mapping[str, Any]) -> str:
    if isinstance(algorithm, str):
        stem = algorithm.rpartition(":")[2]
    else:
        function = getattr(algorithm, "func", algorithm)  # a functools.partial has no name of its own
        stem = getattr(function, "__name__", type(function).__name__).strip("<>")
    listed = ", ".join(f"{name}={value}" for name, value in parameters.items())
    return f"{stem}({listed})" if listed else stem
