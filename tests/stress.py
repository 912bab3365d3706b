"""Each route of `exact`, forced and stopped at many points, against brute force on the hard cases.

Each case comes with k alone, and with a budget or quotas; with τ, and with a floor for each group.
The tests run a few seeds.
`python -m tests.stress 100000` makes that many comparisons.
"""

import argparse
import itertools
import warnings
from collections import Counter
from contextlib import ExitStack, contextmanager
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest

import bsmilp
from bsmilp.exact.engine import ExactProver
from tests.group_floors import floored
from tests.hard_cases import KINDS, hard_case
from tests.oracles import limited
from tests.routes import ROUTES, one_step_at_the_root

OBJECTIVES = ("utility", "fairness", "bsm")


@contextmanager
def forced(route, as_if_large=0):
    """Without swaps, which find most small optima, and so would hide a route that misses them.

    `as_if_large` is 1 to merge users and cut their lists at the root, and 2 to keep them cut in the tree.
    """
    replacements = {
        "bsmilp.exact.engine.ExactProver": lambda *given: ExactProver(*given, forced=route and ROUTES[route]),
        "approx.swaps.search.LocalSearch.descend_from": lambda *_: None,
        "approx.swaps.search.LocalSearch.perturb": lambda *_: None,
        "approx.bounds.relaxation.LagrangianRelaxation.solve_root": one_step_at_the_root,
        "bsmilp.exact.method.SECONDS_FOR_A_LATE_BOUND": 0,
    }
    if as_if_large:
        replacements |= {
            "approx.bounds.equal_users._LEAST_USERS": 0,
            "approx.base.problem._MOST_ENTRIES_TO_KEEP": 0,
        }
    if as_if_large == 2:
        replacements["approx.bounds.relaxation.MOST_WHOLE_ENTRIES"] = 0
    with ExitStack() as stack:
        for name, replacement in replacements.items():
            stack.enter_context(patch(name, replacement))
        yield


def routes_for(case, objective):
    """None stands for the usual choice among them."""
    routes = [None, "search", "lagrangian", "cuts", "core"]
    if case.instance.binary:
        routes.append("tightened ilp")
    if objective == "fairness" and case.instance.population.one_user_a_group:
        routes.append("p-center")
    return routes


def results(seed, limits=False, by_group=False):
    """For each objective and route a finished run and a stopped one, each checked. Gives the route too."""
    case, rng = hard_case(seed), np.random.default_rng(seed)
    case = limited(case, seed // len(KINDS)) if limits else case
    if not case.selections:
        with pytest.raises(bsmilp.InputError, match="no selection meets"):
            bsmilp.solve(case.instance, case.k, **case.rules)
        return
    floors = floored(case, seed)
    asks = [({"tau": case.tau, "objective": objective}, case.check) for objective in OBJECTIVES]
    for keywords, check in [(floors.keywords, floors.check)] if by_group else asks:
        for route in routes_for(case, keywords.get("objective")):
            run = partial(bsmilp.solve, case.instance, case.k, threads=1, **keywords, **case.rules)
            # Each look at this clock takes a second, so a time limit stops a run at a chosen point.
            with (
                forced(route, rng.integers(3)),
                patch("instances.kernels.clock.now", itertools.count().__next__),
            ):
                finished = run()
                stopped = run(time_limit=finished.seconds * rng.random())
            check(finished)
            check(stopped)
            assert not by_group or floors.is_decided(finished), route
            yield route, finished, stopped


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("comparisons", type=int)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--rules", nargs="+", choices=("k", "limits"), default=("k", "limits"))
    parser.add_argument("--floors", nargs="+", choices=("tau", "groups"), default=("tau", "groups"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bsmilp.InputWarning)
    counts, wrong = Counter(), 0
    for seed in itertools.count(arguments.first_seed):
        try:
            for rules, floors in itertools.product(arguments.rules, arguments.floors):
                for route, finished, stopped in results(seed, rules == "limits", floors == "groups"):
                    counts[rules, floors, route, "finished", finished.status] += 1
                    counts[rules, floors, route, "timed", stopped.status] += 1
        except Exception as error:
            wrong += 1
            print(f"seed {seed}: {error!r}", flush=True)
        if counts.total() >= arguments.comparisons:
            break
    for key in sorted(counts, key=str):
        print(*key, counts[key], sep="\t")
    print(f"{counts.total():,} comparisons up to seed {seed}; {wrong} seeds failed")
    raise SystemExit(wrong > 0)


if __name__ == "__main__":
    main()
