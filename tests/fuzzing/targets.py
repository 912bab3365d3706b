"""Each parser that we wrote, with sound inputs to start from and the ways in which they are read."""

import gzip
import io
import json
import lzma
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import bsmilp
from bsmilp.base.lists import shares, sizes
from bsmilp.gap.asks import Ask
from bsmilp.gap.selections import read_selections
from bsmilp.study.asked.settings import read_settings
from instances.errors import InputError, InputWarning
from instances.readers.money import parse_money
from instances.readers.quota_table import read_quotas
from instances.sources.source import Source
from instances.sources.values import by_file, example_parameters, listed

CASES, RELEASED = Path(__file__).parents[1] / "cases", Path(__file__).parents[1] / "released/0.1.0"
FRAME = pd.DataFrame({"id": ["a", "b", "c"], "x": [1.5, 2, 3], "y": [0, 1, 2.25], "n": [1, 0, 3]})


@dataclass(frozen=True)
class Target:
    """`ways` each take a path. `pack` puts an input into its container, whose checksums would stop damage."""

    seeds: Callable[[], Sequence[bytes | str]]
    ways: Sequence[Callable[[Path], object]]
    pack: Callable[[bytes], bytes] = bytes
    compiled: bool = False
    """Whether the work is in compiled code, which gives atheris no coverage to follow."""

    def inputs(self):
        """The first byte of an input chooses the way."""
        seeds = [seed if isinstance(seed, bytes) else seed.encode() for seed in self.seeds()]
        return [bytes([way]) + seed for seed in seeds for way in range(len(self.ways))]

    def run(self, data, folder):
        """Whether the input was taken. Any error but InputError, and any stray warning, is raised."""
        (path := folder / "input").write_bytes(self.pack(data[1:]))
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", InputWarning)
            try:
                self.ways[data[0] % len(self.ways) if data else 0](path)
            except InputError:
                return False
        return True


def loading(role, *flags):
    def load(keys, path):
        beside = {
            name: CASES / value for name, value in keys.items() if name in ("users", "graph", "distances")
        }
        return bsmilp.load(**keys | beside, **{role: path})

    return [partial(load, keys) for keys in flags]


def cases(*names):
    return [(CASES / name).read_bytes() for name in names]


def saved(save, *values, **keys):
    save(held := io.BytesIO(), *values, **keys)
    return held.getvalue()


