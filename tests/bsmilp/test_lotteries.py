"""`lottery` against a linear program over all selections, scored by brute force."""

import itertools
import json
import math
import pickle
import signal
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import bsmilp
from approx.base.deadline import Deadline
from bsmilp.exact.lottery import generation, master
from bsmilp.methods.lottery import lottery_answer
from bsmilp.methods.rules import Rules
from tests.oracles import Case, limited, random_case

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")


def best_g(means):
    """Over all lotteries. `means` is selections × groups, and may be minus distances."""
    (count, groups), unit = means.shape, abs(means.max(axis=0).min()) or np.abs(means).max() or 1
    rows = np.column_stack([-means.T / unit, np.ones(groups)])
    bounds = [(0, None)] * count + [(None, None)]
    solved = linprog([0] * count + [-1], rows, np.zeros(groups), [[1] * count + [0]], [1], bounds)
    return -solved.fun * unit


def best_f(f, means, g):
    unit = means.max() or 1
    floors = np.full(means.shape[1], -g / unit)
    return -linprog(-f / unit, -means.T / unit, floors, [[1] * len(f)], [1]).fun * unit


def scores(case):
    f, means = zip(*map(case.values, case.selections), strict=True)
    return np.array(f), np.array(means)


def assert_sound(found, case):
    """What holds for a stopped run too. Returns the best g."""
    best, chances = best_g(scores(case)[1]), np.array(found.probabilities)
    assert len(set(found.selections)) == len(chances)
    assert set(found.selections) <= {tuple(sorted(items)) for items in case.selections}
    assert chances.min() > 0
    assert math.fsum(chances) == pytest.approx(1, abs=2e-16)
    f, means = zip(*map(case.values, found.selections), strict=True)
    assert found.f == pytest.approx(chances @ f, rel=1e-12, abs=0)
    assert list(found.group_values.values()) == pytest.approx(chances @ means, rel=1e-12, abs=0)
    assert found.g == min(found.group_values.values())
    assert found.opt_g <= found.g <= found.bound
    assert found.bound >= best * (1 - 1e-11)
    assert found.opt_g == pytest.approx(case.score(found.fairest.items)[1], rel=1e-9, abs=0)
    assert found.opt_g_bound >= case.optimum("fairness") * (1 - 1e-11)
    if found.status == "optimal":
        assert found.bound <= found.g * (1 + 1e-6)
    return best


