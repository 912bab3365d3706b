"""`load_pickle`: opening what an earlier release pickled, whose inner classes have since moved."""

import os
import pickle
from typing import Any

from instances.errors import InputError

_MOVED_MODULES = {
    **{
        f"approx.{name}": f"approx.base.{name}"
        for name in ("goal", "origin", "outcome", "problem", "user_lists")
    },
    "bsmilp.approximations": "bsmilp.base.approximations",
    "bsmilp.enumeration": "bsmilp.exact.enumeration",
    "bsmilp.gap.report": "bsmilp.gap_reports",
    "bsmilp.ilp.formulation": "bsmilp.formulations",
    "bsmilp.optima": "bsmilp.exact.optima",
    "bsmilp.proof": "bsmilp.exact.proof",
    "bsmilp.small_cases": "bsmilp.gap.small_cases",
    "bsmilp.workspace": "bsmilp.methods.workspace",
}
_MOVED_NAMES = {
    ("bsmilp.exact.engine", "prove_exactly"): ("bsmilp.exact.engine", "ExactProver"),
    ("bsmilp.ilp.prover", "prove_by_ilp"): ("bsmilp.exact.ilp_prover", "prove_by_ilp"),
    ("bsmilp.service.summary", "Service"): ("bsmilp.services", "Service"),
}


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(
            *_MOVED_NAMES.get((module, name), (_MOVED_MODULES.get(module, module), name))
        )


def load_pickle(path: str | os.PathLike[str]) -> Any:
    """Like `pickle.load`, and also for the results and reports that release 0.1.0 pickled.

    Instances need no such help. A pickle can run any code, so open only those that you trust.
    """
    try:
        with open(path, "rb") as file:
            return _Unpickler(file).load()
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        raise InputError(f"cannot read {path} as a pickle: {error}") from error
