"""Random floors by group on the hard cases, and what brute force says of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tests.hard_cases import HardCase

SLACK = 1e-9


@dataclass
class Floored:
    """`asked` has an amount for some of the groups, by place. Under k-median, it is a distance."""

    case: HardCase
    asked: dict

    @property
    def keywords(self):
        labels = self.case.instance.groups.tolist()
        name = "min_g" if self.case.distances is None else "max_group_distance"
        return {name: {labels[group]: amount for group, amount in self.asked.items()}}

    def means(self, selections):
        """Selections × levels: the mean utility, or distance, of each group and last of everyone."""
        case = self.case
        if case.distances is None:
            by_user = [case.benefits[:, list(items)].max(axis=1, initial=0) for items in selections]
        else:
            by_user = [case.distances[:, list(items)].min(axis=1, initial=1e200) for items in selections]
        people = np.column_stack([case.counts, case.weights]).astype(np.longdouble)
        return (np.array(by_user, np.longdouble) @ people / people.sum(axis=0)).astype(float)

    def missed(self, selections, slack=SLACK):
        """Selections × the groups that have a floor."""
        means, amounts = self.means(selections)[:, list(self.asked)], np.array(list(self.asked.values()))
        return means < amounts * (1 - slack) if self.case.distances is None else means > amounts * (1 + slack)

    def meeting(self, selections):
        """Those that meet the floors beyond any doubt of rounding."""
        return ~self.missed(selections, 0.99 * SLACK).any(axis=1)

    def may_meet(self, items):
        return not self.missed([items], 1.01 * SLACK).any()

    def is_decided(self, result):
        """Of a run that finished. A cutoff can be so vast that values cannot tell who meets a limit."""
        drowned = self.case.distances is not None and self.case.cutoff > 1e6 * min(
            self.asked.values(), default=1
        )
        return result.status in ("optimal", "infeasible") or (drowned and "cutoff" in result.notes[0])

    @cached_property
    def _sure(self):
        return self.meeting(self.case.selections)

    def check(self, result):
        """Assert that all which a `Result` claims is true, whatever its status."""
        case, sure = self.case, self._sure
        row = case.row_of(result.items)
        assert np.allclose([result.f, result.g], case.scores[row], rtol=1e-12, atol=0)
        assert not result.feasible or self.may_meet(result.items)
        assert result.feasible is not False or not sure[row]
        assert result.feasible or not (result.status == "optimal" or result.settled)
        assert result.status != "infeasible" or not sure.any()
        if not sure.any():
            return
        best = case.scores[sure, 0].max()
        assert result.bound >= best * (1 - 1e-12)
        if result.gap is None:
            return
        if case.distances is None:
            assert best <= result.f * (1 + result.gap + (1e-12 if case.instance.integral else 1e-6))
        else:
            trips = case.trips(case.selections)[:, 0]
            assert trips[sure].min() >= trips[row] * (1 - result.gap - 1e-6)


def floored(case, seed):
    """Floors that one selection just meets, that it meets with room, or that are each another's.

    Some groups get none, and some a floor of 0. The third kind is mostly out of reach, though never far.
    """
    rng = np.random.default_rng([8, seed])
    selections = [items for items in case.selections if items] or case.selections
    means = Floored(case, {}).means(selections)[:, :-1]
    groups, sign = np.arange(means.shape[1]), -1 if case.distances is None else 1
    kind, own = rng.integers(4), means[rng.integers(len(means))]
    if kind == 1:
        own = own * (1 + sign * 0.3 * rng.random(len(own)))
    elif kind == 2:
        own = sign * np.sort(sign * means, axis=0)[rng.integers(len(means) // 8 + 1, size=len(own)), groups]
    elif kind == 3:  # one group asks a little more than that selection gives
        own = own * (1 - sign * 10.0 ** -rng.integers(2, 8) * (groups == rng.choice(groups)))
    if case.distances is None:
        own = own * (rng.random(len(own)) > 0.1)
    named = groups[rng.random(len(own)) >= rng.choice([0, 0, 0.4])]
    return Floored(case, {int(group): float(own[group]) for group in named})
