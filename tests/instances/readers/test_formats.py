"""Workbooks, arrays, routers' tables and the benchmarks' formats, as other programs write them."""

import datetime
import io
import json
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from scipy import sparse
from scipy.spatial.distance import cdist

import bsmilp
from instances.errors import InputError, InputWarning
from instances.readers import limits
from instances.sources.loading import load
from tests.instances.readers.files import arcs, both_ways, groups, matrix, quietly, regardless

MINUTES = pd.DataFrame({"Mill": [4.5, 12, 90], "Quay": [21, 8, 0]}, pd.Index(["007", "b", "c"], name="tract"))
MEDIAN = {"kernel": "kmedian"}


def distances(instance):
    return instance.geometry.distances_to(range(instance.n_items)).tolist()


def saved(save, *values, **keys):
    save(held := io.BytesIO(), *values, **keys)
    return held.getvalue()


def workbook(kind, sheets, hidden=()):
    if kind == "xls":
        book = xlwt.Workbook()
        for title, frame in sheets.items():
            sheet = book.add_sheet(title)
            for (row, column), value in np.ndenumerate(np.vstack([frame.columns, frame.to_numpy(object)])):
                sheet.write(row + 1, column + 1, value)
                sheet.row(row + 1).hidden = (title, row + 2) in hidden
        return saved(book.save)
    with pd.ExcelWriter(held := io.BytesIO(), engine={"ods": "odf", "xlsx": "openpyxl"}[kind]) as writer:
        for title, frame in sheets.items():
            frame.to_excel(writer, sheet_name=title, index=False, startrow=1, startcol=1)
    return held.getvalue()


def changed(content, part, old, new):
    sound, held = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in sound.read(part)
    with zipfile.ZipFile(held, "w") as archive:
        for name in sound.namelist():
            archive.writestr(name, sound.read(name).replace(old, new) if name == part else sound.read(name))
    return held.getvalue()


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_older_and_open_workbooks(write, kind):
    path = write(workbook(kind, {"Notes": pd.DataFrame({"By": ["us"]}), "Trips": MINUTES.reset_index()}))
    found = quietly(distances=path, sheet="trips", **MEDIAN)
    assert (list(found.users), distances(found)) == (list(MINUTES.index), MINUTES.to_numpy().tolist())
    with pytest.warns(InputWarning, match="read the sheet 'Trips', not 'Notes'"):
        load(distances=path, **MEDIAN)
    with pytest.raises(InputError, match="row 4, column 'Quay': the distance is negative"):
        regardless(distances=write(workbook(kind, {"T": MINUTES.replace(8, -8).reset_index()})), **MEDIAN)
    with pytest.raises(InputError, match="damaged"):
        load(distances=write(path.read_bytes()[:1500]), **MEDIAN)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (b'<table:table-row table:number-rows-repeated="900000000">', "the limit"),
        (b"<table:table-row>" + b"<a>" * 200, "nested"),
    ],
)
def test_limits_inside_opendocument(write, new, message):
    content = changed(workbook("ods", {"T": MINUTES.reset_index()}), "content.xml", b"<table:table-row>", new)
    with pytest.raises(InputError, match=message):
        load(distances=write(content), **MEDIAN)


def test_the_limit_on_cells_holds_for_xls(write, monkeypatch):
    monkeypatch.setattr(limits, "MOST_SHEET_CELLS", 10)
    with pytest.raises(InputError, match="the limit"):
        load(distances=write(workbook("xls", {"T": MINUTES.reset_index()})), **MEDIAN)


def test_hidden_rows_stay_in(write):
    book = openpyxl.load_workbook(io.BytesIO(workbook("xlsx", {"T": MINUTES.reset_index()})))
    book.active.row_dimensions[4].hidden = book.active.row_dimensions[9].hidden = True
    row = b"<table:table-row>"
    open_book = changed(
        workbook("ods", {"T": MINUTES.reset_index()}),
        "content.xml",
        row,
        row[:-1] + b' table:visibility="filter">',
    )
    old_book = workbook("xls", dict.fromkeys("ST", MINUTES.reset_index()), [("S", 3), ("T", 5)])
    for content, rows in ((saved(book.save), r"1 \(4\)"), (open_book, "4 "), (old_book, r"1 \(5\)")):
        with pytest.warns(InputWarning, match=f"hidden or filtered rows were read too: {rows}"):
            assert load(distances=write(content), sheet="T", **MEDIAN).n_users == 3


