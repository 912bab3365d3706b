import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from bsmilp import Coverage, FacilityLocation, InputError, InputWarning

INF = np.inf
DISTANCES = np.array([[0, 5, INF], [2, INF, 8], [INF, INF, INF]])
BERLIN, PARIS, SAN_FRANCISCO = (52.52, 13.405), (48.8566, 2.3522), (37.77, -122.42)


def haversine(users, sites):
    (lat1, lon1), (lat2, lon2) = np.radians(users).T[:, :, None], np.radians(sites).T[:, None, :]
    half = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6_371_008.8 * np.arcsin(np.sqrt(half))


def stored(distances):
    places = np.nonzero(np.isfinite(distances))
    return sparse.coo_array((distances[places], places), shape=distances.shape)


def sparse_frame(distances):
    return pd.DataFrame(distances).astype(pd.SparseDtype(float, 0))


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, pd.DataFrame, stored, sparse_frame])
def test_a_table_means_the_same_in_every_form(form):
    table, groups = form(DISTANCES), ["b", "a", "b"]
    coverage = Coverage.from_distances(table, groups, radius=5)
    assert coverage.columns.toarray().tolist() == [[1, 1, 0], [1, 0, 0], [0, 0, 0]]
    assert (coverage.geometry.distances_to([2, 0]) == DISTANCES[:, [2, 0]]).all()
    median = FacilityLocation.from_distances(table, groups)
    assert median.columns.toarray().tolist() == [[8, 3, 0], [6, 0, 0], [0, 0, 0]]
    assert median.geometry.cutoff == 8
    assert FacilityLocation.from_distances(table, groups, cutoff=3).utilities([0, 1]).tolist() == [3, 1, 0]
    rbf = FacilityLocation.from_distances(table, groups, kernel="rbf", scale=2)
    assert np.allclose(rbf.columns.toarray(), np.exp(-DISTANCES / 2))


def test_the_radius_is_inclusive_in_the_tables_own_precision():
    for kind in (np.float32, np.float64):
        table = np.array([[0.3], [np.nextafter(kind(0.3), kind(1))]], kind)
        assert Coverage.from_distances(table, radius=0.3).utilities([0]).tolist() == [1, 0]


def test_a_table_keeps_its_labels_and_its_own_copy():
    table = pd.DataFrame([[1.0, 9.0], [9.0, 1.0]], index=["007", "7"], columns=["x", "y"])
    instance = Coverage.from_distances(table, pd.Series({"7": "a", "007": "b"}), radius=1)
    table.iloc[:] = 0
    assert instance.score(instance.indices_of(["x"])).group_values.tolist() == [0, 1]
    assert instance.geometry.distances_to([0]).tolist() == [[1], [9]]


def test_a_repeated_sparse_entry_is_not_added_up():
    def table(second):
        return sparse.coo_array(([2.0, 1.0, second], ([0, 1, 0], [1, 0, 1])), shape=(2, 2))

    assert Coverage.from_distances(table(2.0), radius=2).utilities([1]).tolist() == [1, 0]
    with pytest.raises(InputError, match="user 0 and site 1 have more than one distance"):
        Coverage.from_distances(table(3.0), radius=2)


@pytest.mark.parametrize(
    "metric",
    [
        "euclidean",
        "sqeuclidean",
        "cityblock",
        "chebyshev",
        "haversine",
        "cosine",
        "seuclidean",
        "mahalanobis",
    ],
)
def test_points_agree_with_all_pairs(metric):
    rng = np.random.default_rng(1)
    users, sites = rng.normal((10, 179.5), 1, (70, 2)), rng.normal((10, 179.5), 1, (20, 2))
    sites[0], groups = users[3], rng.integers(3, size=70)
    users[:, 1], sites[:, 1] = (users[:, 1] + 180) % 360 - 180, (sites[:, 1] + 180) % 360 - 180
    distances = haversine(users, sites) if metric == "haversine" else cdist(users, sites, metric)
    for limit in np.sort(distances, axis=None)[[200, 1000]]:
        coverage = Coverage.from_points(users, sites, groups, radius=limit, metric=metric)
        assert (coverage.columns.toarray() == (distances <= limit)).all()
        median = FacilityLocation.from_points(
            users, sites, groups, kernel="kmedian", cutoff=limit, metric=metric
        )
        assert np.allclose(median.columns.toarray(), np.maximum(limit - distances, 0), atol=1e-9 * limit)
    assert np.allclose(coverage.geometry.distances_to([4, 1]), distances[:, [4, 1]])
    rbf = FacilityLocation.from_points(users, sites, groups, scale=limit, metric=metric)
    assert np.allclose(rbf.benefits, np.exp(-distances / limit))


def test_a_radius_never_needs_all_pairs():
    line = np.arange(100_000.0)
    instance = Coverage.from_points(line, radius=1)
    assert instance.columns.nnz == 3 * len(line) - 2
    assert np.flatnonzero(instance.utilities([70_000])).tolist() == [69_999, 70_000, 70_001]


