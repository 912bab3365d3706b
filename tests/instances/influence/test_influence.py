import itertools
import math

import networkx as nx
import numpy as np
import pytest

import bsmilp
from bsmilp import Influence, InputError, InputWarning

NODES = 5
GROUPS, WEIGHTS = np.array([0, 1, 0, 1, 1]), np.array([1, 3, 2, 0, 0.5])
SELECTIONS = [(0,), (3,), (1, 4)]


def live_edge_outcomes(chances, by_threshold):
    """Every set of live edges, with its probability."""
    if by_threshold:
        into = [[(edge, p) for edge, p in chances.items() if edge[1] == node] for node in range(NODES)]
        options = [[*edges, (None, 1 - sum(p for _, p in edges))] for edges in into]
    else:
        options = [[(edge, p), (None, 1 - p)] for edge, p in chances.items()]
    for outcome in itertools.product(*options):
        yield [edge for edge, _ in outcome if edge], math.prod(p for _, p in outcome)


def exact_activation(chances, by_threshold, seeds):
    activation = np.zeros(NODES)
    for live, probability in live_edge_outcomes(chances, by_threshold):
        reached = set(seeds)
        while more := {v for u, v in live if u in reached} - reached:
            reached |= more
        activation[list(reached)] += probability
    return activation


def group_means(activation):
    return np.bincount(GROUPS, WEIGHTS * activation) / np.bincount(GROUPS, WEIGHTS)


def tiny_case(seed, kind):
    """An instance's graph and keywords, and the chance of each directed edge."""
    rng, directed = np.random.default_rng(seed), seed % 2 == 0
    graph = nx.gnm_random_graph(NODES, 9 if directed else 5, seed, directed)
    for _, _, values in graph.edges(data=True):
        values["p"] = rng.choice([0, 0.1, 0.5, 0.9, 1]) if kind == "ic edges" else rng.uniform(0, 0.25)
    arcs = graph.to_directed()
    chance = {
        "ic": lambda u, v: 0.35,
        "wc": lambda u, v: 1 / arcs.in_degree(v),
        "lt": lambda u, v: 1 / arcs.in_degree(v),
    }.get(kind, lambda u, v: arcs[u][v]["p"])
    chances = {edge: chance(*edge) for edge in arcs.edges}
    noisy = (nx.MultiDiGraph if directed else nx.MultiGraph)(graph)
    noisy.add_edges_from([(0, 0, {"p": 0.2}), next(iter(graph.edges(data=True)))])
    p = "p" if kind.endswith("edges") else 0.35 if kind == "ic" else 0.1
    return noisy, {"model": kind[:2], "p": p, "weights": WEIGHTS}, chances


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["ic", "ic edges", "wc", "lt", "lt edges"])
def test_simulation_and_sample_match_the_exact_spread(kind, seed):
    graph, keywords, chances = tiny_case(seed, kind)
    instance = Influence(graph, GROUPS, simulations=40_000, epsilon=0.04, seed=seed, **keywords)
    sample = instance.for_size(2)
    assert sample.population.group_weights == pytest.approx(instance.population.group_weights)
    for seeds in SELECTIONS:
        exact = exact_activation(chances, kind.startswith("lt"), seeds)
        variance = np.maximum(exact * (1 - exact), 0)
        assert (abs(instance.utilities(seeds) - exact) <= 4.5 * np.sqrt(variance / 40_000) + 1e-9).all()
        means = group_means(exact)
        error = np.sqrt(np.maximum(means * (1 - means), 0) / sample.sets_a_group)
        assert (abs(sample.score(seeds).group_values - means) <= 4.5 * error + 1e-9).all()


def test_the_intervals_hold_the_truth_95_times_in_100():
    graph, keywords, chances = tiny_case(1, "ic")
    exact = exact_activation(chances, False, [3])
    truth = np.array([np.average(exact, weights=WEIGHTS), *group_means(exact), group_means(exact).min()])
    held = []
    for seed in range(400):
        found = Influence(graph, GROUPS, simulations=500, seed=seed, **keywords).estimate([3])
        low, high = np.vstack([found.f_interval, found.group_intervals, found.g_interval]).T
        held.append((low <= truth) & (truth <= high))
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.035)