def test_hidden_columns_matter_where_they_are_sites(write):
    book = openpyxl.load_workbook(io.BytesIO(workbook("xlsx", {"T": MINUTES.reset_index()})))
    book.active.column_dimensions["D"].hidden = True
    with pytest.warns(InputWarning, match="hidden columns"):
        assert load(distances=write(saved(book.save)), **MEDIAN).n_items == 2
    assert quietly(users=write(saved(book.save)), features="Mill", **MEDIAN).n_items == 3


def test_formulas_count_only_if_computed(write):
    def written(**result):
        with xlsxwriter.Workbook(held := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([["id", "A", "B"], ["u", 1, 2], ["v", 3]]):
                sheet.write_row(number, 0, row)
            sheet.write_formula("C3", "=2*2", **result)
        return held.getvalue()

    assert distances(quietly(distances=write(written(value=4)), **MEDIAN)) == [[1, 2], [3, 4]]
    computed = changed(written(), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert distances(quietly(distances=write(computed), **MEDIAN))[1] == [3, 0]
    for content in (written(), saved(openpyxl.load_workbook(io.BytesIO(written(value=4))).save)):
        with pytest.warns(InputWarning, match=r"never computed.*'C3'"):
            load(distances=write(content), blank_unreachable=True, **MEDIAN)


def timed(kind):
    times = MINUTES.apply(pd.to_timedelta, unit="min")
    if kind == "xlsx":
        book = openpyxl.Workbook()
        book.active.append(["tract", *times])
        for name, first, second in times.itertuples():
            book.active.append(
                [name, first.to_pytimedelta(), (datetime.datetime.min + second.to_pytimedelta()).time()]
            )
        return saved(book.save)
    if kind == "parquet":
        pytest.importorskip("pyarrow")
        return times.to_parquet()
    if kind == "npy":
        return saved(np.save, times.to_numpy())
    spell = {
        "pandas": str,
        "clock": lambda time: str(time.to_pytimedelta()),
        "iso": pd.Timedelta.isoformat,
        "google": lambda time: f"{time.total_seconds():g}s",
        "words": lambda time: f"{time.seconds // 3600} h {time.seconds % 3600 / 60:g} min",
    }
    return times.map(spell[kind]).to_csv()


@pytest.mark.parametrize("kind", ["xlsx", "parquet", "npy", "pandas", "clock", "iso", "google", "words"])
def test_durations(write, kind):
    path = write(timed(kind))
    assert (
        distances(quietly(distances=path, duration_unit="minutes", **MEDIAN)) == MINUTES.to_numpy().tolist()
    )
    with pytest.warns(InputWarning, match="read in seconds; --duration-unit"):
        assert distances(load(distances=path, **MEDIAN)) == (60 * MINUTES).to_numpy().tolist()


@pytest.mark.parametrize(
    ("cells", "keys", "message"),
    [
        ("12:30,0:10", {}, "hours or minutes"),
        ("0:12:30,7", {}, "no unit"),
        ("12 m,7 m", {}, "not a number"),
        ("12,7", {"duration_unit": "minutes"}, "no effect on plain numbers"),
    ],
)
def test_unclear_durations(write, cells, keys, message):
    with pytest.raises(InputError, match=message):
        regardless(distances=write(f"id,A,B\nu,{cells}\nv,0,0\n"), **keys, **MEDIAN)


def test_a_parquet_index_that_is_only_in_the_metadata(write):
    pytest.importorskip("pyarrow")
    for index in (pd.RangeIndex(101, 107, 2, name="stop"), pd.RangeIndex(1, 4)):
        path = write(MINUTES.set_axis(index).to_parquet())
        wide, points = quietly(distances=path, **MEDIAN), quietly(users=path, features="1,2", **MEDIAN)
        assert list(wide.users) == list(points.users) == list(map(str, index))
        assert distances(wide) == points.geometry.user_points.tolist() == MINUTES.to_numpy().tolist()
    named = write(MINUTES.reset_index().set_axis(pd.RangeIndex(1, 4)).to_parquet())
    assert list(quietly(distances=named, **MEDIAN).users) == list(MINUTES.index)
    edges = pd.DataFrame({"a": [5, 6], "b": [6, 7]}, pd.RangeIndex(1, 3, name="edge"))
    assert arcs(quietly(graph=write(edges.to_parquet()))) == both_ways(edges.to_numpy())


@pytest.mark.parametrize("kind", ["<f8", ">f4", "f2", "u1", "i8"])
def test_arrays(write, kind):
    values = np.asfortranarray(np.array([[0, 3, 2], [1, 7, 5]], kind))
    for content in (saved(np.save, values), saved(np.savez_compressed, values), saved(np.savez, d=values)):
        path = write(content)
        assert (
            distances(quietly(distances=path, **MEDIAN)) == matrix(quietly(benefits=path)) == values.tolist()
        )
        assert quietly(users=path, **MEDIAN).geometry.user_points.tolist() == values.tolist()


def test_single_precision_stays_within_its_radius(write):
    path = write(saved(np.save, np.array([[0.1, 0.3], [0.3, 0.2]], np.float32)))
    assert matrix(quietly(distances=path, radius=0.1)) == [[1, 0], [0, 0]]


def test_an_archive_of_arrays(write):
    values = np.array([[0.0, 3], [1, np.inf], [4, 2]])
    path = write(saved(np.savez, groups=["a", "b", "a"], distances=values, weights=[5, 6, 7]))
    found = quietly(distances=path, group_column="groups", weight_column="weights", **MEDIAN)
    assert (distances(found), groups(found), found.population.total_weight) == (
        values.tolist(),
        ["a", "b", "a"],
        18,
    )
    with pytest.warns(InputWarning, match="read the array 'distances', not 'groups', 'weights'"):
        load(distances=path, **MEDIAN)
    with pytest.warns(InputWarning, match="in order"):
        beside = load(
            distances=write(saved(np.save, values)), groups=write(saved(np.save, [1, 0, 1])), **MEDIAN
        )
    assert groups(beside) == ["1", "0", "1"]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
def test_sparse_archives(write, layout):
    path = write(saved(sparse.save_npz, nx.to_scipy_sparse_array(nx.path_graph(4), format=layout)))
    assert matrix(quietly(benefits=path)) == nx.to_numpy_array(nx.path_graph(4)).tolist()
    assert arcs(quietly(graph=path)) == both_ways(nx.path_graph(4).edges)
    assert distances(quietly(distances=path, **MEDIAN))[0] == [0, 1, np.inf, np.inf]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, np.array([[{}]])), "pickled"),
        (saved(np.save, np.ones((2, 2))).replace(b"(2, 2), }      ", b"(2, 9999999), }"), "cut short"),
        (saved(np.save, np.ones((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (saved(np.save, np.ones((2, 2), complex)), "real numbers"),
        (saved(np.save, [[1, np.nan]]), r"\[0, 1\] is nan.*--blank-unreachable"),
        (saved(np.savez, format=b"csr", shape=[2, 2], data=[1], indices=[7], indptr=[0, 1, 1]), "damaged"),
        ('{"code": "TooBig", "message": "Too many coordinates"}', "TooBig.*Too many"),
        ('{"code": "Ok", "durations": [[0, 1], [2]]}', "row 2: expected 2 numbers"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_bad_matrices(write, content, message):
    with pytest.raises(InputError, match=message):
        regardless(distances=write(content), **MEDIAN)


def test_osrm(write):
    path = write(
        json.dumps({"code": "Ok", "distances": [[0, 900, 5]] * 2, "durations": [[0, 120, None], [30, 0, 60]]})
    )
    with pytest.warns(InputWarning, match="read the table 'durations', not 'distances'; --layer"):
        assert distances(load(distances=path, duration_unit="minutes", **MEDIAN)) == [
            [0, 2, np.inf],
            [0.5, 0, 1],
        ]
    assert distances(quietly(distances=path, layer="distances", **MEDIAN)) == [[0, 900, 5]] * 2


TIMES, MILES = [[0, 120, None], [30, 0, 60]], [[0, 1.5, None], [0.25, 0, 1]]
PAIRS = [
    [{"from_index": a, "to_index": b, "time": TIMES[a][b], "distance": MILES[a][b]} for b in range(3)]
    for a in range(2)
]


def valhalla(held):
    return json.dumps({"sources_to_targets": held, "units": "miles"})


@pytest.mark.parametrize(
    "held",
    [PAIRS, [*PAIRS[1][::-1], *PAIRS[0]], {"durations": TIMES, "distances": MILES}],
    ids=["verbose", "flat", "concise"],
)
def test_valhalla(write, held):
    keys = {"distances": write(valhalla(held)), **MEDIAN}
    with pytest.warns(InputWarning, match="read the table 'durations'"):
        assert distances(load(duration_unit="minutes", **keys)) == [[0, 2, np.inf], [0.5, 0, 1]]
    assert distances(quietly(layer="distances", **keys)) == [[0, 1.5, np.inf], [0.25, 0, 1]]
    backwards = quietly(columns="to_index,from_index,time", **keys)
    assert distances(backwards) == [[0, 30], [120, 0], [np.inf, 60]]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ('{"error_code": 150, "error": "Too many", "status_code": 400}', {}, "router's error 150: Too many"),
        (valhalla([PAIRS[0], PAIRS[1][:2]]), {}, "only 5 pairs"),
        (valhalla([PAIRS[0], PAIRS[0]]), {}, "is repeated"),
        (valhalla(PAIRS), {"columns": "from_index,to_index,speed"}, "then time or distance"),
        (valhalla(PAIRS), {"columns": "from_index,to_index,time", "layer": "distances"}, "give one"),
    ],
    ids=["error", "short", "repeated", "column", "layer"],
)
def test_valhalla_is_refused(write, content, keys, message):
    with pytest.raises(InputError, match=message):
        regardless(distances=write(content), **keys, **MEDIAN)


ESRI = "NCOLS 2\r\nNROWS 2\r\nXLLCENTER -5.5\r\nYLLCENTER 1\r\nCELLSIZE 1\r\n1 2\r\n3 4\r\n"


@pytest.mark.parametrize(
    "content",
    [
        ESRI,
        ESRI.encode("utf-16"),
        "north: 2\nsouth: 0\neast: 2\nwest: 0\nrows: 2\ncols: 2\n1 2\n3 4\n",
        b"II*\0\x08\0\0\0\x0e\0\xfe",
    ],
    ids=["esri", "utf-16", "grass", "tiff"],
)
def test_rasters_are_refused(write, content):
    for role in ("users", "distances", "graph"):
        with pytest.raises(InputError, match="rasters are not read"):
            load(**{role: write(content)}, radius=1)


def test_sets_may_be_named_like_the_header_of_a_raster(write):
    names = ["north", "south", "east", "west"]
    assert list(quietly(sets=write("".join(f"{name}: 1 2\n" for name in names))).items) == names


def test_the_census_api(write):
    path = write(
        '[["NAME","pop","INTPTLAT","INTPTLON"],\n["A","5","+32.5","-086.6"],\n["B","7","+32.6","-086.6"]]'
    )
    found = quietly(users=path, weight_column="pop", **MEDIAN)
    assert (list(found.users), round(distances(found)[0][1])) == (["A", "B"], 11120)


def tsplib(kind, points):
    lines = "".join(f" {number} {x} {y}\n" for number, (x, y) in enumerate(points, 1))
    top = f"NAME : t\nCOMMENT : a: b\nDIMENSION: {len(points)}\n"
    return f"{top}EDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n{lines}EOF\n"


@pytest.mark.parametrize(
    ("kind", "rounding", "rule"),
    [
        ("EUC_2D", None, lambda d: d),
        ("EUC_2D", "down", np.floor),
        ("EUC_2D", "nearest", np.round),
        ("CEIL_2D", None, np.ceil),
        ("ATT", None, lambda d: np.ceil(np.sqrt(np.round(d * d) / 10))),
    ],
)
def test_tsplib(write, kind, rounding, rule):
    points = np.random.default_rng(0).integers(0, 30, (40, 2))
    keys, right = {"users": write(tsplib(kind, points)), "rounding": rounding}, rule(cdist(points, points))
    np.testing.assert_allclose(distances(quietly(**keys, **MEDIAN)), right)
    assert matrix(quietly(radius=5, **keys)) == (right <= 5).tolist()


@pytest.mark.parametrize(
    "section",
    ["FIXED_EDGES_SECTION\n1 2\n-1\n", "DEPOT_SECTION :\n 1\n -1\n", "DISPLAY_DATA_SECTION\n1 7 7\n2 8 8\n"],
)
@pytest.mark.parametrize("before", ["NODE_COORD_SECTION", "EOF"])
def test_tsplib_sections_that_are_not_needed(write, section, before):
    text = tsplib("EUC_2D", [(0, 0), (3, 4)]).replace(before, section + before)
    assert distances(quietly(users=write(text), **MEDIAN)) == [[0, 5], [5, 0]]


def test_tsplib_on_the_globe_and_cut_short(write):
    found = quietly(users=write(tsplib("GEO", [(16.30, -96.45), (17.30, -96.45)])), **MEDIAN)
    np.testing.assert_allclose(found.geometry.user_points, [[16.5, -96.75], [17.5, -96.75]])
    with pytest.raises(InputError, match="DIMENSION is 3, but a section has 2 lines"):
        load(users=write(tsplib("EUC_2D", [(0, 0), (1, 1), (2, 2)])[:-11]), **MEDIAN)
    with pytest.raises(InputError, match="this one is EXPLICIT"):
        load(users=write("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n1\n"), **MEDIAN)


@pytest.mark.parametrize(
    "text", ["2 4\n5 1\n1 1\n2\n1 2\n1\n3\n", "2 4\n5 1 1 1\n2 1 2\n1 3\n", "2 4\n5 1 1\n1 1 1\n1 1 2\n1 0\n"]
)
def test_set_cover(write, text):
    found = quietly(sets=write(text))
    assert found.costs.tolist() == [5, 1, 1, 1]
    assert (list(found.items), matrix(found)) == (list("1234"), [[1, 1, 0, 0], [0, 0, 1, 0]])


BMCP = (
    "\r\nm=2  n=3  knapsack size=9\r\n\r\nThe weight of 2 items\r\n4 7 \r\n\r\nThe profit of 3 elements\r\n"
)
BMCP += "10 20 30 \r\n\r\nRelation matix\r\n1 1 0 \r\n0 1 1 \r\n"


def test_budgeted_coverage(write):
    found = quietly(sets=write(BMCP))
    assert (matrix(found), found.costs.to_dict()) == ([[1, 0], [1, 1], [0, 1]], {"1": 4, "2": 7})
    assert (found.population.weights.tolist(), found.marks.budget) == ([10, 20, 30], 9)
    grouped = quietly(sets=write(BMCP), groups=write("id,group\n3,b\n1,a\n2,a\n"))
    assert grouped.population.group_weights.tolist() == [30, 30]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BMCP[:-6], "4 entries in its matrix where its first line calls for 6; is the file cut short"),
        (BMCP[:70], "cut short"),
        (BMCP.replace("4 7", "4 -7"), "line 5: '-7' is not a whole number"),
        (BMCP.replace("0 1 1", "0 2 1"), "0 or 1"),
        (BMCP.replace("weight of 2", "profit of 2").replace("profit of 3", "weight of 3"), "set-union"),
    ],
)
def test_a_damaged_budgeted_coverage_file(write, text, message):
    with pytest.raises(InputError, match=message):
        load(sets=write(text))


