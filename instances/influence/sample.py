"""Influence as coverage: the users are reverse-reachable sets, and a node covers the sets that hold it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import sparse

from instances.base.arrays import Floats, Ints, read_only
from instances.base.labels import as_index
from instances.base.limits import UNLIMITED, Allowed, Limits, Unlimited
from instances.coverage import Coverage
from instances.influence.imm import sample_size
from instances.influence.merging import distinct_sets
from instances.influence.reverse import Roots, Sets, as_rows, draw, require_room
from instances.influence.simulation import Simulator
from instances.influence.streams import SAMPLE, family
from instances.instance import Accuracy, Estimate
from instances.population import Population

SAME_SAMPLES_SINCE = "0.1.0"
"""The first release that draws these sets from a seed. Change it with them: studies keep proofs by it."""

_LEAST_SETS = 16  # a group gets about so many whatever the time: fewer return sooner, and say less
_SHARE_OF_SIZING = 0.6  # on the paper's graphs, finding the number of sets takes less than drawing them


class InfluenceSample(Coverage):
    """What the algorithms see of an `Influence`. `score` is on the sample, and `estimate` is independent.

    Roots are spread over each group by its users' weights or head counts.
    A set weighs its group's weight over `sets_a_group`. A group's equal sets are one user.
    With head counts f does not follow from the groups, so everyone gets a sample too.
    """

    sets_a_group: int
    _simulator: Simulator

    @classmethod
    def draw(
        cls, simulator: Simulator, k: int, epsilon: float, limits: Limits, allowed: Allowed | None = None
    ) -> InfluenceSample:
        """Draw a sample that is large enough to choose `k` nodes on, or as much of it as time allows."""
        diffusion, people, seed = simulator.diffusion, simulator.population, simulator.seed
        sampled = (people.group_matrix if people.counts is None else people.level_matrix).tocsc()
        groups = [Roots.of(sampled, group) for group in range(sampled.shape[1])]
        count, sized = sample_size(
            diffusion, groups, k, epsilon, seed, limits.share(_SHARE_OF_SIZING), allowed
        )
        parts, drawn = _draw_rounds(simulator, groups, count, limits)
        members, sizes, weights = [], [], []
        for group, roots in enumerate(groups):
            held, lengths, copies = distinct_sets(Sets.joined(parts.pop(group)), roots, len(people.users))
            members.append(held)
            sizes.append(lengths)
            weights.append(copies * (people.level_weights[group] / drawn))
        covers = as_rows(np.concatenate(members), np.concatenate(sizes), len(people.users)).tocsc()
        group_of = np.repeat(np.arange(len(groups), dtype=np.int32), [len(part) for part in weights])
        sample = cls.assemble(_sets_as_users(people, group_of, np.concatenate(weights)), people.users, covers)
        sample.sets_a_group, sample._simulator = drawn, simulator
        # IMM's number of sets goes with 1 / ε².
        sample.accuracy = Accuracy(epsilon * math.sqrt(count / drawn), not sized or drawn < count)
        return sample

    def estimate(self, selection: Sequence[int], limits: Limits = UNLIMITED) -> Estimate:
        return self._simulator.estimate(selection, limits)

    def _content(self) -> Iterable[object]:
        return [*super()._content(), *self._simulator.content()]


def _draw_rounds(
    simulator: Simulator, groups: list[Roots], count: int, limits: Limits
) -> tuple[dict[int, list[Sets]], int]:
    """Each group's sets from the rounds that all groups finished, and their number."""
    # Fresh sets: reusing those that fixed their number would void IMM's proof (Chen 2018).
    keys = [family(simulator.seed, SAMPLE, group) for group in range(len(groups))]
    parts, drawn, members = {group: list[Sets]() for group in range(len(groups))}, 0, 0
    for numbers in _rounds(count, int(keys[0])):
        batches, allowed = [], limits if drawn else Unlimited(limits.threads)
        for roots, key in zip(groups, keys, strict=True):
            batch = draw(simulator.diffusion, roots, count, key, numbers, allowed)
            if batch is None:
                return parts, drawn
            batches.append(batch)
            require_room(members := members + len(batch.members))
        for group, batch in enumerate(batches):
            parts[group].append(batch)
        drawn += len(numbers)
    return parts, drawn


def _rounds(count: int, chance: int) -> Iterator[range]:
    """All numbers below `count`, in rounds that each double what came before.

    After any round the numbers so far are evenly spaced from a random start, so they favour no roots.
    """
    step = 1 << max(0, (count // _LEAST_SETS).bit_length() - 1)
    yield range(chance % step, count, step)
    while step > 1:
        yield range((chance + step // 2) % step, count, step)
        step //= 2


def _sets_as_users(people: Population, level_of: Ints, weights: Floats) -> Population:
    users, groups = as_index(range(len(weights))), people.groups
    if people.counts is None:
        return Population(users, groups, read_only(level_of), read_only(weights))
    grouped = np.flatnonzero(level_of < len(groups))
    counts = sparse.csr_array((weights[grouped], (grouped, level_of[grouped])), (len(users), len(groups)))
    return Population(users, groups, None, read_only(np.where(level_of < len(groups), 0.0, weights)), counts)