def test_a_radius_beyond_the_antipode_covers_the_globe():
    assert Coverage.from_points([(0, 0), (0, 180)], radius=3e7, metric="haversine").score([0]).f == 1


def test_tables_of_points_are_matched_by_column_name():
    users = pd.DataFrame([BERLIN], index=["Berlin"], columns=["lat", "lon"])
    sites = pd.DataFrame([PARIS[::-1]], index=["Paris"], columns=["LON", "LAT"])
    instance = Coverage.from_points(users, sites, radius=9e5, metric="haversine")
    assert (list(instance.users), list(instance.items)) == (["Berlin"], ["Paris"])
    assert instance.geometry.distances_to([0])[0, 0] == pytest.approx(877_500, rel=1e-3)
    assert instance.geometry.site_points.tolist() == [list(PARIS)]
    with pytest.raises(InputError, match="the sites' are 'LON', 'height'"):
        Coverage.from_points(users, sites.rename(columns={"LAT": "height"}), radius=1)


@pytest.mark.parametrize(
    ("users", "sites"),
    [
        (pd.DataFrame([BERLIN[::-1]], columns=["Longitude", "Latitude"]), None),
        ([BERLIN], [BERLIN[::-1]]),
        ([(-74.0, 40.7), (-73.9, 40.8)], None),
    ],
)
def test_swapped_coordinates_warn(users, sites):
    with pytest.warns(InputWarning, match="look swapped"):
        Coverage.from_points(users, sites, radius=1, metric="haversine")


@pytest.mark.filterwarnings("error")
def test_ordinary_coordinates_do_not_warn():
    svalbard = pd.DataFrame([(78.2, 15.6)], columns=["lat", "lon"])
    for users, sites in (([BERLIN], [PARIS]), ([SAN_FRANCISCO], [BERLIN]), (svalbard, None)):
        assert Coverage.from_points(users, sites, radius=1, metric="haversine").n_users == 1


def test_a_scale_in_the_wrong_unit_warns():
    with pytest.warns(InputWarning, match="scale is 1"):
        FacilityLocation.from_points([BERLIN, PARIS], metric="haversine")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Coverage.from_distances([[1, np.nan]], radius=1), "site 1 is NaN; write inf"),
        (lambda: Coverage.from_distances(sparse.csr_array([[np.nan]]), radius=1), "is NaN"),
        (lambda: Coverage.from_distances(pd.DataFrame([[1, None]], dtype="Float64"), radius=1), "is NaN"),
        (lambda: Coverage.from_distances([[-1]], radius=1), "negative"),
        (lambda: Coverage.from_distances([[1]], radius=-1), "radius must be"),
        (lambda: Coverage.from_distances([[1]], radius=None), "radius must be"),
        (lambda: Coverage.from_distances([[1]], ["a", "b"], radius=1), "mismatched shapes"),
        (lambda: FacilityLocation.from_distances([[1]], kernel="rfb"), "'kmedian' or 'rbf'"),
        (lambda: FacilityLocation.from_distances([[1]], scale=2), "scale is for"),
        (lambda: FacilityLocation.from_points([[1]], scale=0), "scale must be"),
        (lambda: FacilityLocation.from_points([[1]], metric="euclidian"), "did you mean 'euclidean'"),
        (lambda: FacilityLocation.from_points([[0, 0], [1, 1]], metric="cosine"), "undefined"),
        (lambda: FacilityLocation.from_points([[1, np.nan]]), "missing or infinite coordinate: 0"),
        (lambda: FacilityLocation.from_points([[1, 2]], [[1, 2, 3]]), "mismatched shapes"),
        (lambda: FacilityLocation.from_points([["a", 2]]), "real numbers"),
        (lambda: FacilityLocation.from_points([SAN_FRANCISCO[::-1]], metric="haversine"), "look swapped"),
        (lambda: FacilityLocation.from_points([(4e5, 5e6)], metric="haversine"), "projected"),
    ],
)
def test_bad_distances_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("far", "share", "cutoff", "warns"),
    [
        (9999, 0.02, None, True),
        (1e9, 0.8, None, True),
        (1e9, 0.02, 60, False),
        (np.inf, 0.5, None, False),
        (300, 0.02, None, False),
    ],
)
def test_distances_that_dwarf_the_rest_are_warned_of(far, share, cutoff, warns, recwarn):
    rng = np.random.default_rng(0)
    distances = np.where(rng.random((40, 20)) < share, far, rng.uniform(1, 60, (40, 20)))
    FacilityLocation.from_distances(distances, cutoff=cutoff)
    assert ["dwarf the rest" in str(warning.message) for warning in recwarn] == [True] * warns


@pytest.mark.parametrize(("kernel", "cutoff"), [("kmedian", 5), ("rbf", None)])
def test_the_kernel_is_told_from_the_benefits_where_a_pickle_lacks_it(kernel, cutoff):
    instance = FacilityLocation.from_distances([[9, 3], [1, 2]], kernel=kernel, cutoff=5)
    del vars(instance.geometry)["kernel"]
    assert instance.kmedian_cutoff == cutoff