def test_set_cover_or_plain_sets(write):
    short = write("2 4\n1 1 1 1\n2\n1 2\n2\n3\n")
    with pytest.raises(InputWarning, match="cut short"):
        quietly(sets=short)
    with pytest.raises(InputError, match="cut short"):
        load(sets=short, format="scp")
    assert list(quietly(sets=write("2 2\n1 1\n3 1\n1 2\n")).items) == ["2", "1", "3"]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("save", [nx.write_pajek, nx.write_gexf, nx.write_graphml, nx.write_gml])
def test_graphs_that_networkx_wrote(write, save, kind):
    graph, rng = kind(), np.random.default_rng(1)
    graph.add_nodes_from((f"Town {n}", {"side": f"s {n % 2}"}) for n in range(9))
    graph.add_weighted_edges_from(
        (f"Town {a}", f"Town {b}", float(w)) for a, b, w in rng.integers(0, 9, (40, 3))
    )
    save(graph, held := io.BytesIO())
    found = quietly(graph=write(held.getvalue()), group_column="side", **MEDIAN)
    assert groups(found) == [side for _, side in graph.nodes(data="side")]
    assert distances(found) == nx.floyd_warshall_numpy(graph).T.tolist()


def test_pajek_mixes_its_sections(write):
    text = (
        '% by hand\n*Network n\n*Vertices 5\n1 "a b" 0.1 0.2 0.5 ic Red\n2 b\n3 c\n4 d\n5 e\n'
        '*Arcs :1 "r"\n1 2 2.5 c Blue\n'
        "*Edges\n2 3\n*Arcslist\n4 1 5\n\n*Partition side\n*Vertices 5\n1\n1\n2\n2\n2\n"
    )
    found = quietly(graph=write(text), group_column="side")
    assert arcs(found) == {("a b", "b"), ("b", "c"), ("c", "b"), ("d", "a b"), ("d", "e")}
    assert groups(found) == list("11222")
    assert distances(quietly(graph=write(text), **MEDIAN))[2][0] == 3.5
    assert arcs(quietly(graph=write("*Vertices 2\n*Matrix\n0 1\n0.0 0\n"))) == {("1", "2")}


