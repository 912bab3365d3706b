import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from bsmilp import Coverage, FacilityLocation, InputError
from instances.base.labels import as_index
from instances.graphs import Graph


def random_graph(seed, most_nodes=60):
    """With repeats, self-loops, zero lengths and, at times, a hub; and the same graph in networkx."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, most_nodes))
    sources, targets = rng.integers(n, size=(2, rng.integers(0, 4 * n)))
    if seed % 3 == 0:
        sources[::2] = 0
    lengths, directed = rng.integers(0, 6, len(sources)).astype(float), bool(seed % 2)
    network = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    network.add_weighted_edges_from(zip(sources.tolist(), targets.tolist(), lengths, strict=True))
    return Graph(as_index(range(n)), sources, targets, directed, lengths), network


@pytest.mark.parametrize("seed", range(24))
def test_a_node_covers_itself_and_its_out_neighbours(seed):
    graph, network = random_graph(seed, 200)
    adjacency = nx.to_scipy_sparse_array(network, weight=None, dtype=float)
    for form in (graph, network, adjacency):
        covers = Coverage.from_graph(form).columns
        for node in network:
            users = covers.indices[covers.indptr[node] : covers.indptr[node + 1]]
            assert users.tolist() == sorted({node, *network[node]})


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("count", [1, 2, 255, 256, 1025, 2**16, 2**21 + 1])
def test_neighbourhoods_at_every_width_of_a_bucket(count, directed):
    random = np.random.default_rng(count)
    sources, targets = (count * random.random((2, 50_000)) ** [[3], [0.3]]).astype(np.int32)
    expected = sparse.csc_array((np.ones(50_000), (targets, sources)), shape=(count, count))
    expected = sparse.csc_array(expected + sparse.eye_array(count) + (not directed) * expected.T)
    expected.sum_duplicates()
    found = Coverage.from_graph(Graph(as_index(range(count)), sources, targets, directed)).columns
    assert np.array_equal(found.indptr, expected.indptr)
    assert np.array_equal(found.indices, expected.indices)


@pytest.mark.parametrize("seed", range(24))
def test_shortest_paths_use_the_last_of_a_repeated_edge(seed):
    graph, network = random_graph(seed)
    distances = np.full((len(network), len(network)), np.inf)
    for site, lengths in nx.all_pairs_dijkstra_path_length(network):
        distances[list(lengths), site] = list(lengths.values())
    largest = distances[np.isfinite(distances)].max()
    for form in (graph, network):
        coverage = Coverage.from_graph(form, radius=4)
        assert (coverage.columns.toarray() == (distances <= 4)).all()
        assert (coverage.geometry.distances_to(range(len(network))) == distances).all()
        median = FacilityLocation.from_graph(form)
        assert (median.columns.toarray() == np.maximum(largest - distances, 0)).all()
        assert median.geometry.cutoff == largest
        near = FacilityLocation.from_graph(form, kernel="rbf", scale=2, cutoff=3)
        assert np.allclose(near.columns.toarray(), np.exp(-distances / 2) * (distances <= 3))


def test_a_radius_search_that_outgrows_its_buffer_loses_nothing():
    covers = Coverage.from_graph(nx.path_graph(1500), radius=600).columns
    assert covers.nnz > 2**20
    assert (covers.toarray() == (abs(np.subtract.outer(range(1500), range(1500))) <= 600)).all()


def test_lengths_are_weights_unless_hops_are_asked_for():
    network = nx.Graph([("a", "b", {"weight": 0.1, "km": 9}), ("b", "c", {"weight": 0.2, "km": 9})])
    assert Coverage.from_graph(network, radius=0.3).score([0]).f == 1
    assert Coverage.from_graph(network, radius=1, length=None).score([0]).f == pytest.approx(2 / 3)
    assert Coverage.from_graph(network, radius=8, length="km").score([0]).f == pytest.approx(1 / 3)


def test_a_stored_zero_is_no_neighbour_but_a_length_of_zero():
    matrix = sparse.csr_array(([0.0], ([0], [1])), shape=(2, 2))
    assert Coverage.from_graph(matrix).score([0]).f == 0.5
    assert Coverage.from_graph(matrix, radius=0).score([0]).f == 1


def test_groups_and_weights_may_name_attributes():
    network = nx.grid_2d_graph(1, 3)
    for node, values in network.nodes(data=True):
        values.update(side="left" if node[1] < 2 else "right", people=node[1] + 1)
    instance = Coverage.from_graph(network, "side", weights="people")
    score = instance.score(instance.indices_of([(0, 2)]))
    assert (score.f, *score.group_values) == pytest.approx((5 / 6, 2 / 3, 1))
    assert Coverage.from_graph(network, "each").n_groups == 3
    assert list(instance.graph.nodes) == list(network)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Coverage.from_graph(nx.karate_club_graph(), "clubs"), "did you mean 'club'"),
        (lambda: Coverage.from_graph([(0, 1)]), "expected a networkx graph"),
        (lambda: Coverage.from_graph(nx.Graph()), "no users"),
        (lambda: Coverage.from_graph(sparse.eye_array(2, 3)), "must be square"),
        (lambda: Coverage.from_graph(nx.path_graph(2), radius=1, length="km"), "no edge has"),
        (lambda: FacilityLocation.from_graph(nx.Graph([(0, 1, {"weight": -1})])), r"edge \(0, 1\)"),
        (lambda: FacilityLocation.from_graph(nx.Graph([(0, 1, {"weight": "far"})])), "must hold numbers"),
        (lambda: FacilityLocation.from_graph(nx.Graph([(0, 1, {"weight": 1}), (1, 2)])), "has no 'weight'"),
        (lambda: Graph(as_index("ab"), np.array([0]), np.array([2]), True), "node indices"),
    ],
)
def test_bad_graphs_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
