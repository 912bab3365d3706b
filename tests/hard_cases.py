"""Small cases of the kinds that have fooled a proof, and an oracle that is exact enough for them."""

import warnings
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

import bsmilp
from tests.oracles import Case, random_case

TIE = 1.1e-10
"""OPT_g is known no better than this, relatively, so a g this near the threshold may fall on either side."""


@dataclass
class HardCase(Case):
    """With `distances`, the instance is k-median, and the oracle never subtracts them from the cutoff."""

    distances: np.ndarray | None = None
    cutoff: float | None = None

    @cached_property
    def instance(self):
        if self.distances is None:
            return super().instance
        groups = pd.DataFrame(self.groups) if self.groups.ndim == 2 else self.groups
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", bsmilp.InputWarning)
            model = bsmilp.FacilityLocation.from_distances
            return self.priced(model(self.distances, groups, weights=self.weights, cutoff=self.cutoff))

    @cached_property
    def scores(self):
        """(f, g) of every selection."""
        by_user = [self.benefits[:, list(items)].max(axis=1, initial=0) for items in self.selections]
        return self._f_and_g(np.column_stack(by_user), np.min)

    def trips(self, selections):
        """The mean distance, and the worst group's, of each selection. Trips end at the cutoff."""
        by_user = [self.distances[:, list(items)].min(axis=1, initial=self.cutoff) for items in selections]
        return self._f_and_g(np.column_stack(by_user), np.max)

    @cached_property
    def _all_trips(self):
        return self.trips(self.selections)

    @cached_property
    def _rows(self):
        return {tuple(sorted(items)): row for row, items in enumerate(self.selections)}

    def _f_and_g(self, by_user, worst):
        people = np.column_stack([self.weights, self.counts]).astype(np.longdouble)
        means = (people.T @ by_user.astype(np.longdouble)) / people.sum(axis=0)[:, None]
        return np.column_stack([means[0], worst(means[1:], axis=0)]).astype(float)

    def row_of(self, items):
        return self._rows[tuple(sorted(items))]

    def allowed(self, objective, tau, doubt=0.0):
        """Which selections meet the threshold, when that is moved by a relative `doubt`."""
        g = self.scores[:, 1]
        return g >= (tau * g.max() * (1 - 1e-9) * (1 + doubt) if objective == "bsm" else 0)

    def _check_no_item_is_idle(self, items):
        counted = (self.weights > 0) | self.counts.any(axis=1)
        worth = self.benefits if self.distances is None else -self.distances
        least = 0 if self.distances is None else -np.inf
        served = worth[counted][:, list(items)].max(axis=1, initial=least)
        for rest in (sorted({*items} - {item}) for item in items):
            if tuple(rest) in self._rows:
                assert (worth[counted][:, rest].max(axis=1, initial=least) < served).any()

    def check(self, result):
        """Assert that all which a `Result` claims is true, whatever its status."""
        objective, tau, column = result.objective, result.tau, int(result.objective == "fairness")
        row = self.row_of(result.items)
        assert np.allclose([result.f, result.g], self.scores[row], rtol=1e-12, atol=0)
        if self.budget is not None:
            self._check_no_item_is_idle(result.items)
        surely, maybe = self.allowed(objective, tau, TIE), self.allowed(objective, tau, -TIE)
        value, best = self.scores[row, column], self.scores[surely, column].max()
        opt_g = self.scores[:, 1].max()
        assert result.bound >= best * (1 - 1e-12)
        proven = result.status == "optimal" or result.settled
        if proven or result.feasible:
            assert maybe[row]
        if result.opt_g is not None:
            assert result.opt_g <= opt_g * (1 + 1e-12)
            assert result.status != "optimal" or opt_g <= result.opt_g * (1 + 1e-6)
        if result.opt_g_bound is not None:
            assert result.opt_g_bound >= opt_g * (1 - 1e-12)
        gap = result.gap
        if gap is None:
            return
        if self.distances is None or proven:
            assert best <= value * (1 + gap + (1e-12 if self.instance.integral else 1e-6))
        if self.distances is not None:
            trips = self._all_trips[:, column]
            assert trips[surely].min() >= trips[row] * (1 - gap - 1e-6)


def head_counts(seed):
    """Groups that overlap, and people in none."""
    case = random_case(seed, counts=True)
    return HardCase(**{field.name: getattr(case, field.name) for field in fields(case)})


def regional(seed):
    """Towns of very unequal size in regions, some remote: the linear bound on g is weak."""
    rng = np.random.default_rng([1, seed])
    distances, groups, weights = _towns(rng)
    case = HardCase(distances, groups, weights, *_question(rng, distances))
    if seed % 3 == 0:
        return _kmedian(case, distances.round() if rng.random() < 0.5 else distances, None)
    if seed % 3 == 1:
        return replace(case, benefits=np.exp(-distances / rng.uniform(100, 400)))
    return replace(case, benefits=(distances <= rng.uniform(80, 300)).astype(float), kind="coverage")


def narrow_kernel(seed):
    """τ = 1 under an RBF so narrow that far sites change g only in its last digits."""
    rng = np.random.default_rng([2, seed])
    distances, groups, weights = _towns(rng)
    k, _, *pins = _question(rng, distances)
    benefits = np.exp(-distances / rng.choice([5, 10, 20, 40]))
    return HardCase(benefits, groups, weights, k, 1.0, *pins, kind=("dense", "sparse")[seed % 2])