def test_gexf_has_defaults_and_mixed_directions(write):
    text = """<?xml version="1.0"?><!-- Gephi -->
    <gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
    <attributes class="node">
    <attribute id="0" title="old" type="boolean"><default>false</default></attribute></attributes>
    <nodes><node id="0" label="a"/>
    <node id="1" label="b"><attvalues><attvalue for="0" value="0"/></attvalues></node>
    <node id="2" label="c"><attvalues><attvalue for="0" value="true"/></attvalues></node></nodes>
    <edges><edge source="0" target="1" weight="4"/>
    <edge source="1" target="2" type="undirected"/></edges></graph></gexf>"""
    found = quietly(graph=write(text), group_column="old", **MEDIAN)
    assert (list(found.items), groups(found)) == (["a", "b", "c"], ["false", "false", "true"])
    assert distances(found) == [[0, np.inf, np.inf], [4, 0, 1], [5, 1, 0]]


def test_graphml_types_and_nested_directions(write):
    nodes = "".join(
        f'<node id="{n}"><data key="k">{value}</data></node>'
        for n, value in zip("abc", ("2", "2.0", "3"), strict=True)
    )
    text = f"""<graphml><key id="k" for="node" attr.name="g" attr.type="double"><default>3e0</default></key>
    <graph edgedefault="directed"><node id="p">
    <graph edgedefault="undirected">{nodes}<edge source="a" target="b"/></graph></node>
    <edge source="b" target="c"/></graph></graphml>"""
    found = quietly(graph=write(text), group_column="g")
    assert (arcs(found), found.n_groups) == ({("a", "b"), ("b", "a"), ("b", "c")}, 2)
    assert quietly(graph=write(text.replace("double", "string")), group_column="g").n_groups == 4


def test_the_public_benchmarks(data):
    """The published values are Beasley's, and those of Duran-Mateluna, Ales and Elloumi."""
    cover = quietly(sets=data / "orlib-scp/scpe1.txt.gz")
    assert (cover.n_users, cover.n_items) == (50, 500)
    assert bsmilp.solve(cover, 5, objective="utility").f == 1
    points = quietly(users=data / "tsplib/rl1304.tsp", rounding="down", **MEDIAN)
    total = 1304 * (points.geometry.cutoff - bsmilp.solve(points, 5, objective="utility").f)
    assert total == pytest.approx(3_099_073, abs=1e-3)
