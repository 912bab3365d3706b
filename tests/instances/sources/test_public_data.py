"""The public files, read as they are, against other readers and published answers."""

import gzip
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bsmilp
from tests.instances.readers.files import arcs, both_ways, groups, matrix, quietly

SF = "spopt-sf/SF_"
SF_LONG = SF + "network_distance_candidateStore_16_censusTract_205_new.csv"
SF_TRACTS = SF + "demand_205_centroid_uniform_weight.csv"


def test_both_spellings_of_email_eu_core(data):
    first, second = (
        quietly(
            graph=data / f"graphs/email-Eu-core.{spelling}.txt",
            groups=data / f"graphs/email-Eu-core-department-labels.{spelling}.txt",
        )
        for spelling in ("comma-header", "tabs-crcrlf")
    )
    assert (first.n_items, first.n_groups) == (1005, 42)
    assert (list(first.items), groups(first)) == (list(second.items), groups(second))
    assert (
        arcs(first)
        == arcs(second)
        == both_ways(pd.read_csv(data / "graphs/email-Eu-core.comma-header.txt").values)
    )


def test_ca_grqc(data):
    found, peer = quietly(graph=data / "graphs/CA-GrQc.txt"), nx.read_edgelist(data / "graphs/CA-GrQc.txt")
    assert (found.n_items, arcs(found)) == (5242, both_ways(peer.edges))


@pytest.mark.parametrize("suffix", ["gml", "graphml"])
def test_polbooks(data, suffix):
    found = quietly(graph=data / f"graphs/polbooks.{suffix}", group_column="value")
    peer = nx.read_gml(data / "graphs/polbooks.gml")
    assert arcs(found) == both_ways(peer.edges)
    assert dict(zip(found.users, groups(found), strict=True)) == nx.get_node_attributes(peer, "value")


def test_polblogs(data):
    path = data / "graphs/polblogs.gml"
    found = quietly(graph=path, group_column="value", node_label="id")
    peer = nx.parse_gml(path.read_text().replace("directed 1", "directed 1 multigraph 1"), label="id")
    assert arcs(found) == {(str(u), str(v)) for u, v in peer.edges() if u != v}
    assert list(found.population.group_sizes) == [758, 732]


def test_every_p_median_file(data):
    for path in (data / "orlib-pmed").glob("pmed*.txt"):
        rows = np.loadtxt(path, dtype=int)
        graph = quietly(graph=path, radius=1).graph
        assert list(graph.nodes) == [str(node) for node in range(1, rows[0, 0] + 1)]
        assert (np.column_stack([graph.sources + 1, graph.targets + 1, graph.weights]) == rows[1:]).all()


def test_pmed1_has_its_published_optimum(data, answers):
    found = quietly(graph=data / "orlib-pmed/pmed1.txt", kernel="kmedian")
    total = found.n_users * (found.benefits.max() - bsmilp.solve(found, 5, objective="utility").f)
    assert total == pytest.approx(pd.read_csv(answers / "pmed.csv", index_col=0).total_distance["pmed1"])


def test_san_francisco(data):
    def best(instance):
        values = np.array(matrix(instance))
        served = np.array([values[:, list(four)].max(axis=1) for four in combinations(range(16), 4)])
        return (served @ instance.population.weights).max(), served.min(axis=1).max()

    keys = {
        "distances": data / SF_LONG,
        "columns": "DestinationName,name,distance",
        "weight_column": "demand",
    }
    covering, median = quietly(radius=5000, **keys), quietly(kernel="kmedian", cutoff=10**5, **keys)
    assert (covering.population.total_weight, covering.users[0]) == (955_113, "060750479.01")
    assert best(covering)[0] == 875_247
    assert 955_113 * 10**5 - best(median)[0] == pytest.approx(2_848_268_129.7145, abs=0.01)
    assert 10**5 - best(median)[1] == pytest.approx(7403.0638, abs=1e-4)
    joined = keys | {"groups": data / SF_TRACTS, "weight_column": "pop2000", "group_column": "state name"}
    assert best(quietly(radius=5000, **joined))[0] == 875_247


def test_san_francisco_points(data):
    files = {"users": data / SF_TRACTS, "sites": data / f"{SF}store_site_16_longlat.csv"}
    found = quietly(features="lat,long", metric="haversine", radius=3000, **files)
    assert (found.n_users, found.n_items, found.users[0], found.items[0]) == (
        205,
        16,
        "06081602900",
        "Store_1",
    )


def test_adult(data):
    path = data / "adult/adult.data"
    found = quietly(users=path, features="1,3,5", group_column="10,2", weight_column=13, radius=1)
    peer = pd.read_csv(path, header=None, skipinitialspace=True)
    assert groups(found) == list(peer[9] + " & " + peer[1])
    assert list(found.population.weights) == list(peer[12])


def test_every_set_cover_file(data, answers):
    for name in pd.read_csv(answers / "set-cover.csv").file:
        rows, columns, *rest = map(int, gzip.decompress((data / name).read_bytes()).split())
        found = quietly(sets=data / name)
        assert (found.n_users, found.costs.tolist()) == (rows, rest[:columns])
        assert found.columns.nnz == len(rest) - columns - rows


def test_every_budgeted_cover_file(data, answers):
    for name in pd.read_csv(answers / "budgeted.csv").file:
        lines = gzip.decompress((data / name).read_bytes()).decode().splitlines()
        costs, profits, *rows = ([*map(int, line.split())] for line in lines if line.strip()[:1].isdecimal())
        found = quietly(sets=data / name)
        assert (found.costs.tolist(), found.population.weights.tolist()) == (costs, profits)
        assert np.array_equal(found.columns.toarray().T, rows)
        assert name.endswith(f"_{found.marks.budget:g}.txt.gz")
