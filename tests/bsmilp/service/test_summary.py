import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import bsmilp

INF = math.inf
DISTANCES = pd.DataFrame(
    [[1, 4, 9], [6, 2, 9], [3, 3, 9], [8, 7, 0], [INF, INF, 5]], list("vwxyz"), ["A", "B", "C"]
)
GROUPS, PEOPLE = ["n", "n", "s", "s", "s"], [10, 30, 5, 15, 20]


def test_people_and_distances_by_hand():
    instance = bsmilp.Coverage.from_distances(DISTANCES, GROUPS, radius=3, weights=PEOPLE)
    service = bsmilp.describe_service(instance, ["B", "A"])
    assert service.groups.to_dict("list") == {
        "people": [40, 40],
        "covered": [40, 5],
        "covered_share": [1, 1 / 8],
        "unreachable": [0, 20],
        "mean_distance": [70 / 40, 120 / 20],
        "largest_distance": [2, 7],
        "mean_utility": [1, 1 / 8],
    }
    assert service.overall.tolist() == [80, 45, 45 / 80, 20, 190 / 60, 7, 45 / 80]
    assert (service.f, service.g) == (45 / 80, 1 / 8)
    assert service.assignments["site"].tolist() == ["A", "B", "A", "B", None]
    assert service.assignments["distance"].tolist() == [1, 2, 3, 7, INF]
    assert service.assignments["covered"].tolist() == [True, True, True, False, False]
    assert service.sites["people"].to_dict() == {"B": 45, "A": 15}
    assert "leave out the unreachable" in repr(service)
    assert "within 3 of" in repr(service)


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_plain_loops(seed):
    rng = np.random.default_rng(seed)
    users, sites, weights = rng.random((30, 2)), rng.random((8, 2)), rng.integers(0, 5, 30).astype(float)
    groups, weights[:3] = np.arange(30) % 3, 1
    instance = [
        bsmilp.Coverage.from_points(users, sites, groups, radius=0.3, weights=weights),
        bsmilp.FacilityLocation.from_points(
            users, sites, groups, kernel="kmedian", cutoff=0.3, weights=weights
        ),
    ][seed % 2]
    chosen = rng.choice(8, 3, replace=False).tolist()
    service = bsmilp.describe_service(instance, chosen)
    nearest = [min((math.dist(user, sites[site]), site) for site in chosen) for user in users]
    assert service.assignments["site"].tolist() == [site for _, site in nearest]
    for group, row in service.groups.iterrows():
        members = [(weights[u], nearest[u][0]) for u in range(30) if groups[u] == group and weights[u]]
        assert row["covered"] == sum(weight for weight, distance in members if distance <= 0.3)
        assert row["mean_distance"] == pytest.approx(sum(w * d for w, d in members) / row["people"])
        assert row["largest_distance"] == pytest.approx(max(distance for _, distance in members))
    evaluation = bsmilp.evaluate(instance, chosen)
    assert (service.f, service.g) == (evaluation.f, evaluation.g)


def test_the_farthest_user_counts_as_served_under_the_default_cutoff():
    service = bsmilp.describe_service(bsmilp.FacilityLocation.from_distances([[0, 1], [5, 2]]), [0])
    assert service.assignments["utility"].tolist() == [5, 0]
    assert service.overall["covered"] == 2
    assert "covered" not in repr(service)


def test_haversine_is_shown_in_kilometres():
    instance = bsmilp.FacilityLocation.from_points([[0, 0], [0, 1]], kernel="kmedian", metric="haversine")
    assert "111.2 km" in repr(bsmilp.describe_service(instance, [0]))


@pytest.mark.parametrize("held", [np.array, sparse.csr_array])
def test_bare_benefits_go_to_the_best_item(held):
    instance = bsmilp.FacilityLocation(held([[1.0, 3, 9], [2, 2, 0], [0, 0, 1]]))
    service = bsmilp.describe_service(instance, [1, 0])
    assert service.assignments["site"].tolist() == [1, 0, None]
    assert "distance" not in repr(service)
    assert service.overall["covered"] == 2


def test_a_selected_node_serves_itself():
    service = bsmilp.describe_service(bsmilp.Coverage.from_graph(nx.path_graph(4)), [0, 1])
    assert service.assignments["site"].tolist() == [0, 1, 1, None]


def test_influence_counts_expected_people():
    service = bsmilp.describe_service(bsmilp.Influence(nx.path_graph(3), p=0.5), [0])
    assert service.overall["covered"] == pytest.approx(1.75, abs=0.05)
    assert service.overall["covered"] == pytest.approx(3 * service.f)
    assert service.sites is None
    assert list(service.assignments) == ["group", "people", "utility"]


def test_a_custom_utility_has_no_sites():
    instance = bsmilp.CustomUtility(lambda items: [math.sqrt(len(items)), 0], 3)
    service = bsmilp.describe_service(instance, [0, 2])
    assert (service.overall["covered"], service.sites) == (1, None)


def test_no_items_serve_nobody():
    service = bsmilp.describe_service(bsmilp.Coverage.from_distances(DISTANCES, radius=3), [])
    assert service.overall["unreachable"] == 5
    assert json.loads(json.dumps(service.to_dict(), allow_nan=False))["overall"]["mean_distance"] is None
    assert "nan" not in repr(service)


def test_nearly_everyone_is_not_shown_as_everyone():
    instance = bsmilp.Coverage([[1], [0]], weights=[1e6, 1])
    assert "99.9%" in repr(bsmilp.describe_service(instance, [0]))


def test_many_groups_show_the_worst_off():
    instance = bsmilp.FacilityLocation(np.arange(100.0, 0, -1)[:, None], "each")
    lines = repr(bsmilp.describe_service(instance, [0])).splitlines()
    assert lines[1].startswith("99 ")
    assert lines[1].endswith("g = 1")
    assert lines[-1] == "These are the 12 worst off of 100 groups."


def test_labels_stay_text():
    instance = bsmilp.Coverage.from_distances([[1], [2]], ["<b>x", "\x1b[2J"], radius=1, items=["<i>\n"])
    service = bsmilp.describe_service(instance, ["<i>\n"])
    assert "\x1b" not in repr(service)
    assert "<i>\\n" in repr(service)
    assert "&lt;b&gt;x" in service._repr_html_()
    assert "<i>" not in service._repr_html_()


def test_an_unknown_item_is_refused():
    with pytest.raises(bsmilp.InputError, match="unknown item 'v9'"):
        bsmilp.describe_service(bsmilp.example("paper"), ["v9"])
