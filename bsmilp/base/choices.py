"""The names of the methods and objectives. This module is light, so that `--help` can read it."""

from collections.abc import Sequence
from importlib.util import find_spec

from instances.base.suggestions import did_you_mean
from instances.errors import InputError

OBJECTIVES = ("bsm", "utility", "fairness")
EXACT_METHODS = ("exact", "ilp", "enumerate")
BSM_DEFAULTS = ("greedy", "saturate", "smsc", "bsm-tsgreedy", "bsm-saturate", "bsm-polish")
"""What a report on BSM grades, unless it is told otherwise."""
APPROXIMATIONS = (*BSM_DEFAULTS, "stochastic-greedy", "mwu", "myopic")
RANDOM_METHODS = ("bsm-polish", "stochastic-greedy")
"""Those that take `seed`."""
METHODS = EXACT_METHODS + APPROXIMATIONS
FEWEST_METHODS = ("exact", "ilp", "greedy")
FEWEST_BY = ("count", "cost")
SOLVERS = ("highs", "cbc", "scip", "cp-sat", "gurobi")


def checked_choice(kind: str, name: object, known: Sequence[str]) -> str:
    if isinstance(name, str) and name in known:
        return name
    hint = did_you_mean(name, known)
    choose = f"{hint} Choose" if hint else "; choose"
    raise InputError(f"unknown {kind} {name!r}{choose} one of {', '.join(known)}")


def checked_solver(name: object) -> str:
    solver = checked_choice("solver", name, SOLVERS)
    if solver == "gurobi" and find_spec("gurobipy") is None:
        raise InputError('the solver gurobi needs the package gurobipy: pip install ".[gurobi]"')
    return solver
