"""Sampling and simulation that a limit ends."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from bsmilp import Influence
from instances.influence import sample as sampling
from instances.influence.merging import distinct_sets
from instances.influence.reverse import Roots, Sets


class Looks:
    """Limits that end after so many looks at the clock."""

    threads = 1

    def __init__(self, looks):
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0

    def share(self, fraction):
        return self


def club(**keywords):
    return Influence(nx.karate_club_graph(), "club", p=0.2, **keywords)


def test_equal_sets_are_counted_whatever_the_order_of_their_members():
    rng = np.random.default_rng(0)
    drawn = [rng.permutation(7)[: rng.integers(2, 8)].astype(np.int32) for _ in range(600)]
    sets = Sets(np.concatenate(drawn), np.array(list(map(len, drawn)), np.int32), np.array([3, 0]))
    members, sizes, copies = distinct_sets(sets, Roots(np.array([5, 6], np.int32), np.array([0.5, 1])), 7)
    found = list(zip(map(frozenset, np.split(members, np.cumsum(sizes)[:-1])), copies, strict=True))
    assert Counter(found) == Counter([(frozenset([5]), 3), *Counter(map(frozenset, drawn)).items()])


@pytest.mark.parametrize("count", [1, 15, 16, 33, 100, 1024, 5001])
def test_the_rounds_draw_each_set_once_and_favour_none(count):
    assert sorted(itertools.chain(*sampling._rounds(count, 12345))) == list(range(count))
    early = (itertools.islice(sampling._rounds(count, chance), 2) for chance in range(512))
    times = Counter(number for rounds in early for numbers in rounds for number in numbers)
    assert len({times[number] for number in range(count)}) == 1


def test_a_sample_that_is_cut_anywhere_is_sound_says_so_and_is_not_kept():
    full, truth = club().for_size(2), club(simulations=200_000).score([0, 33]).group_values
    sizes = set()
    for looks in itertools.count():
        instance = club()
        sample = instance.for_run(2, Looks(looks))
        if not sample.accuracy.cut_short:
            break
        sizes.add(sample.sets_a_group)
        assert sample.population.group_weights == pytest.approx([17, 17])
        assert sample.score([0, 33]).group_values == pytest.approx(truth, abs=2 / sample.sets_a_group**0.5)
        assert sample.accuracy.epsilon >= 0.1 * (full.sets_a_group / sample.sets_a_group) ** 0.5 - 1e-12
        assert instance.for_size(2).fingerprint() == full.fingerprint()
    assert len(sizes) > 5
    assert (sample.fingerprint(), sample.accuracy.epsilon) == (full.fingerprint(), 0.1)
    assert instance.for_run(2, Looks(0)) is sample


def test_simulations_that_are_cut_widen_the_intervals_and_are_not_kept():
    instance = club()
    early, full = instance.estimate([0], Looks(2)), instance.estimate([0])
    assert (early.cut_short_at, full.cut_short_at) == (1250, None)
    assert early.f_interval[0] < full.f_interval[0] < full.f_interval[1] < early.f_interval[1]
    assert full.f_interval == club().estimate([0]).f_interval


def test_long_cascades_give_the_same_in_many_calls():
    estimate = Influence(nx.path_graph(3000), p=1, simulations=2000).estimate([0])
    assert (estimate.score.f, estimate.cut_short_at) == (1, None)