def some_case(seed):
    """Half have a budget or quotas, and a third head counts."""
    case = random_case(seed, counts=seed % 9 < 3, each=seed % 5 == 0)
    return limited(case, seed // 2) if seed % 2 else case


def crowded(seed, groups=12):
    """Many groups and few items, so that the lottery takes many rounds."""
    rng = np.random.default_rng(seed)
    kind = ("coverage", "sparse")[seed % 2]
    benefits = (rng.random((40, 14)) < 0.15) | np.eye(40, 14, dtype=bool)
    benefits = benefits * (1.0 if kind == "coverage" else rng.random((40, 14)))
    case = Case(benefits, np.arange(40) % groups, rng.integers(1, 9, 40).astype(float), 3, kind=kind)
    return replace(limited(case, seed + 3), k=3) if seed % 3 else case


def answer(case, deadline):
    problem = Rules(case.k, **case.rules).problem(case.instance)
    return lottery_answer(problem, "highs", None, deadline, 0.0)


@pytest.mark.parametrize("seed", range(90))
def test_it_is_the_linear_programs_optimum_with_the_best_f(seed):
    if not (case := some_case(seed)).selections:
        with pytest.raises(bsmilp.InputError, match="no selection meets"):
            bsmilp.lottery(case.instance, case.k, **case.rules)
        return
    found = bsmilp.lottery(case.instance, case.k, **case.rules)
    best = assert_sound(found, case)
    assert (found.status, found.gap, found.opt_g_proven) == ("optimal", 0, True)
    assert found.opt_g == pytest.approx(case.optimum("fairness"), rel=1e-6, abs=0)
    assert found.f >= best_f(*scores(case), best) * (1 - 1e-6)
    assert len(found.selections) <= case.instance.n_groups + 1
    assert min(found.probabilities) > 1e-6
    assert bool(found.notes) == (best == 0)


@pytest.mark.parametrize("seed", range(6))
def test_it_is_sound_wherever_it_is_stopped(seed):
    case, statuses = crowded(seed), set()
    for polls in (0, 3, 20, 60, 200, 600, 10**9):
        counter = itertools.count()
        found = answer(case, Deadline(until=lambda: next(counter) >= polls))  # noqa: B023
        assert_sound(found, case)
        statuses.add(found.status)
    assert statuses == {"stopped", "optimal"}


@pytest.mark.parametrize("seed", range(6))
def test_exact_pricing_needs_no_heuristics(seed, monkeypatch):
    monkeypatch.setattr(generation.Generation, "_guesses", lambda *_: [])
    found = answer(case := crowded(seed, groups=5), Deadline())
    assert_sound(found, case)
    assert found.status == "optimal"


@pytest.mark.parametrize("seed", [0, 3, 6, 9])
def test_a_wrong_master_gives_no_wrong_proof(seed, monkeypatch):
    solve, rng = master.Master.solve, np.random.default_rng(seed)

    def wrong(*arguments):
        return master.Solution(*(part * rng.uniform(0.5, 1, len(part)) for part in solve(*arguments)))

    monkeypatch.setattr(master.Master, "solve", wrong)
    found = answer(case := crowded(seed), Deadline())
    assert_sound(found, case)
    assert (found.status, found._stuck) == ("stopped", True)


def test_limits_and_ctrl_c_give_an_answer():
    case, heard = crowded(0), []
    assert_sound(at_once := bsmilp.lottery(case.instance, 3, time_limit=0), case)
    assert "stopped; no lottery's g exceeds" in repr(at_once)
    assert_sound(near := bsmilp.lottery(case.instance, 3, mip_gap=0.3), case)
    assert near.gap <= 0.3

    def interrupt(news):
        heard.append(news)
        if sum(own.task == "lottery" for own in heard) == 3:
            signal.raise_signal(signal.SIGINT)

    best = assert_sound(cut := bsmilp.lottery(case.instance, 3, progress=interrupt), case)
    assert (at_once.status, cut.status, heard[-1].measure) == ("stopped", "stopped", "g")
    assert heard[-1].value <= best <= heard[-1].bound


@pytest.mark.parametrize("cutoff", [None, 3.0, 1e3, 1e5, 1e9, 1e18])
@pytest.mark.parametrize("seed", range(4))
def test_k_median_is_proven_in_distance(seed, cutoff):
    rng = np.random.default_rng(seed)
    distances, groups = rng.uniform(1, 9, (12, 8)), np.arange(12) % (12 if seed % 2 else 4)
    distances[seed, 7] = 0
    distances[:, 2:][rng.random((12, 6)) < 0.3 * (seed > 1)] = np.inf
    instance = bsmilp.FacilityLocation.from_distances(distances, groups, cutoff=cutoff)

    def trips(items):
        nearest = distances[:, items].min(axis=1, initial=instance.kmedian_cutoff)
        return np.bincount(groups, nearest) / np.bincount(groups)

    means = np.array([trips(items) for items in itertools.combinations(range(8), 2)])
    least = -best_g(-means[means.max(axis=1) < 1e7])  # the others could have a chance of a millionth at most
    found = bsmilp.lottery(instance, 2)
    reached = np.array(found.probabilities) @ [trips(items) for items in found.selections]
    assert found.status == "optimal"
    assert list(found.group_distances.values()) == pytest.approx(reached, rel=1e-12)
    assert reached.max() * (1 - 1e-6) <= found.distance_bound <= least * (1 + 1e-11)
    assert found.bound >= instance.kmedian_cutoff - least * (1 + 1e-11)
    assert f"at most {reached.max():.4g} for any group" in repr(found)
    assert bsmilp.lottery(instance, 2, time_limit=0).distance_bound <= least


def test_a_group_that_can_get_next_to_nothing():
    found = bsmilp.lottery(bsmilp.FacilityLocation(np.diag([1e-30, 1, 3e-30]), "each"), 1)
    assert found.status == "optimal"
    assert found.g == pytest.approx(0.75e-30, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_a_narrow_kernel_spreads_the_groups_over_a_hundred_digits(seed):
    users, sites = np.split(np.random.default_rng(seed).random((24, 2)), [17])
    found = bsmilp.lottery(bsmilp.FacilityLocation.from_points(users, sites, "each", scale=0.002), 1)
    gets = np.exp(-np.linalg.norm(users - sites[:, None], axis=2) / 0.002)
    # No group exceeds its best, and some lottery gives each its best with a chance in inverse proportion.
    assert 1 / (1 / gets.max(axis=0)).sum() <= found.bound <= gets.max(axis=0).min() * (1 + 1e-6)
    assert found.status == "optimal"


def test_one_selection_is_enough_for_one_group():
    found = bsmilp.lottery(bsmilp.Coverage.from_graph(nx.karate_club_graph()), 2)
    assert (found.probabilities, found.g, found.opt_g, found.status) == ((1.0,), 31 / 34, 31 / 34, "optimal")


def test_hundreds_of_groups_on_any_number_of_threads():
    ring = bsmilp.lottery(bsmilp.Coverage.from_graph(nx.circulant_graph(200, range(1, 13)), "each"), 2)
    assert (ring.status, ring.opt_g, ring.g) == ("optimal", 0, pytest.approx(2 * 25 / 200, rel=1e-6))
    points = bsmilp.Coverage.from_points(np.random.default_rng(0).random((200, 2)), groups="each", radius=0.2)
    one, two = (bsmilp.lottery(points, 3, threads=threads) for threads in (1, 2))
    assert one.status == "optimal"
    assert (one.selections, one.probabilities) == (two.selections, two.probabilities)
    assert "the 30 worst off of 200 groups" in repr(one)


@pytest.mark.parametrize("monotone", [True, False])
def test_a_users_function_is_enumerated(monotone):
    gives = np.random.default_rng(1).random((5, 7)) ** 4

    def utility(items):
        total = gives[:, items].sum(axis=1)
        return np.sqrt(total) if monotone else np.sin(3 * total) ** 2

    found = bsmilp.lottery(bsmilp.CustomUtility(utility, 7, "each", check=False), 3)
    best = best_g(np.array([utility(items) for items in itertools.combinations(range(7), 3)]))
    assert (found.status, found.g) == ("optimal", pytest.approx(best, rel=1e-6))


def test_influence_is_proven_on_the_sample_and_estimated_afresh():
    instance = bsmilp.Influence(nx.path_graph(9), np.arange(9) // 3, p=0.3, epsilon=0.5, simulations=2000)
    found, sample = bsmilp.lottery(instance, 1), instance.for_size(1)
    best = best_g(np.array([sample.score([node]).group_values for node in range(9)]))
    assert (found.status, found.sample_g) == ("optimal", pytest.approx(best, rel=1e-6))
    reach = 0.3 ** np.abs(np.subtract.outer([node for (node,) in found.selections], np.arange(9)))
    truth = (found.probabilities @ reach).reshape(3, 3).mean(axis=1)
    assert found.g != found.sample_g
    assert found.g_interval[0] <= truth.min() <= found.g_interval[1] < found.g_interval[0] + 0.02
    assert found.f_interval[0] <= truth.mean() <= found.f_interval[1]
    assert "status and bound are for these" in repr(found)
    hurried = bsmilp.lottery(bsmilp.Influence(nx.path_graph(9), np.arange(9) // 3), 1, time_limit=0)
    assert (hurried.status, hurried.gap, hurried.opt_g_proven) == ("stopped", None, False)
    assert "cut short" in hurried.notes[0]


def test_it_prints_draws_and_pickles_without_its_instance(tmp_path):
    table = pd.DataFrame([[1, 0], [0, 0.25]], ["<b>", "south"], ["$a$", "z"])
    found = bsmilp.lottery(bsmilp.FacilityLocation(table, "each").with_costs([1, 2]), budget=2)
    assert found.table.to_dict("list") == {
        "probability": pytest.approx([0.8, 0.2]),
        "f": [0.125, 0.5],
        "g": [0, 0],
        "items": [("z",), ("$a$",)],
        "cost": [2, 1],
    }
    assert found.groups["expected_utility"].to_dict() == pytest.approx({"<b>": 0.2, "south": 0.2})
    assert "80.00%" in repr(found)
    assert "&lt;b&gt;" in found._repr_html_()
    assert "<b>" not in found._repr_html_()
    assert 140 < sum(found.draw(seed).items == ("z",) for seed in range(200)) < 180
    (path := tmp_path / "lottery.pickle").write_bytes(stored := pickle.dumps(found))
    assert b"FacilityLocation" not in stored
    for again in (pickle.loads(stored), bsmilp.load_pickle(path)):
        assert (again, repr(again)) == (found, repr(found))
    record = found.to_dict()
    assert json.loads(json.dumps(record)) == record
    assert (record["selections"], record["budget"], record["opt_g"]) == ([["z"], ["$a$"]], 2, 0)


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"tau": 0.5}, bsmilp.InputError, "takes no tau: it has the best g"),
        ({"method": "greedy"}, bsmilp.InputError, "takes no method"),
        ({"mip_gap": -1}, bsmilp.InputError, "mip_gap must be"),
        ({"k": None}, bsmilp.InputError, "say what limits"),
        ({"bugdet": 3}, TypeError, "unexpected keyword argument 'bugdet'"),
    ],
)
def test_refusals_give_the_reason(keywords, error, words):
    with pytest.raises(error, match=words):
        bsmilp.lottery(bsmilp.example("paper"), **{"k": 2} | keywords)


@pytest.mark.parametrize(("k", "g", "opt_g"), [(3, 0.0801963, 0), (10, 0.2226350, 0.1374408)])
def test_antelope_valley(data, k, g, opt_g):
    edges, nodes = (data / "antelope-valley" / f"{name}-0.csv" for name in ("edges", "nodes"))
    found = bsmilp.lottery(bsmilp.load(graph=edges, groups=nodes, group_column="region", directed=True), k)
    assert (found.status, found.g) == ("optimal", pytest.approx(g, abs=1e-7))
    assert found.opt_g - 1e-7 <= opt_g <= found.opt_g_bound + 1e-7
