"""Damaged and oversized files give InputError, and never anything else."""

import contextlib
import gzip
import io
import random
import zipfile

import pandas as pd
import pytest

from instances.errors import InputError
from instances.readers import limits
from instances.sources.loading import load
from tests.instances.readers.files import regardless

FRAME = pd.DataFrame({"id": ["a", "b", "c"], "x": [1.5, 2, 3], "y": [0, 1, 2.25]})
POINTS = {"features": "x,y", "radius": 1}
GML = b'graph [\n node [ id 1 label "a" ]\n node [ id 2 label "b" ]\n edge [ source 1 target 2 weight 2 ]\n]'
GRAPHML = (
    b'<graphml><key id="k" for="node" attr.name="v"><default>1</default></key><graph edgedefault="directed">'
    b'<node id="a"><data key="k">2</data></node><node id="b"/><edge source="a" target="b"/></graph></graphml>'
)
GEOJSON = b'{"features":[{"properties":{"id":"a"},"geometry":{"type":"Point","coordinates":[8.5,47]}}]}'


def workbook():
    FRAME.to_excel(held := io.BytesIO(), index=False)
    return held.getvalue()


def parquet():
    pytest.importorskip("pyarrow")
    return FRAME.to_parquet()


SEALED = {
    "gml": (lambda: GML, "graph", {"kernel": "rbf"}),
    "graphml": (lambda: GRAPHML, "graph", {"group_column": "v"}),
    "geojson": (lambda: GEOJSON, "users", {"radius": 1}),
    "gzip": (lambda: gzip.compress(b"0 1\n1 2\n"), "graph", {}),
    "xlsx": (workbook, "users", POINTS),
    "parquet": (parquet, "users", POINTS),
    "json": (lambda: b'{"a": [1, 2], "b": ["x"]}', "sets", {}),
}
OPEN = {
    "edges": (lambda: b"# c\n5 4\n0 1\n1 2\n2 3\n3 4\n", "graph", {}),
    "weighted": (lambda: b'source,target,weight\n"a",b,1.5\nb,c,2\n', "graph", {"kernel": "rbf"}),
    "matrix": (lambda: b",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "graph", {}),
    "market": (lambda: b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 .5\n", "benefits", {}),
    "points": (lambda: b"Title\n\nid;x;y\na;1,5;2\nb;3;4\nTotal;4,5;6\n", "users", POINTS),
    "bare points": (lambda: b"3\n0 1.5 2\n1 3 4\n2 0 0\n", "users", {"radius": 1}),
    "wide": (lambda: b"id\tA\tB\nu\t1\t2\nv\t3\t4\n", "distances", {"kernel": "kmedian"}),
    "long": (lambda: b"u,s,d\n1,A,2\n1,B,3\n2,A,4\n", "distances", {"columns": "u,s,d", "radius": 3}),
    "sets": (lambda: b"A: 1, 2\nB: 2, 3\nC: 4\n", "sets", {}),
    "groups": (lambda: b"3 2\n0 0\n1 1\n2 0\n", "groups", {}),
}


@pytest.mark.parametrize("name", SEALED)
def test_a_file_cut_short_is_refused(write, name):
    make, role, keys = SEALED[name]
    content = make()
    assert regardless(**{role: write(content)}, **keys).n_items
    for size in range(1, len(content), max(1, len(content) // 40)):
        with pytest.raises(InputError):
            regardless(**{role: write(content[:size], f".{name}")}, **keys)


@pytest.mark.parametrize("name", SEALED | OPEN)
def test_random_damage_never_crashes(write, name):
    make, role, keys = (SEALED | OPEN)[name]
    rng, sound = random.Random(name), make()
    keys = {"graph": write("0 1\n1 2\n")} if role == "groups" else keys
    assert regardless(**{role: write(sound)}, **keys).n_items
    for _ in range(60):
        content = bytearray(sound)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 5, 30])] = rng.choices(
                b'\n\n ,;\t"#%01-9.e[]{}<>:x\xe9', k=rng.randint(0, 2)
            )
        with contextlib.suppress(InputError):
            regardless(**{role: write(bytes(content))}, **keys)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \r\n\n", "empty"),
        (b"\xef\xbb\xbf", "empty"),
        (b"# only a comment\n", "no data"),
        (b"source,target\n", "no rows"),
        (random.Random(0).randbytes(4000), "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"0 1\n" * 20_000 + b"\0\0\0", "line 20001: holds a zero byte"),
        (b"0,1\n1,2\n2\n3,4\n", "line 3: '2' has 1 cell where 2"),
        (b"0,1\n1,2\n2,3,4\n3,4\n", "line 3.* 3 cells where 2"),
        (b"0 1\n1 2\n2", "line 3.*cut short"),
        (b"0,1\n1,\n2,3\n", "line 2, column 2: a node's id is blank"),
        (b'a,b\nb,c\n"c,d\nd,e\n', "line 3: a quotation mark"),
        ("0 1\n1 2\n".encode("utf-16")[:-1], "not valid utf-16"),
        ("a,Zürich\n".encode() + "a,Genève\n".encode("cp1252"), "line 2: mixes UTF-8"),
        (b"10 40\n" + b"".join(b"0 %d\n" % n for n in range(10)), "cut short"),
        (b"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "declares 2 entries"),
        (b"%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 4\n", "line 3, column 2"),
        (b"0 1\n1 2 5\n2 3 4\n", "neither an edge"),
        (b"0: 1 2\n1: 0 2\n2: 0 1\n", "no plain edge"),
        (b"(0, 1)\n(1, 2)\n", "no plain edge"),
        (b"p edge 2 1\ne 1 2\n", "DIMACS"),
        (b"<!DOCTYPE html><html>404</html>", "web page"),
        (b"% bip unweighted\n1 1\n1 2\n", "bipartite"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "xls"),
        (GML.replace(b"target 2", b"target 3"), "line 4: an edge names the node '3'"),
        (b"graph [" + b"a [" * 200, "nested more than 100"),
        (b"<graphml>" + b"<a>" * 200, "nested more than 100"),
        (b"[" * 100_000, "nested more than 100"),
        (b'<!DOCTYPE graphml [<!ENTITY a "b">]>' + GRAPHML, "entities"),
        (b"%%MatrixMarket matrix coordinate pattern general\n900000000 900000000 0\n", "the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_is_named(write, content, message):
    path = write(content)
    with pytest.raises(InputError, match=message) as caught:
        regardless(graph=path)
    assert str(path) in str(caught.value)


def test_a_missing_file_or_a_folder(write, tmp_path):
    write("0 1\n")
    with pytest.raises(InputError, match=r"no such file; did you mean 'file0\.txt'"):
        load(graph=tmp_path / "fiel0.txt")
    with pytest.raises(InputError, match="cannot be read"):
        load(graph=tmp_path)


@pytest.mark.parametrize(
    ("limit", "value", "pack", "message"),
    [
        ("MOST_BYTES", 10_000, bytes, "holds more than"),
        ("MOST_BYTES", 10_000, gzip.compress, "holds more than"),
        ("FREE_EXPANSION_BYTES", 10_000, gzip.compress, "expands more than"),
        ("MOST_CELLS", 10_000, bytes, "more than 10,000 cells"),
        ("MOST_COLUMNS", 1, bytes, "more than 1 columns"),
    ],
)
def test_limits(write, monkeypatch, limit, value, pack, message):
    path = write(pack(b"0 1\n" * 60_000))
    assert load(graph=path).n_items == 2
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        load(graph=path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: b'<!DOCTYPE w [<!ENTITY a "b">]>' + xml[xml.index(b"<worksheet") :], "entities"),
        (lambda xml: xml.replace(b"<sheetData>", b"<sheetData>" + b"<a>" * 200), "nested"),
        (lambda xml: xml + b" " * 2**23, "expands more than"),
        (lambda xml: xml.replace(b'<row r="4"', b'<row r="2000000"'), "the limit"),
    ],
)
def test_limits_inside_a_workbook(write, monkeypatch, change, message):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 2**20)
    sound, held = zipfile.ZipFile(io.BytesIO(workbook())), io.BytesIO()
    with zipfile.ZipFile(held, "w", zipfile.ZIP_DEFLATED) as changed:
        for name in sound.namelist():
            changed.writestr(name, (change if name.endswith("sheet1.xml") else bytes)(sound.read(name)))
    with pytest.raises(InputError, match=message):
        load(users=write(held.getvalue()), **POINTS)
