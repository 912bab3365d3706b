"""Influence as coverage: the users are reverse-reachable sets, and a node covers the sets that hold it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from instances.arrays import Floats, Ints, read_only
from instances.coverage import Coverage
from instances.influence.imm import sample_size
from instances.influence.reverse import Roots, as_rows, draw, require_room
from instances.influence.simulation import Simulator
from instances.influence.streams import SAMPLE, family
from instances.instance import Estimate
from instances.labels import as_index
from instances.population import Population


class InfluenceSample(Coverage):
    """What the algorithms see of an `Influence`. `score` is on the sample, and `estimate` is independent.

    A set weighs its group's weight over `sets_a_group`. The sets that hold only one node are one user.
    With head counts f does not follow from the groups, so everyone gets a sample too.
    """

    sets_a_group: int
    _simulator: Simulator

    @classmethod
    def draw(cls, simulator: Simulator, k: int, epsilon: float) -> InfluenceSample:
        """Draw a sample that is large enough to choose `k` nodes on."""
        diffusion, people, seed = simulator.diffusion, simulator.population, simulator.seed
        sampled = (people.group_matrix if people.counts is None else people.level_matrix).tocsc()
        groups = [Roots.of(sampled, group) for group in range(sampled.shape[1])]
        count = sample_size(diffusion, groups, k, epsilon, seed)
        members, sizes, weights = [], [], []
        for group, roots in enumerate(groups):
            # Fresh sets: reusing those that fixed their number would void IMM's proof (Chen 2018).
            sets = draw(diffusion, roots, count, family(seed, SAMPLE, group))
            alone = sets.lone > 0
            members += [roots.nodes[alone], sets.members]
            sizes += [np.ones(alone.sum(), np.int32), sets.sizes]
            copies = np.append(sets.lone[alone], np.ones(len(sets.sizes)))
            weights.append(copies * (people.level_weights[group] / count))
            require_room(sum(map(len, members)))
        covers = as_rows(np.concatenate(members), np.concatenate(sizes), len(people.users)).tocsc()
        group_of = np.repeat(np.arange(len(groups), dtype=np.int32), [len(part) for part in weights])
        sample = cls.assemble(_sets_as_users(people, group_of, np.concatenate(weights)), people.users, covers)
        sample.sets_a_group, sample._simulator = count, simulator
        return sample

    def estimate(self, selection: Sequence[int]) -> Estimate:
        return self._simulator.estimate(selection)

    def _content(self) -> Iterable[object]:
        return [*super()._content(), *self._simulator.content()]


def _sets_as_users(people: Population, level_of: Ints, weights: Floats) -> Population:
    users, groups = as_index(range(len(weights))), people.groups
    if people.counts is None:
        return Population(users, groups, read_only(level_of), read_only(weights))
    grouped = np.flatnonzero(level_of < len(groups))
    counts = sparse.csr_array((weights[grouped], (grouped, level_of[grouped])), (len(users), len(groups)))
    return Population(users, groups, None, read_only(np.where(level_of < len(groups), 0.0, weights)), counts)
