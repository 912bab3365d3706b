"""Files that contradict a default: read rightly where they decide, and with a warning where they do not."""

import warnings
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import bsmilp
from bsmilp.paper.data_sets import PAPER_INSTANCES, paper_source
from instances.errors import InputError, InputWarning
from instances.sources.loading import load
from tests.instances.readers.files import groups, quietly, regardless

MEDIAN = {"kernel": "kmedian"}
LONG = {"columns": "a,b,d", **MEDIAN}
LINE = np.abs(np.subtract.outer(*[[0.0, 1, 3, 7, 12]] * 2))


def distances(instance, order=None):
    table = pd.DataFrame(
        instance.geometry.distances_to(range(instance.n_items)), instance.users, instance.items
    )
    return (table if order is None else table.loc[order, order]).to_numpy().tolist()


def trips(pairs, names="12345"):
    return "a,b,d\n" + "".join(f"{names[a]},{names[b]},{LINE[a, b]}\n" for a, b in pairs)


@pytest.mark.parametrize("limit", [99, 5])
@pytest.mark.parametrize("names", ["12345", ["Aston", "Brook", "Carr", "Dale", "Eyot"]])
def test_a_place_is_at_no_distance_from_itself(write, names, limit):
    path = write(trips((pair for pair in permutations(range(5), 2) if LINE[pair] <= limit), names))
    right = np.where(limit >= LINE, LINE, np.inf)
    assert distances(quietly(distances=path, **LONG), list(names)) == right.tolist()
    for own in (0.5, np.inf):
        np.fill_diagonal(right, own)
        assert distances(quietly(distances=path, self_distance=own, **LONG), list(names)) == right.tolist()


def test_numbers_alone_do_not_make_users_and_sites_one(write):
    path = write(trips([(0, 1), (1, 2), (2, 0), (3, 0), (3, 1)]))
    with pytest.warns(InputWarning, match="--self-distance 0"):
        assert distances(load(distances=path, **LONG), ["1"]) == [[np.inf]]
    assert quietly(
        distances=write(trips([(0, 1), (1, 1), (1, 0), (2, 0)]).replace("2,2,0.0", "2,2,4")), **LONG
    )


@pytest.mark.parametrize("keys", [{}, {"blank_unreachable": True}])
def test_a_blank_from_a_place_to_itself(write, keys):
    table = pd.DataFrame(np.where(LINE > 0, LINE, np.nan), list("vwxyz"), list("vwxyz"))
    assert distances(quietly(distances=write(table.to_csv()), **keys, **MEDIAN)) == LINE.tolist()
    long = table.rename_axis("a").melt(ignore_index=False, var_name="b", value_name="d").to_csv()
    assert distances(quietly(distances=write(long), **keys, **LONG)) == LINE.tolist()


def test_each_pair_listed_once(write):
    half = pd.DataFrame(np.where(np.tri(5), LINE, np.nan), list("abcde"), list("abcde"))
    for keys, order in (
        ({"distances": write(trips(combinations(range(5), 2))), **LONG}, list("12345")),
        ({"distances": write(half.to_csv()), "blank_unreachable": True, **MEDIAN}, None),
    ):
        with pytest.warns(InputWarning) as caught:
            load(**keys)
        assert "--symmetric" in str(caught[0].message)
        assert distances(quietly(symmetric=True, **keys), order) == LINE.tolist()


def test_a_sparse_matrix_that_lost_its_diagonal():
    with pytest.warns(InputWarning, match="setdiag"):
        bsmilp.Coverage.from_distances(sparse.csr_array(LINE), radius=3)


@pytest.mark.parametrize(
    ("rows", "flag"),
    [("a b 1\nb c 2\na b 9\n", "; --repeated-edges"), ("a b 1\nb c 2\nb a 9\n", "; --directed")],
)
def test_parallel_edges(write, rows, flag):
    path = write(rows)
    with pytest.warns(InputWarning, match=f"only the last counts{flag}"):
        assert distances(load(graph=path, **MEDIAN))[0] == [0, 9, 11]
    assert distances(quietly(graph=path, repeated_edges="last", **MEDIAN))[0] == [0, 9, 11]
    assert distances(quietly(graph=path, repeated_edges="shortest", **MEDIAN))[0] == [0, 1, 3]
    assert quietly(graph=path).n_items == quietly(graph=write(rows.replace("9", "1")), **MEDIAN).n_items


