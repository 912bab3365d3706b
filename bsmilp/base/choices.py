"""The names of the methods and objectives. This module is light, so that `--help` can read it."""

from collections.abc import Iterable, Sequence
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
_NOT_FOR_A_LOTTERY = {
    (
        "tau",
        "min_g",
        "max_group_distance",
        "stretch",
    ): "it has the best g, so it meets any floor that can be met",
    ("objective",): "it maximises g, since no draw has a higher f than the best selection",
    (
        "method",
        "epsilon",
        "theorem_size",
    ): "its one method is exact; time_limit or mip_gap gives a quicker answer",
    ("seed",): "it finds the chances, and draws nothing; in Python, the result's draw(seed) does",
}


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


def refuse_for_lottery(keywords: Iterable[str]) -> None:
    """Say why the first of these, if there is one, is no keyword of `lottery`."""
    for keyword in keywords:
        for names, reason in _NOT_FOR_A_LOTTERY.items():
            if keyword in names:
                raise InputError(f"a lottery takes no {keyword}: {reason}")
        raise TypeError(f"lottery() got an unexpected keyword argument {keyword!r}")