def near_tie(seed):
    """Many selections whose g differ by a relative 1e-7 to 1e-10, and whose f differ widely."""
    rng = np.random.default_rng([3, seed])
    m, n, c = rng.integers(6, 15), rng.integers(6, 12), rng.integers(1, 4)
    benefits = rng.random((m, n)) * (rng.random((m, n)) < 0.6) + 0.3
    # The first c users are the worst-off groups. Their benefits are nearly equal, or nearly τ times that.
    tau = float(rng.choice([1, 1, 0.9, 0.5]))
    nudges = (
        10.0 ** rng.uniform(-10, -7, (c, n))
        if seed % 2
        else rng.random((c, n)) * 10.0 ** -rng.integers(7, 10)
    )
    benefits[:c] = 0.25 * rng.choice([1, tau, tau, 0.2], (c, n)) * (1 + nudges)
    groups = np.append(np.arange(c), c + rng.integers(0, 2, m - c))
    weights = np.ones(m) if rng.random() < 0.5 else rng.uniform(0.5, 3, m)
    k, _, *pins = _question(rng, benefits)
    return HardCase(benefits * rng.choice([1e-4, 1, 1, 1e5]), groups, weights, k, tau, *pins)


def huge_cutoff(seed):
    """k-median with a vast cutoff: given as such, or taken from entries that stand for "no road"."""
    rng = np.random.default_rng([4, seed])
    distances, groups, weights = _towns(rng)
    distances = distances.round() if rng.random() < 0.3 else distances / rng.choice([1, 100])
    weights = np.ones(len(weights)) if rng.random() < 0.5 else np.ceil(np.sqrt(weights))
    case, vast = HardCase(distances, groups, weights, *_question(rng, distances)), 10.0 ** rng.integers(5, 25)
    if seed % 2:
        return _kmedian(case, distances, vast)
    no_road = rng.random(distances.shape) < rng.choice([0.01, 0.1, 0.5])
    no_road[0, -1] = True
    return _kmedian(case, np.where(no_road, vast, distances), None)


def twin_sites(seed):
    """Sites that come twice or thrice, exactly or but for a rounding, so that optima tie."""
    rng = np.random.default_rng([5, seed])
    distances, groups, weights = _towns(rng)
    n = distances.shape[1]
    distances = distances[:, rng.integers(0, n // 2 + 1, n)] * (
        1 + rng.choice([0, 0, 1e-15, 1e-9]) * rng.random(n)
    )
    case = HardCase(distances, groups, weights, *_question(rng, distances))
    if seed % 3 == 0:
        return replace(case, benefits=(distances <= 250).astype(float), kind="coverage")
    return _kmedian(case, distances.round() if seed % 3 == 1 else distances, None)


def twin_users(seed):
    """Hundreds of users, who share a few places and not always their group. Long sums meet vast cutoffs."""
    rng = np.random.default_rng([6, seed])
    case = (regional, huge_cutoff, head_counts)[seed % 3](seed // 3)
    users = np.arange(len(case.weights))
    place, people = (np.append(users, rng.choice(users, 300)) for _ in range(2))
    people = place if rng.random() < 0.5 else people
    distances = None if case.distances is None else case.distances[place]
    return replace(
        case, benefits=case.benefits[place], groups=case.groups[people], weights=case.weights[people],
        distances=distances,
    )  # fmt: skip


KINDS = (head_counts, regional, narrow_kernel, near_tie, huge_cutoff, twin_sites, twin_users)


def hard_case(seed):
    """The kinds in turn."""
    return KINDS[seed % len(KINDS)](seed // len(KINDS))


def _towns(rng):
    """Distances from towns to the sites among them, each town's region or head counts, and its people."""
    regions, m = rng.integers(2, 6), rng.integers(12, 25)
    region = np.append(
        np.arange(regions), rng.choice(regions, m - regions, p=rng.dirichlet(np.ones(regions)))
    )
    points = rng.uniform(0, 1000, (regions, 2))[region] + rng.normal(0, rng.uniform(40, 150), (m, 2))
    sites = points[rng.permutation(m)[: rng.integers(7, 13)]]
    distances, people = np.linalg.norm(points[:, None] - sites, axis=2), np.ceil(rng.lognormal(7, 1.5, m))
    if rng.random() < 0.25:
        shares = np.where(region[:, None] == np.arange(regions), 0.9, 0.3 * (rng.random((m, regions)) < 0.3))
        return distances, np.ceil(people[:, None] * shares), people
    return distances, region, people


def _question(rng, matrix):
    """k, τ, the required items and the forbidden ones."""
    order, pinned = rng.permutation(matrix.shape[1]).tolist(), rng.random() < 0.2
    k, tau = int(rng.integers(2, min(6, len(order) - 1))), float(rng.choice([0.5, 0.8, 0.9, 0.99, 1, 1]))
    return k, tau, tuple(order[:pinned]), tuple(order[1 : 1 + pinned])


def _kmedian(case, distances, cutoff):
    cutoff = float(distances.max()) if cutoff is None else cutoff
    return replace(case, benefits=np.maximum(cutoff - distances, 0), distances=distances, cutoff=cutoff)
