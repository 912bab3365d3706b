"""The best lottery as data. `bsmilp/lotteries.py` documents it, and adds its words."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from approx.base.deadline import Deadline
from approx.base.problem import Problem
from bsmilp.exact.lottery.mixture import expectation
from bsmilp.exact.lottery.proof import LotteryProof, best_lottery
from bsmilp.exact.proof import mean_trips
from bsmilp.methods.answers import Interval, Scored, Status, scored
from bsmilp.methods.workspace import LEAST_SECONDS_TO_SIMULATE, SHARE_BEFORE_SIMULATING
from instances.base.arrays import Floats, Selection
from instances.instance import Estimate, Score
from instances.kernels import clock


@dataclass(frozen=True, repr=False, kw_only=True)
class LotteryAnswer:
    """Selections with their chances, what the groups can expect of a draw, and what is known of the best."""

    outcomes: tuple[Scored, ...]
    probabilities: tuple[float, ...]
    f: float
    g: float
    group_values: Mapping[Hashable, float]
    status: Status
    bound: float
    fairest: Scored
    opt_g: float
    opt_g_bound: float
    opt_g_proven: bool
    seconds: float
    mean_distance: float | None = None
    group_distances: Mapping[Hashable, float] | None = None
    distance_bound: float | None = None
    f_interval: Interval | None = None
    g_interval: Interval | None = None
    group_intervals: Mapping[Hashable, Interval] | None = None
    sample_f: float | None = None
    sample_g: float | None = None
    sample_epsilon: float | None = None
    sample_cut_short: bool = False
    simulations_cut_at: int | None = None
    _stuck: bool = False

    @property
    def selections(self) -> tuple[tuple[Hashable, ...], ...]:
        return tuple(outcome.items for outcome in self.outcomes)

    @property
    def k(self) -> int | None:
        return self.fairest.k

    @property
    def budget(self) -> float | None:
        return self.fairest.budget

    @property
    def value(self) -> float:
        """What `bound` is to be held against: g; for influence, on the sample."""
        return self.g if self.sample_g is None else self.sample_g

    @property
    def gap(self) -> float | None:
        """How far off the best lottery can be, as a share of g; under k-median, of the distance.

        It is 0 when optimal, and else None if g is 0. A sample that was cut short certifies none.
        """
        if self.status == "optimal":
            return 0.0
        if self.group_distances is not None and self.distance_bound is not None:
            distance = max(self.group_distances.values())
            return max(1 - self.distance_bound / distance, 0.0) if distance else 0.0
        return self.bound / self.value - 1 if self.value > 0 and not self.sample_cut_short else None


def lottery_answer(
    problem: Problem, solver: str, mip_gap: float | None, deadline: Deadline, start: float
) -> LotteryAnswer:
    """`start` is when the call began. The figures come from the selections and chances alone."""
    instance, accuracy = problem.instance, problem.instance.accuracy
    search = deadline.share(SHARE_BEFORE_SIMULATING) if accuracy else deadline
    proof = best_lottery(problem, solver, mip_gap or 0.0, search)
    selections, chances, groups = proof.selections, proof.chances, instance.groups.tolist()
    score = _expected(chances, [instance.score(selection) for selection in selections])
    estimates = _estimates(problem, [*selections, proof.opt_g.selection], deadline)
    found = {own: scored(instance, own, None, estimates[own], problem.constraints) for own in estimates}

    more, reported = _distances(problem, proof), score
    if simulated := [estimate for own in selections if (estimate := estimates[own])]:
        reported = _expected(chances, [estimate.score for estimate in simulated])
        more |= _intervals(chances, simulated, reported, groups)
        cuts = [estimate.cut_short_at for estimate in simulated if estimate.cut_short_at]
        more |= {"sample_f": score.f, "sample_g": score.g, "simulations_cut_at": min(cuts, default=None)}
    cut_short = bool(accuracy and accuracy.cut_short)
    return LotteryAnswer(
        outcomes=tuple(found[selection] for selection in selections),
        probabilities=tuple(chances.tolist()),
        f=reported.f,
        g=reported.g,
        group_values=dict(zip(groups, reported.group_values.tolist(), strict=True)),
        status="optimal"
        if proof.optimal and not (cut_short or more.get("simulations_cut_at"))
        else "stopped",
        bound=max(proof.bound, score.g),
        fairest=found[proof.opt_g.selection],
        opt_g=min(proof.opt_g.value, score.g),  # it can be higher only by a tie's rounding
        opt_g_bound=proof.opt_g.bound,
        opt_g_proven=proof.opt_g.optimal and not cut_short,
        seconds=clock.now() - start,
        sample_epsilon=accuracy.epsilon if accuracy else None,
        sample_cut_short=cut_short,
        _stuck=proof.stuck,
        **more,
    )


def _expected(chances: Floats, scores: Sequence[Score]) -> Score:
    means = expectation(chances, np.array([[*score.group_values, score.f] for score in scores]))
    return Score(float(means[-1]), float(means[:-1].min()), means[:-1])


def _estimates(
    problem: Problem, selections: Sequence[Selection], deadline: Deadline
) -> dict[Selection, Estimate | None]:
    """Each gets an equal part of the time."""
    deadline, distinct = deadline.at_least(LEAST_SECONDS_TO_SIMULATE), dict.fromkeys(selections)
    return {
        selection: problem.instance.estimate(selection, deadline.share(1 / (len(distinct) - done)))
        for done, selection in enumerate(distinct)
    }


def _distances(problem: Problem, proof: LotteryProof) -> dict[str, Any]:
    instance = problem.instance
    if proof.least_distance is None:
        return {}
    *means, mean = expectation(
        proof.chances, np.array([mean_trips(instance, s) for s in proof.selections])
    ).tolist()
    return {
        "mean_distance": mean,
        "group_distances": dict(zip(instance.groups.tolist(), means, strict=True)),
        "distance_bound": min(proof.least_distance, max(means)),
    }


def _intervals(
    chances: Floats, estimates: Sequence[Estimate], score: Score, groups: list[Hashable]
) -> dict[str, Any]:
    """The selections share random numbers. However that ties them, a mean's margin is at most theirs."""
    ends = np.array([[*own.group_intervals, own.f_interval] for own in estimates])
    low, high = (expectation(chances, ends[:, :, side]) for side in (0, 1))
    # The upper end of g must hold for all groups at once, and a margin grows at most with z².
    widening = math.pow(NormalDist().inv_cdf(0.025 / len(groups)) / NormalDist().inv_cdf(0.025), 2)
    g_high = (score.group_values + widening * (high[:-1] - score.group_values)).min(initial=1.0)
    *each, f_interval = zip(low.tolist(), high.tolist(), strict=True)
    return {
        "f_interval": f_interval,
        "g_interval": (float(low[:-1].min()), float(g_high)),
        "group_intervals": dict(zip(groups, each, strict=True)),
    }
