"""How good `bsm-polish` is away from the paper's cells, and how tight the certificates are."""

from __future__ import annotations

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import bsmilp
from approx.base.deadline import Deadline
from approx.base.floors import Tau
from benchmarks.harness import Settings, note, table, timed
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from bsmilp.paper.data_sets import PAPER_INSTANCES, SWEEP_INSTANCES, paper_instance
from instances.instance import Instance

TAUS = [tenths / 10 for tenths in range(1, 10)]
_SEEDS = range(101, 105)
_METHODS = ("bsm-polish", "bsm-saturate", "bsm-tsgreedy")


@dataclass(frozen=True)
class Tally:
    """A method's record on BSM cells. The loss is over the feasible ones."""

    cells: int = 0
    feasible: int = 0
    optimal: int = 0
    worst_loss: float = 0.0
    seconds: float = 0.0

    @classmethod
    def of(cls, result: bsmilp.Result, opt_g: float, optimum: float) -> Tally:
        feasible = result.g >= (result.tau or 0) * opt_g * (1 - 1e-9)
        loss = max(0.0, 1 - result.f / optimum) if feasible else 0.0
        return cls(1, int(feasible), int(feasible and loss < 1e-9), loss, result.seconds)

    def __add__(self, other: Tally) -> Tally:
        counts = self.cells + other.cells, self.feasible + other.feasible, self.optimal + other.optimal
        return Tally(*counts, max(self.worst_loss, other.worst_loss), self.seconds + other.seconds)


def run(settings: Settings) -> str:
    paper = {name: paper_instance(name, settings.data / "paper") for name in SWEEP_INSTANCES}
    sized = [(paper[name], PAPER_INSTANCES[name].k or 0) for name in paper]
    families: dict[str, Sequence[tuple[Instance, int]]] = {
        "the eight, at the paper's k": sized,
        "the eight, at k − 2": [(instance, k - 2) for instance, k in sized],
        "the eight, at k + 1": [(instance, k + 1) for instance, k in sized],
        "new block models, k = 5": [(bsmilp.stochastic_block_model(seed=seed), 5) for seed in _SEEDS],
        "new Gaussian blobs, k = 5": [(bsmilp.gaussian_blobs(seed=seed), 5) for seed in _SEEDS],
    }
    rows = [_graded(family, cases) for family, cases in families.items()]
    of_each, seconds = zip(*(_tightness(instance, k) for instance, k in sized), strict=True)
    gaps = [gap for own in of_each for gap in own]
    return (
        table(["instances", "cases", *_METHODS], rows)
        + "\n\nOn the eight, the certificate of `bsm-polish` lies above the optimum by "
        f"{statistics.mean(gaps):.1%} on average and {max(gaps):.1%} at worst, over OPT_f, OPT_g and nine τ. "
        f"It takes {1000 * sum(seconds) / len(gaps):.0f} ms on average."
    )


def _optima(instance: Instance, k: int) -> tuple[float, float, list[float]]:
    optima, deadline = Workspace(instance, Rules(k)).optima(), Deadline.start()
    return (
        optima.utility(deadline).value,
        optima.fairness(deadline).value,
        [optima.bsm(Tau(tau), deadline).value for tau in TAUS],
    )


def _graded(family: str, cases: Iterable[tuple[Instance, int]]) -> list[object]:
    tallies = dict.fromkeys(_METHODS, Tally())
    for instance, k in cases:
        _, opt_g, optima = _optima(instance, k)
        for method in tallies:
            for tau, optimum in zip(TAUS, optima, strict=True):
                tallies[method] += Tally.of(bsmilp.solve(instance, k, tau, method=method), opt_g, optimum)
    note(family, tallies["bsm-polish"])
    records = (f"{t.feasible} / {t.optimal} / {t.worst_loss:.2%}" for t in tallies.values())
    return [family, tallies["bsm-polish"].cells, *records]


def _tightness(instance: Instance, k: int) -> tuple[list[float], float]:
    opt_f, opt_g, optima = _optima(instance, k)
    goals = [("utility", 0.0), ("fairness", 0.0), *(("bsm", tau) for tau in TAUS)]
    results = [bsmilp.solve(instance, k, tau, objective, "bsm-polish") for objective, tau in goals]
    seconds, bounds = timed(lambda: [result.bound for result in results])
    gaps = [bound / optimum - 1 for bound, optimum in zip(bounds, [opt_f, opt_g, *optima], strict=True)]
    if min(gaps) < 0:
        raise RuntimeError("a certificate is below the optimum")
    return gaps, seconds