def zipped(parts):
    with zipfile.ZipFile(held := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return held.getvalue()


def inside(make, names, ways, **options):
    """A target for the parts of an archive. The first byte after the way's chooses the part."""

    @cache
    def parts():
        archive = zipfile.ZipFile(io.BytesIO(make()))
        return {name: archive.read(name) for name in archive.namelist()}

    return Target(
        lambda: [bytes([at]) + parts()[name] for at, name in enumerate(names)],
        ways,
        lambda data: zipped(parts() | ({names[data[0] % len(names)]: data[1:]} if data else {})),
        **options,
    )


def layer(driver, suffix):
    import geopandas
    import shapely

    shapes = [
        shapely.box(0, 0, 2, 2) - shapely.box(0.5, 0.5, 1.5, 1.5),
        shapely.box(3, 0, 4, 1),
        shapely.box(0, 5, 1, 6),
    ]
    with tempfile.TemporaryDirectory() as folder:
        frame = geopandas.GeoDataFrame(FRAME[["id", "n"]], geometry=shapes, crs=32618)
        path = Path(folder, "layer", f"t{suffix}")
        path.parent.mkdir()
        frame.to_file(path, driver=driver)
        if suffix == ".shp":  # pyogrio 0.10 cannot zip it
            path = Path(shutil.make_archive(str(path.parent), "zip", path.parent))
        return path.read_bytes()


def xls():
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("t")
    for (row, column), value in np.ndenumerate(np.vstack([FRAME.columns, FRAME.to_numpy()])):
        sheet.write(row, column, value)
    return saved(book.save)


def parquet():
    odd = FRAME.assign(x=pd.to_timedelta(FRAME.x, "min"), id=FRAME.id.astype("category"))
    frames = FRAME.set_axis(pd.RangeIndex(1, 4, name="k")), odd.set_index("id")
    return [frame.to_parquet(compression=None) for frame in frames]


def flags(path):
    text = path.read_bytes().decode(errors="surrogateescape")
    for parse in (lambda text: sizes([text]), lambda text: shares([text]), listed, example_parameters):
        try:
            parse(text)
        except InputError:
            continue
    by_file("sheet", text, ["users", "sites"])


def study(path):
    if (
        b"\\" not in (text := path.read_bytes()) and b":" not in text.partition(b"method")[2]
    ):  # imports no module
        read_settings(path)


@cache
def karate():
    return bsmilp.example("karate")


MEDIAN, NEAR = {"kernel": "kmedian"}, {"radius": 2}
XY = {"features": "x,y", **NEAR}
OF_GRAPHS = loading(
    "graph", {}, MEDIAN, {"group_column": "v", "directed": True, **NEAR}, {"node_label": "id"}
)
OF_POINTS = loading(
    "users", NEAR, XY, {"weight_column": "n", "groups": "each", "drop_incomplete": True, **XY}
)
OF_MATRICES = [
    *loading("distances", MEDIAN, {"blank_unreachable": True, "symmetric": True, **NEAR}),
    *loading("benefits", {}),
]
OF_TABLES = [*OF_POINTS, *OF_MATRICES]
OF_PLACES = loading(
    "users", NEAR, {"metric": "haversine", **MEDIAN}, {"drop_incomplete": True, "rounding": "down", **MEDIAN}
)
OF_PLACES += loading("sites", {"users": "repeated-sites-flag/people.csv", **NEAR})
OF_AREAS = loading("sites", {"users": "latlon-swapped/t.csv", "service_areas": True})
LONG = {"columns": "1,2,3", **MEDIAN}
TIMES = {"columns": "1,2,3", "duration_unit": "minutes", **NEAR}
JOINED = {"distances": "tidy-groups-with-od/od.csv", **LONG}
PRICED = JOINED | {"cost_column": "cost", "category_column": "kind"}
BMCP = "m=2 n=3 knapsack size=9\nThe weight of 2 items\n4 7\nThe profit of 3 elements\n1 2 3\n"
BMCP += "Relation matrix\n1 1 0\n0 1 1\n"
POINTS = [
    FRAME.to_csv(),
    "Title\n\nid;x;y;n\na;1,5;2;1\nb;3;4;0\nTotal;4,5;6;1\n",
    "3\n0 1.5 2\n1 3 4\n2 0 0\n",
    "3 9 0\n1 1 9\n2 1 4\n5 2 6\n",
    "3\t999\tp\tS\n1\t1\t9\n2\t1\t4\n5\t2\t6\n",
]
EDGES = [
    "# directed\n5 4\n0 1\n1 2\n2 3\n3 4\n",
    'source,target,weight,type\n"a",b,1.5,directed\nb,a,2,mutual\n',
]
EDGES += [
    ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
    "0 1 {'weight': 2}\n1 2 {'weight': 3}\n",
    "3 2 1\n1 2 5\n2 3 7\n",
    '1 2 [0.2, (3; 4)]\n2 3 {"weight": 1, "x": [2]}\n',
    "4 3 undirected\n1 2\n2 3\n3 4\n",
]
GEXF = """<gexf><graph defaultedgetype="directed"><attributes class="node"><attribute id="0" title="v"
type="double"><default>1</default></attribute></attributes><nodes><node id="0" label="a"/>
<node id="1"><attvalues>
<attvalue for="0" value="2"/></attvalues></node></nodes>
<edges><edge source="0" target="1" weight="4"/></edges></graph></gexf>"""
GRAPHML = """<graphml><key id="k" for="node" attr.name="v" attr.type="int"><default>1</default></key><graph>
<node id="a"><data key="k">2</data></node><node id="b"/>
<edge source="a" target="b" directed="true"/></graph></graphml>"""
PAJEK = '*Vertices 3\n1 "a b" 0.1 0.2 v 1\n*Arcs\n1 2 2.5 c Blue\n*Edgeslist\n3 1 2\n'
PAJEK += "*Partition v\n*Vertices 3\n1\n1\n2\n"
MARKET = "%%MatrixMarket matrix {} real {}\n2 2{}\n"
SHEET = ["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/sharedStrings.xml"]

TARGETS = {
    "scanner": Target(
        lambda: [
            *POINTS,
            '"a ""b""",  "c\nd" ,\xa0\n# x\n1e3,-.5,1\'234\n',
            "a\t\"b\t1\n%\n{'x': 1}\t2\t3\n",
        ],
        [*OF_TABLES, *loading("sets", {})],
        compiled=True,
    ),
    "plain-edges": Target(
        lambda: [
            sign.join(["%d"] * width).join(["", "\n"])
            * 40
            % tuple(range(0, 3_000_000 * width * 40, 3_000_000))
            for sign in " ,\t"
            for width in (2, 3)
        ],
        loading("graph", {}, {"first_line": "data"}),
        compiled=True,
    ),
    "encodings": Target(
        lambda: [
            *(
                "id,x,y,n\nZürich,1,2,3\r\nŁódź,3,4,5\r".encode(name, "replace")
                for name in ("utf-8-sig", "utf-16", "cp1250")
            ),
            *(
                pack(POINTS[0].encode())
                for pack in (gzip.compress, lzma.compress, lambda text: zipped({"t": text}))
            ),
        ],
        OF_POINTS,
    ),
    "points": Target(
        lambda: [*POINTS, *cases("gazetteer-degrees/gaz.txt", "area-as-id/zones.csv")], OF_POINTS
    ),
    "coordinates": Target(
        lambda: [
            *cases("coordinates-in-one-cell/u.csv", "degrees-minutes-seconds/u.csv"),
            "id;lat_lon\na;(47.1, 8.1)\nb;[-4e1 8]\nc;\n",
            "id\tat\na\tSRID=4326;POINT Z (1 2 3)\nb\tPOLYGON ((179 0, -179 0, -179 1, 179 0))\n",
        ],
        [*OF_PLACES, *loading("users", {"features": "2", "crs": "EPSG:3857", **NEAR}), *OF_AREAS],
    ),
    "wide": Target(
        lambda: ["id\tA\tB\nu\t1\t2\nv\t3\t4\n", ",a,b,c\na,,1,2\nb,,,3\nc,,,\n", "0 1 2\n1 0 inf\n"],
        OF_MATRICES,
    ),
    "long": Target(
        lambda: [
            *cases("qgis-no-self-pairs/matrix.csv"),
            "u,s,t\n1,A,0:12:30\n1,B,PT1H\n2,A,3 h 4 min\n2,B,1 day 0:00:01\n",
            "2 2 4\n0 0 1\n0 1 2\n1 0 3\n1 1 5\n",
        ],
        loading(
            "distances", LONG, TIMES, LONG | {"symmetric": True, "self_distance": 1, "reach_everyone": True}
        ),
    ),
    "groups": Target(
        lambda: [
            *cases("tidy-groups-with-od/tidy.csv"),
            "2 2\nT1 0\nT2 1\n",
            "3 2 0\nT1 a 1\nT2 a 2\nT2 b 3\n",
            "GEO_ID,variable,estimate\nGeography,a,b\n1400000UST1,1,2\n1400000UST2,3,4\n",
        ],
        loading(
            "groups",
            JOINED,
            JOINED | {"weight_column": "estimate"},
            JOINED | {"group_counts": "2,3"},
            JOINED | {"group_column": "variable", "group_counts": "estimate"},
        ),
    ),
    "marks": Target(
        lambda: ["id,open,name\nX,yes,Mill\nY,,Quay\n"],
        loading("sites", JOINED | {"required_column": "open", "label_column": "name"}),
    ),
    "costs": Target(
        lambda: [
            "id;cost;kind\nX;€ 1.200,50;a\nY;1,5 Mio. €;\nZ;(3);b\n",
            'id,cost,kind\nX,"$1,200",a\nY,1.2e3,A\nY,1.2k,A\n',
            '[{"id": "X", "cost": 1.125, "kind": 1}, {"id": "Y", "cost": "Fr. 950.-", "kind": null}]',
        ],
        loading("sites", PRICED, PRICED | {"decimal": "sites=comma"}),
    ),
    "money": Target(
        lambda: ["€ 1.200,50", "($1,200.5k CAD)", "1 200,- kr", "1e3"],
        [lambda path: parse_money(path.read_bytes().decode(errors="surrogateescape"))],
    ),
    "quotas": Target(
        lambda: ["type,min,max\na,1,3\nb,,any\n", "a;1;\nb;0;2,0\n", '[{"region": "a", "exactly": 2}]'],
        [read_quotas],
    ),
    "edges": Target(
        lambda: EDGES,
        loading("graph", {}, MEDIAN, {"columns": "1,2,3", "repeated_edges": "shortest", **NEAR}),
    ),
    "sets": Target(
        lambda: [
            "3 4\nA [1, 2]\nB {3}\nC (4)\n",
            "A: 1, 2\nB: 2, 3\n",
            'item,users\nA,"[1, 2]"\nB,3\n',
            '{"a": [1, 2], "b": ["x"]}',
        ],
        loading("sets", {}, {"columns": "1,2"}),
    ),
    "set-cover": Target(
        lambda: [*cases("orlib-scp/scp.txt"), "2 3\n5 1 1\n1 2 1 2\n1 0\n"],
        loading("sets", {}, {"format": "scp"}),
    ),
    "bmcp": Target(lambda: [BMCP], loading("sets", {}, {"format": "bmcp", "groups": "each"})),
    "matrix-market": Target(
        lambda: [
            MARKET.format("coordinate", "general", " 1\n1 2 .5"),
            MARKET.format("array", "symmetric", "\n0\n1\n0"),
        ],
        [*loading("distances", MEDIAN), *loading("benefits", {}), *OF_GRAPHS[:2]],
    ),
    "gml": Target(
        lambda: [
            'graph [ directed 1\n node [ id 1 label "a&amp;" v 1 ]\n'
            " node [ id 2 v 2 ]\n edge [ source 1 target 2 weight 2 ]\n]"
        ],
        OF_GRAPHS,
    ),
    "graphml": Target(
        lambda: [
            GRAPHML,
            *cases("parallel-streets/streets.graphml", "graphml-nested-direction/nested.graphml"),
        ],
        OF_GRAPHS,
    ),
    "gexf": Target(lambda: [GEXF], OF_GRAPHS),
    "pajek": Target(lambda: [PAJEK, "*Network n\n*Vertices 2\n*Matrix\n0 1\n1 0\n"], OF_GRAPHS),
    "tsplib": Target(
        lambda: [
            *cases("tsplib/four.tsp", "tsplib-fixed-edges/t.tsp", "ascii-grid/p.asc"),
            "EDGE_WEIGHT_TYPE : GEO\nDIMENSION : 2\nNODE_COORD_SECTION\n"
            "1.3 2\n3 4\nDEMAND_SECTION\n5\n6\nEOF",
        ],
        OF_PLACES,
    ),
    "geojson": Target(
        lambda: [
            *cases("polygon-geojson/tracts.geojson", "geojson-crs/6668.geojson", "geojson-seq/s.geojsons"),
            FRAME.to_json(orient="records"),
            json.dumps([["x", "y"], [1, 2]]),
        ],
        [*OF_PLACES, *OF_POINTS[1:], *OF_AREAS],
    ),
    "osrm": Target(
        lambda: ['{"code":"Ok","durations":[[0,1.5],[null,0]],"distances":[[0,9],[9,0]]}'],
        loading("distances", MEDIAN, {"layer": "distances", "format": "osrm", **NEAR}),
    ),
    "valhalla": Target(
        lambda: [
            *cases("valhalla-json/m.json"),
            '{"sources_to_targets":{"durations":[[0,7],[null,0]],"distances":[[0,1.5],[null,0]]},"units":"miles"}',
            '{"error_code":150,"error":"Too many"}',
        ],
        loading(
            "distances", MEDIAN, {"columns": "to_index,from_index,distance", "format": "valhalla", **NEAR}
        ),
    ),
    "npy": Target(
        lambda: [
            saved(np.save, values)
            for values in (np.eye(3), np.eye(2).astype("m8[s]"), FRAME.to_records(column_dtypes={"id": "U2"}))
        ],
        [*OF_TABLES, *OF_GRAPHS[:2]],
    ),
    "npz": inside(
        lambda: saved(sparse.save_npz, sparse.csr_array(1 - np.eye(3))),
        [f"{name}.npy" for name in ("indices", "indptr", "format", "shape", "data")],
        [*OF_MATRICES, *OF_GRAPHS[:2]],
    ),
    "xlsx": inside(lambda: saved(FRAME.assign(f="=1+1").to_excel, engine="xlsxwriter"), SHEET, OF_POINTS[1:]),
    "ods": inside(lambda: saved(FRAME.to_excel, engine="odf"), ["content.xml"], OF_POINTS[1:]),
    "xls": Target(lambda: [xls()], OF_POINTS[1:], compiled=True),
    "parquet": Target(parquet, OF_TABLES, compiled=True),
    "shapefile": inside(
        lambda: layer("ESRI Shapefile", ".shp"),
        [f"t.{part}" for part in ("shp", "shx", "dbf", "prj", "cpg")],
        OF_PLACES,
        compiled=True,
    ),
    "geopackage": Target(lambda: [layer("GPKG", ".gpkg")], OF_PLACES, compiled=True),
    "selections": Target(
        lambda: [
            "method,k,tau,items,seconds\nmine,2,0.5,0 33,1.2\n",
            "item\n0\n1\n",
            "method,min_g,seed,evaluations,items\nmine,0.25,7,68,0 33\nmine,a 0.5,8,,0 32\n",
            '[{"method": "m", "items": [0, "1"], "tau": 0.5}]',
        ],
        [lambda path: read_selections(path, karate(), [2], [Ask.at_tau(0.5)])],
    ),
    "saved-reports": Target(
        lambda: [(RELEASED / name).read_bytes() for name in ("gap.json", "study.json")],
        [lambda path: bsmilp.GapReport.load(path).table, lambda path: bsmilp.StudyReport.load(path).table],
    ),
    "toml": Target(
        lambda: [
            (RELEASED / "instance.toml").read_bytes(),
            'k = "1:3"\ntau = [0.5]\n[[instances]]\nexample = "sbm"\n'
            "seeds = [1]\nparameters = {sizes = [2, 3]}\n",
            'k = 2\nobjective = "bsm"\nrepeats = 3\nmip_gap = 0.1\nmin_g = "0:1:0.5"\n'
            '[[instances]]\nexample = "karate"\nmin_g = {a = 0.5, "..." = 0}\n',
        ],
        [Source.from_toml, study],
    ),
    "flags": Target(
        lambda: ["1:9:2,4", "0.1:0.9:0.1", 'users=a,"sites=b,c"', "n=1,sizes=[2,3],kernel=rbf"], [flags]
    ),
}
