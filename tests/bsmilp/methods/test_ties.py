"""Under the objective "fairness", f is raised at the g that was found."""

from unittest.mock import patch

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.outcome import Outcome
from bsmilp.methods.rules import Rules
from bsmilp.methods.ties import with_higher_f
from tests.hard_cases import hard_case
from tests.oracles import limited, random_case

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
METHODS = ("exact", "ilp", "enumerate", "bsm-polish")


def as_found():
    return patch("bsmilp.methods.workspace.with_higher_f", lambda problem, found, *_: found)


def hamlets():
    """Site 1 serves half of one hamlet, and 0 and 2 half of the other. Only 2 serves the whole town."""
    covers = [[1, 0, 0], [0, 0, 1], [0, 1, 0], [0, 0, 0], [1, 0, 1], [0, 0, 1]]
    return bsmilp.Coverage(np.array(covers), list("aabbcc"), weights=[1, 1, 1, 1, 50, 50])


@pytest.mark.parametrize("method", METHODS)
def test_the_answer_is_not_needlessly_poor(method):
    with as_found():
        assert set(bsmilp.solve(hamlets(), 2, objective="fairness", method=method).items) == {0, 1}
    result = bsmilp.solve(hamlets(), 2, objective="fairness", method=method)
    assert (set(result.items), result.g, result.f) == ({1, 2}, 0.5, 102 / 104)
    assert "τ = 1" in result.notes[0]


def test_saturate_stays_as_published():
    result = bsmilp.solve(hamlets(), 2, objective="fairness", method="saturate")
    assert (set(result.items), result.notes) == ({0, 1}, ())


def test_a_gap_report_gets_it_and_a_floor_does_not_pay_for_it():
    table = bsmilp.gap_report(hamlets(), 2, objective="fairness", methods=["saturate"]).table
    assert table.set_index("method")["f"].to_dict() == {"exact": 102 / 104, "saturate": 52 / 104}
    with patch("bsmilp.methods.workspace.with_higher_f", side_effect=AssertionError):
        for method in METHODS:
            bsmilp.solve(hamlets(), 2, 0.8, method=method)


def test_from_the_poorest_of_the_fairest_selections_against_brute_force():
    poor = mended = 0
    for seed in range(150):
        case = hard_case(seed // 3) if seed % 3 == 0 else random_case(seed, counts=seed % 3 == 1)
        case = limited(case, seed // 2) if seed % 2 else case
        if not case.selections:
            continue
        problem = Rules(case.k, **case.rules).problem(case.instance)
        f, g = case.scores.T
        start = Outcome.of(problem, case.selections[np.where(g == g.max(), f, np.inf).argmin()])
        found, twin = (with_higher_f(problem, start, Deadline(threads=threads)) for threads in (1, 3))
        assert found.selection == twin.selection
        assert sorted(found.selection) in map(sorted, case.selections)
        assert found.score.g >= start.score.g
        assert found.score.f >= start.score.f
        if start.score.f < (best := f[g == g.max()].max() * (1 - 1e-6)):
            poor, mended = poor + 1, mended + (found.score.f >= best)
    assert mended >= 0.95 * poor > 30


def test_a_vast_cutoff_does_not_hide_a_longer_trip():
    """Site 1 is far better on average, and its g is the same float."""
    distances = [[1000, 1000.01], [990, 0]]
    instance = bsmilp.FacilityLocation.from_distances(distances, "each", cutoff=1e15, weights=[1, 1e6])
    assert bsmilp.solve(instance, 1, objective="fairness").items == (0,)


def test_antelope_valley(data):
    """Five nodes cannot reach every region, so all selections tie at g = 0. The first found has f = 0.054."""
    files = {"graph": data / "antelope-valley/edges-0.csv", "groups": data / "antelope-valley/nodes-0.csv"}
    instance = bsmilp.load(**files, group_column="region", directed=True)
    for method in ("exact", "bsm-polish"):
        assert bsmilp.solve(instance, 5, objective="fairness", method=method).f == 0.146