@pytest.mark.parametrize(("size", "p"), [(1, 0.001), (2, 0.001), (1, 0.0004), (1, 0.999)])
def test_the_intervals_hold_with_many_groups_and_rare_events(size, p):
    # The hub reaches each leaf with the chance p, so that is g, and the value of every group but the hub's.
    star, groups = nx.star_graph(200 * size), (np.arange(200 * size + 1) + size - 1) // size
    found = [Influence(star, groups, p=p, seed=seed).estimate([0]) for seed in range(10)]
    assert sum(low <= p <= high for low, high in (estimate.g_interval for estimate in found)) >= 8
    low, high = np.vstack([estimate.group_intervals[1:] for estimate in found]).T
    assert np.mean((low <= p) & (p <= high)) > 0.94


def test_an_outcome_that_never_varied_is_not_called_certain():
    estimate = Influence(nx.path_graph(2), "each", p=1e-9, simulations=1000).estimate([0])
    assert estimate.group_intervals.ravel() == pytest.approx([0.997, 1, 0, 0.003], abs=1e-4)


@pytest.mark.parametrize("model", ["ic", "wc", "lt"])
def test_the_seed_fixes_the_answer_at_any_thread_count(model, monkeypatch):
    graph, weights = nx.karate_club_graph(), np.random.default_rng(0).random(34)

    def answer(threads, seed):
        monkeypatch.setattr("instances.kernels.jit.available_threads", lambda: threads)
        instance = Influence(graph, "club", model=model, weights=weights, epsilon=0.04, seed=seed)
        estimate = instance.estimate([0, 5, 33])
        return instance.for_size(2).fingerprint(), estimate.score.f, estimate.group_intervals.tolist()

    assert answer(1, 0) == answer(3, 0)
    assert answer(1, 0)[1] != answer(1, 1)[1]


def test_the_sample_has_the_size_that_imm_asks_for():
    # With no live edges the optimum of the large group is k / 990, and the small one gets as many sets.
    n, k, epsilon, greedy = 1000, 5, 0.5, 1 - 1 / math.e
    sample = Influence(nx.empty_graph(n), np.arange(n) < 10, epsilon=epsilon).for_size(k)
    odds = math.log(2 * 2 * 2 * n)
    root = greedy * math.sqrt(odds) + math.sqrt(greedy * (math.log(math.comb(n, k)) + odds))
    assert sample.sets_a_group == pytest.approx(2 * root**2 / epsilon**2 / (k / 990), abs=1)
    assert sample.score([0, 500]).group_values == pytest.approx([1 / 990, 1 / 10], rel=0.01)


def test_the_size_follows_a_lower_bound_on_the_optimum():
    # Both graphs have 200 nodes, and the best seed reaches a fifth of one and 1/200 of the other.
    star = nx.star_graph(39)
    star.add_nodes_from(range(200))
    sets, most = (Influence(graph, p=1).for_size(1).sets_a_group for graph in (star, nx.empty_graph(200)))
    assert 1 <= sets / (most / 40) <= 1.25


def test_results_are_chosen_on_the_sample_and_reported_from_simulation():
    instance = Influence(nx.karate_club_graph(), "club")
    result = bsmilp.solve(instance, 2, objective="utility", method="enumerate")
    assert sorted(result.items) == [0, 33]
    assert (
        result.f == bsmilp.evaluate(instance, [33, 0]).f == pytest.approx(instance.utilities([0, 33]).mean())
    )
    assert result.sample_f == instance.for_size(2).score([0, 33]).f != result.f


def test_a_p_that_is_not_used_warns():
    with pytest.warns(InputWarning, match="no effect"):
        Influence(nx.path_graph(2), p=0.5, model="wc")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"p": 1.5}, "p must be"),
        ({"p": None}, "p must be"),
        ({"p": {(0, 1): 0.1, (1, 2): 0.1}}, "each of the 2 edges"),
        ({"p": [0.1]}, "each of the 2 edges"),
        ({"p": [0.1, np.nan]}, r"edge \(1, 2\) has nan"),
        ({"p": "chance"}, "no edge has the attribute 'chance'"),
        ({"p": [0.6, 0.6], "model": "lt"}, "into 1 add up to 1.2"),
        ({"p": [0.6, 0.6], "model": "wc"}, "'ic' takes a probability an edge"),
        ({"model": "sir"}, "model must be"),
        ({"epsilon": 0}, "epsilon must be"),
        ({"simulations": 1}, "simulations must be"),
        ({"seed": None}, "seed must be"),
    ],
)
def test_bad_settings_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        Influence(nx.path_graph(3), **keywords)
