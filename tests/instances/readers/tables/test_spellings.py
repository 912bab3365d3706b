"""One instance, written in many ways by other programs' writers, reads back the same."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy.spatial.distance import cdist

from tests.instances.readers.files import arcs, both_ways, groups, matrix, quietly, regardless

NAMES = ["007", "7", "NA", "Zürich", "a b", "Bern, Stadt", 'the "Hub"', "x;y", "Genève", "null", "1e3", "p"]


def zipped(data):
    held = io.BytesIO()
    with zipfile.ZipFile(held, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", data)
    return held.getvalue()


def saved(rng, header, rows):
    """A table as some program, locale and person might leave it."""
    separator, decimal = rng.choice(
        [(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", ".")]
    )
    thousands = rng.choice(["", "", "\xa0", "'", "," if decimal == "." else "."])
    pad, case = rng.choice(["", "", " "]), rng.choice([str, str.upper, str.title])

    def cell(value):
        if isinstance(value, str):
            return value + pad
        return f"{value:,}".translate({ord(","): thousands, ord("."): decimal}) + pad

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n", quoting=rng.choice([0, 0, 1]))
    tail = [""] * rng.choice([0, 0, 1, 2])
    if rng.random() < 0.3:
        writer.writerows([["Clinics, 2024", *[""] * rng.choice([0, len(header) - 1])], []])
    writer.writerow([case(name) + pad if name.islower() else name for name in header] + tail)
    for row in rows:
        writer.writerow([*map(cell, row), *tail])
        if rng.random() < 0.1:
            writer.writerow(rng.choice([[], [""] * len(header)]))
    content = text.getvalue()[: rng.choice([None, -1])].replace(
        "\n", rng.choice(["\n", "\r\n", "\r", "\r\r\n"])
    )
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
    pack = rng.choice([bytes, bytes, gzip.compress, bz2.compress, lzma.compress, zipped])
    return pack(content.encode(encoding))


def people(rng):
    users = rng.sample(NAMES, rng.randint(3, len(NAMES)))
    return (
        users,
        [rng.choice(["NA", "Süd", "01", "1"]) for _ in users],
        [rng.randint(1, 99999) for _ in users],
    )


@pytest.mark.parametrize("seed", range(6))
def test_tables_of_points(write, seed):
    rng = random.Random(seed)
    for _ in range(15):
        users, labels, weights = people(rng)
        points = [[rng.randint(-(10**7), 10**7) / 10**4 + 1 / 32 for _ in "xy"] for _ in users]
        rows = [
            [user, *point, g, w] for user, point, g, w in zip(users, points, labels, weights, strict=True)
        ]
        path = write(saved(rng, ["id", "east", "north", "region", "people"], rows))
        found = regardless(
            users=path, features="east,north", group_column="region", weight_column="people", radius=900
        )
        assert (list(found.users), groups(found), list(found.population.weights)) == (users, labels, weights)
        assert matrix(found) == (cdist(points, points) <= 900).tolist()


@pytest.mark.parametrize("seed", range(6))
def test_wide_and_long_tables(write, seed):
    rng = random.Random(seed)
    for _ in range(8):
        users, labels, weights = people(rng)
        sites = ["Site A", "Café", "S3"][: rng.randint(1, 3)]
        values = [[rng.randint(0, 10**5) / 4 + 1 / 16 for _ in sites] for _ in users]
        facts = list(zip(users, labels, weights, values, strict=True))
        wide = saved(rng, ["tract", *sites, "region", "people"], [[u, *v, g, w] for u, g, w, v in facts])
        pairs = [[w, site, v[at], u, g] for u, g, w, v in facts for at, site in enumerate(sites)]
        long = saved(rng, ["people", "site", "gain", "tract", "region"], pairs)
        for content, keys in ((wide, {}), (long, {"columns": "tract,site,gain"})):
            found = regardless(benefits=write(content), group_column="region", weight_column="people", **keys)
            assert (list(found.users), list(found.items), matrix(found)) == (users, sites, values)
            assert (groups(found), list(found.population.weights)) == (labels, weights)


@pytest.mark.parametrize("seed", range(6))
def test_edge_lists_with_groups(write, seed):
    rng = random.Random(seed)
    for _ in range(10):
        nodes, labels, _ = people(rng)
        edges = [rng.choices(nodes, k=2) for _ in range(rng.randint(2, 20))]
        graph = write(saved(rng, rng.choice([["source", "target"], ["from", "to"]]), edges))
        table = write(saved(rng, ["node", "group"], list(zip(nodes, labels, strict=True))))
        found = regardless(graph=graph, groups=table)
        assert arcs(found) == both_ways(edges)
        assert dict(zip(found.users, groups(found), strict=True)) == dict(zip(nodes, labels, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_whole_number_edge_lists(write, seed):
    rng = random.Random(seed)
    for _ in range(40):
        ids = rng.choice([range(12), range(1, 13), rng.sample(range(10**6), 12), range(10**12, 10**12 + 12)])
        edges = [rng.choices(ids, k=2) for _ in range(rng.randint(20, 40))]
        used = sorted({node for edge in edges for node in edge})
        sign = rng.choice([" ", "\t", ",", ", ", ";", "   ", " \t"])
        top = ["", "# a comment, too\n", "% x\n%y\n", f"u{sign}v\n", f"#src{sign}dst\n", "My network\n\n"]
        lines = "".join(f"{u}{sign}{v}\n" for u, v in edges)
        found = regardless(graph=write(rng.choice([*top, f"{len(used)}{sign}{len(edges)}\n"]) + lines))
        assert (list(found.items), arcs(found)) == (list(map(str, used)), both_ways(edges))


def _frame(graph):
    return nx.to_pandas_edgelist(graph)


GRAPH_WRITERS = {
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "dictionaries": nx.write_edgelist,
    "comma dictionaries": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "weighted": nx.write_weighted_edgelist,
    "pandas": lambda graph, path: _frame(graph).to_csv(path),
    "reversed columns": lambda graph, path: _frame(graph).iloc[:, ::-1].to_csv(path, index=False),
    "gephi": lambda graph, path: _frame(graph).assign(Type="Undirected").to_csv(path, index_label="Id"),
    "xlsx": lambda graph, path: _frame(graph).to_excel(path, index=False),
    "parquet": lambda graph, path: _frame(graph).to_parquet(path),
    "json": lambda graph, path: _frame(graph).to_json(path, orient="records"),
    "adjacency": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "market": lambda graph, path: path.write_bytes(_market(nx.to_scipy_sparse_array(graph, sorted(graph)))),
    "dense market": lambda graph, path: path.write_bytes(_market(nx.to_numpy_array(graph, sorted(graph)))),
}


def _market(values):
    held = io.BytesIO()
    scipy.io.mmwrite(held, values)
    return held.getvalue()


@pytest.mark.parametrize("name", GRAPH_WRITERS)
def test_graph_formats(tmp_path, name):
    if name == "parquet":
        pytest.importorskip("pyarrow")
    rng, path = random.Random(1), tmp_path / ("graph.xlsx" if name == "xlsx" else "graph")
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(12, 4, 0.5, seed=1), lambda node: 12 - node)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 99) / 8 for edge in graph.edges}, "weight")
    GRAPH_WRITERS[name](graph, path)
    paths = nx.floyd_warshall_numpy(graph, sorted(graph))
    found = quietly(graph=path, kernel="kmedian")
    assert list(found.items) == [str(node) for node in range(1, 13)]
    assert matrix(found) == (paths.max() - paths).tolist()
    assert arcs(quietly(graph=path)) == both_ways(graph.edges)


def _geojson(frame, path):
    features = [
        {"type": "Feature", "properties": row, "geometry": {"type": "Point", "coordinates": [lon, lat]}}
        for row, lon, lat in zip(frame[["id", "area"]].to_dict("records"), frame.lon, frame.lat, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


POINT_WRITERS = {
    "pandas": lambda frame, path: frame.to_csv(path),
    "R": lambda frame, path: frame.to_csv(path, quoting=csv.QUOTE_NONNUMERIC, index_label=""),
    "R table": lambda frame, path: frame.to_csv(
        path, sep=" ", quoting=csv.QUOTE_NONNUMERIC, index_label=False
    ),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2, startcol=1),
    "parquet": lambda frame, path: frame.set_index("id").to_parquet(path),
    "json lines": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "geojson": _geojson,
}


@pytest.mark.parametrize("name", POINT_WRITERS)
def test_point_formats(tmp_path, name):
    if name == "parquet":
        pytest.importorskip("pyarrow")
    places = np.random.default_rng(0).uniform(46, 47, (len(NAMES), 2)).round(3) - [0, 40]
    frame = pd.DataFrame({"id": NAMES, "lon": places[:, 1], "lat": places[:, 0], "area": ["NA", "b"] * 6})
    POINT_WRITERS[name](frame, path := tmp_path / ("points.xlsx" if name == "xlsx" else "points"))
    lat, lon = np.radians(places).T
    chords = np.sin((lat[:, None] - lat) / 2) ** 2
    chords += np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    near = 2 * 6_371_008.8 * np.arcsin(np.sqrt(chords)) <= 40_000
    for keys in ({}, {"features": "lat,lon", "metric": "haversine"}):
        found = quietly(users=path, group_column="area", radius=40_000, **keys)
        assert (list(found.users), groups(found), matrix(found)) == (NAMES, list(frame.area), near.tolist())
