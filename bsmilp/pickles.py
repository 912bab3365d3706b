"""`load_pickle`: opening what an earlier release pickled, whose inner classes have since moved or gone."""

import os
import pickle
from typing import Any

from instances.errors import InputError

_MOVED_MODULES = {
    "bsmilp.gap.report": "bsmilp.gap_reports",
    "bsmilp.ilp.formulation": "bsmilp.formulations",
    "bsmilp.small_cases": "bsmilp.gap.small_cases",
}
_MOVED_NAMES = {("bsmilp.service.summary", "Service"): ("bsmilp.services", "Service")}
_INNER = (
    "approx.",
    *(
        "bsmilp.exact.",
        "bsmilp.ilp.",
        "bsmilp.solvers.",
        "bsmilp.report.text.lead",
        "bsmilp.report.text.terms",
    ),
    *("bsmilp.base.approximations", "bsmilp.methods.workspace"),
    *("bsmilp.approximations", "bsmilp.enumeration", "bsmilp.optima", "bsmilp.proof", "bsmilp.workspace"),
)
"""How the names begin of modules that only the pickles of 0.1.0 and 0.2.0 name."""


class _StandIn:
    """Only holds an inner object's fields, from which `methods/stored.py` builds what today's code needs."""

    def __init__(self, *_: object) -> None:
        pass

    def _certificate(self) -> None:
        """An approximate result names this method of its workspace."""


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        module, name = _MOVED_NAMES.get((module, name), (_MOVED_MODULES.get(module, module), name))
        return type(name, (_StandIn,), {}) if module.startswith(_INNER) else super().find_class(module, name)


def load_pickle(path: str | os.PathLike[str]) -> Any:
    """Like `pickle.load`, and also for the results and reports that releases 0.1.0 and 0.2.0 pickled.

    Instances need no such help. A pickle can run any code, so open only those that you trust.
    """
    try:
        with open(path, "rb") as file:
            return _Unpickler(file).load()
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        raise InputError(f"cannot read {path} as a pickle: {error}") from error