def test_parallel_streets_in_python():
    streets = nx.MultiDiGraph([(0, 1, {"length": 1}), (0, 1, {"length": 9})])
    build = bsmilp.FacilityLocation.from_graph
    with pytest.warns(InputWarning, match="length='length'"):
        build(streets)
    with pytest.warns(InputWarning, match="repeated_edges='shortest'"):
        assert distances(build(streets, length="length"))[1][0] == 9
    assert distances(build(streets, length="length", repeated_edges="shortest"))[1][0] == 1


@pytest.mark.parametrize("seed", range(25))
def test_reaching_everyone_first(seed):
    rng = np.random.default_rng(seed)
    table = np.where(rng.random((9, 6)) < 0.55, rng.integers(0, 60, (9, 6)), np.inf)
    weights, side = 10 ** rng.integers(0, 5, 9), np.arange(9) % 2
    nearest = [table[:, pair].min(axis=1) for pair in combinations(range(6), 2)]
    means = {
        "utility": lambda trip: np.average(trip, weights=weights),
        "fairness": lambda trip: max(np.average(trip[side == j], weights=weights[side == j]) for j in (0, 1)),
    }
    for reach_everyone in (False, True):
        instance = bsmilp.FacilityLocation.from_distances(
            table, side, weights=weights, reach_everyone=reach_everyone
        )
        for objective, mean in means.items():
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                trip = table[:, bsmilp.solve(instance, 2, objective=objective).items].min(axis=1)
            stranded = (np.isinf(trip) & np.isfinite(table).any(axis=1)).any()
            assert [str(warning.message)[:30] for warning in caught] == [
                "the answer leaves out of reach"
            ] * int(stranded)
            if reach_everyone and (best := min(map(mean, nearest))) < np.inf:
                assert mean(trip) == pytest.approx(best, rel=1e-6)


def test_frontiers_and_reports_tell_of_stranding_too():
    instance = bsmilp.FacilityLocation.from_distances([[1, 6], [1, 6], [np.inf, 7]])
    for run in (bsmilp.frontier, lambda *problem: bsmilp.gap_report(*problem, methods=["greedy"])):
        with pytest.warns(InputWarning, match="--reach-everyone"):
            run(instance, 1)


@pytest.mark.parametrize(
    ("names", "rows", "keys"),
    [
        ("Breitengrad,Längengrad", [(48, 11), (49, 12), (50, 9)], MEDIAN),
        ("centroidLon,centroidLat", [(11, 48), (12, 49), (9, 50)], MEDIAN),
        ("X,Y", [(151.20732, -33.86785), (144.96332, -37.81401), (153.02809, -27.46794)], MEDIAN),
        ("u,v", [(0.5, 1.5), (1.5, 0.5), (-1, 2)], {"kernel": "kmedian", "cutoff": 5000}),
    ],
)
def test_degrees_whatever_they_are_called(write, names, rows, keys):
    frame = pd.DataFrame(rows, columns=names.split(","))
    path = write(frame.to_csv(index=False))
    with pytest.warns(InputWarning, match="--metric haversine"):
        assert load(users=path, features=names, **keys).geometry.metric == "euclidean"
    with pytest.warns(InputWarning, match="metric='haversine'"):
        bsmilp.FacilityLocation.from_points(frame, **keys)
    quietly(users=path, features=names, metric="euclidean", **keys)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1, 100, 1e6])
def test_made_up_points_are_no_degrees(size):
    rng = np.random.default_rng(0)
    for points in (size * rng.random((30, 2)), size * rng.normal(size=(30, 2))):
        assert bsmilp.Coverage.from_points(points, radius=size / 3).n_users == 30


@pytest.mark.parametrize(
    ("radius", "finding"), [(12_000, "every site covers every user"), (0.005, "no site reaches")]
)
def test_a_radius_in_another_unit(radius, finding):
    with pytest.warns(InputWarning, match=finding):
        bsmilp.Coverage.from_distances(LINE, radius=radius)


PLACES = "id,x\n" + "".join(f"t{n},{n}\n" for n in range(8))


def about(name, values):
    return f"id,{name}\n" + "".join(f"t{n},{value}\n" for n, value in enumerate(values))


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (about("black", [50, 60, 450, 0, 0, 1200, 7, 31]), {"group_column": "black"}, "--group-counts"),
        (about("population", [100, 200] * 4), {}, "--weight-column"),
        (about("Bezeichnung", [f"Ort {n}" for n in range(8)]), {}, "--group-column confirms"),
        (about("NAME", [f"Tract {n}" for n in range(8)]), {}, "--group-column confirms"),
    ],
)
def test_a_column_that_is_no_group(write, table, keys, message):
    with pytest.warns(InputWarning, match=message):
        load(users=write(PLACES), features="x", groups=write(table), radius=1, **keys)


def test_a_series_of_counts_is_no_group():
    with pytest.warns(InputWarning, match="pass a DataFrame"):
        bsmilp.Coverage(np.eye(5), pd.Series([50, 0, 450, 1200, 7], name="black"))


def test_one_place_typed_in_two_ways(write):
    text = trips(permutations(range(3), 2), ["St John's", "Mill", "Quay"]).replace(",St John's", ",St John’s")
    with pytest.warns(InputWarning, match="and so are two places"):
        load(distances=write(text), **LONG)


@pytest.mark.parametrize("values", [range(8), [10115, 20095, 80331, 50667] * 2, ["north", "south"] * 4])
def test_codes_are_groups(write, values):
    found = quietly(users=write(PLACES), features="x", groups=write(about("part", values)), radius=1)
    assert groups(found) == list(map(str, values))


@pytest.mark.parametrize(
    ("column", "ids"),
    [
        ("AREA\n309\n259\n192", ["0", "1", "2"]),
        ("index\n0.5\n0.25\n1.5", ["0", "1", "2"]),
        ("share\n12%\n7%\n<5%", ["0", "1", "2"]),
        ("area\nEast\nWest\nHill", ["East", "West", "Hill"]),
        ("tract\n101.01\n101.02\n102", ["101.01", "101.02", "102"]),
    ],
)
def test_a_measurement_is_no_id(write, column, ids):
    text = "".join(f"{cell},{x}\n" for cell, x in zip(column.split("\n"), "x578", strict=True))
    assert list(quietly(users=write(text), features="x", radius=2).users) == ids


@pytest.mark.parametrize(
    "mask", [[0, 1, 0], [False, True, False], np.array([0.0, 1, 0]), pd.Series([1, 1, 0])]
)
def test_a_mask_is_no_list_of_labels(mask):
    with pytest.raises(InputError, match="forbidden takes the labels of items, not a yes or no"):
        bsmilp.solve(bsmilp.Coverage(np.eye(3)), 1, forbidden=mask)


@pytest.mark.parametrize(("size", "mask"), [(2, [1, 0]), (2, pd.Series([0, 1])), (3, {0: 0, 1: 1})])
def test_what_may_be_a_mask(size, mask):
    with pytest.warns(InputWarning, match="required takes the labels"):
        bsmilp.solve(bsmilp.Coverage(np.eye(size)), 2, required=mask)


@pytest.mark.parametrize("method", ["exact", "ilp", "enumerate"])
def test_a_row_of_no_people_is_in_no_group_of_its_own(method):
    instance = bsmilp.FacilityLocation.from_distances(LINE, "each", weights=[1, 0, 2, 3, 0])
    assert list(instance.groups) == [0, 2, 3]
    for k, farthest in ((1, 4), (2, 2)):
        assert bsmilp.solve(instance, k, objective="fairness", method=method).g == 12 - farthest


def test_numbers_too_large_to_use():
    with pytest.raises(InputError, match="too large to add up"):
        bsmilp.Coverage(np.eye(2), weights=[1e308, 1e308])
    with pytest.raises(InputError, match="too large to square"):
        bsmilp.Coverage.from_points([0, 1e200], radius=1)
    with pytest.raises(InputError, match="--radius takes a number"):
        load(users="any.csv", radius=10**400)


def test_no_public_file_gives_a_warning(data):
    census = {
        "group_counts": "white_vap,hispanic_vap,black_vap,native_vap,asian_vap",
        "weight_column": "total_vap",
    }
    sources = {
        "towns/*": {"weight_column": "population", "group_column": "region", "radius": 30_000},
        "precincts/*": {"radius": 10_000, **census},
        "cities/*": {"radius": 400},
        "tsplib/*": {"radius": 1000},
        "spopt-sf/SF_[ds]*": {"radius": 3000},
    }
    for pattern, keys in sources.items():
        paths = sorted(data.glob(pattern))
        assert paths
        for path in paths:
            assert quietly(users=path, **keys).n_users
    for name in PAPER_INSTANCES.keys() - {"mc-dblp", "im-dblp"}:  # their file miscounts its edges
        assert quietly(**paper_source(name, data / "paper").given()).n_users
    assert regardless(users=data / "cities/Bronx.txt", radius=400).population.weights[0] == 8634
