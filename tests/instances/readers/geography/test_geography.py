"""GIS files and GeoDataFrames, written by geopandas and measured against pyproj's geodesics."""

import json
import pickle
import sqlite3
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp.study.catalogue import _content
from instances.errors import InputError, InputWarning
from instances.readers import limits
from instances.sources.source import Source
from tests.instances.readers.files import quietly, regardless

gpd, pyproj, shapely = map(pytest.importorskip, ("geopandas", "pyproj", "shapely"))

LON, LAT = [-73.99, -73.95, -73.9, -73.8], [40.7, 40.75, 40.72, 40.8]
METRES = np.array(
    [pyproj.Geod(ellps="WGS84").inv([x] * 4, [y] * 4, LON, LAT)[2] for x, y in zip(LON, LAT, strict=True)]
)
MEDIAN = {"kernel": "kmedian"}


def towns(crs=4326):
    columns = {"GEOID": ["001", "002", "003", "004"], "NAME": ["Åse", "B", "C", "D"], "pop": [5, 0, 7, 9]}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(LON, LAT), crs=4326).to_crs(crs)


def distances(instance):
    return instance.geometry.distances_to(range(instance.n_items))


@pytest.fixture
def save(tmp_path):
    def save(frame, name, **options):
        path = tmp_path / name
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a missing system
            frame.to_file(path.with_suffix(".shp") if name.endswith(".zip") else path, **options)
        if name.endswith(".zip"):
            with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
                for part in set(tmp_path.glob(f"{path.stem}.*")) - {path}:
                    archive.write(part, f"folder/{part.name.upper()}")
        return path

    return save


@pytest.mark.parametrize("name", ["t.shp", "t.zip", "t.gpkg", "t.geojson"])
@pytest.mark.parametrize("crs", [4326, 4269, 6318, 4807, 32618])
def test_distances_are_metres_in_any_format_and_system(save, name, crs):
    """4807 is in grads from Paris."""
    found = quietly(
        users=save(towns(crs), name), weight_column="pop", id_column="geoid", label_column="name", **MEDIAN
    )
    assert (list(found.users), found.marks.names[0]) == (["001", "002", "003", "004"], "Åse")
    assert found.population.weights.tolist() == [5, 0, 7, 9]
    np.testing.assert_allclose(distances(found), METRES, rtol=5e-3)


@pytest.mark.parametrize("of_sites", [4326, 32618, 2263, 3857, "csv"])
@pytest.mark.parametrize("of_users", [4326, 32618, "csv"])
def test_users_and_sites_are_brought_into_one_system(save, write, of_users, of_sites):
    table = pd.DataFrame({"lon": LON, "lat": LAT})
    files = [
        write(table.to_csv(index=False)) if crs == "csv" else save(towns(crs), f"{role}.gpkg")
        for role, crs in enumerate((of_users, of_sites))
    ]
    np.testing.assert_allclose(
        distances(quietly(users=files[0], sites=files[1], **MEDIAN)), METRES, rtol=5e-3, atol=0.01
    )
    if (of_users, of_sites) != ("csv", "csv"):
        frames = [table if crs == "csv" else towns(crs) for crs in (of_users, of_sites)]
        found = bsmilp.FacilityLocation.from_points(*frames, **MEDIAN)
        np.testing.assert_allclose(distances(found), METRES, rtol=5e-3, atol=0.01)


@pytest.mark.parametrize(
    ("crs", "cause", "stretch"), [(2263, "US survey foot", 3.2808), (3857, "0.76 m", 1.32)]
)
def test_planar_distances_that_are_no_metres(save, crs, cause, stretch):
    path = save(towns(crs), "t.shp")
    with pytest.warns(InputWarning, match=f"{cause}.*--metric haversine"):
        bsmilp.load(users=path, **MEDIAN)
    with pytest.warns(InputWarning, match="metric='haversine'"):
        bsmilp.FacilityLocation.from_points(towns(crs), **MEDIAN)
    np.testing.assert_allclose(
        distances(quietly(users=path, metric="euclidean", **MEDIAN)), stretch * METRES, rtol=0.01
    )
    np.testing.assert_allclose(
        distances(quietly(users=path, metric="haversine", **MEDIAN)), METRES, rtol=5e-3
    )


def test_no_stated_system(save):
    degrees, metres = (
        save(towns(crs).set_crs(None, allow_override=True), f"{crs}.shp") for crs in (4326, 32618)
    )
    with pytest.warns(InputWarning, match="could be degrees"):
        assert bsmilp.load(users=degrees, **MEDIAN).geometry.metric == "euclidean"
    for found in (quietly(users=degrees, metric="haversine", **MEDIAN), quietly(users=metres, **MEDIAN)):
        np.testing.assert_allclose(distances(found), METRES, rtol=5e-3)
    users = save(towns(32618), "t.gpkg")
    with pytest.warns(InputWarning, match="sites have no stated coordinate system.*WGS 84$"):
        guessed = bsmilp.load(users=users, sites=degrees, **MEDIAN)
    with pytest.warns(InputWarning, match="users have no stated coordinate system"):
        plain = bsmilp.FacilityLocation.from_points(
            np.c_[LAT, LON], towns(32618), metric="haversine", **MEDIAN
        )
    for found in (guessed, plain, quietly(users=users, sites=metres, **MEDIAN)):
        np.testing.assert_allclose(distances(found), METRES, rtol=5e-3, atol=0.01)


def test_an_unknown_system_is_not_guessed(write):
    document = json.loads(towns().to_json()) | {
        "crs": {"type": "name", "properties": {"name": "EPSG:4326001"}}
    }
    with pytest.warns(InputWarning) as caught:
        bsmilp.load(users=write(json.dumps(document)), **MEDIAN)
    assert "pyproj does not know" in str(caught[0].message)


def test_features_never_switch_the_metric(save):
    with pytest.warns(InputWarning, match="in degrees"):
        found = bsmilp.load(users=save(towns(), "t.geojson"), features="longitude,latitude", **MEDIAN)
    assert distances(found)[0, 1] == pytest.approx(np.hypot(0.04, 0.05))


@pytest.mark.parametrize("name", ["p.shp", "p.gpkg", "p.geojson", None])
def test_a_polygon_stands_at_its_centre_or_inside(save, name):
    ring = shapely.box(10, 0, 16, 6) - shapely.box(11, 1, 15, 5)
    islands = shapely.box(20, 0, 22, 2) | shapely.box(30, 0, 31, 1)
    bow_tie = shapely.Polygon([(40, 0), (42, 2), (42, 0), (40, 2)])
    shapes = gpd.GeoSeries([shapely.box(0, 0, 2, 4), ring, islands, bow_tie], crs=32618).translate(5e5, 4e6)
    found = (
        quietly(users=save(shapes, name), radius=15)
        if name
        else bsmilp.Coverage.from_points(shapes, radius=15)
    )
    points = found.geometry.user_points
    assert points[0].tolist() == [500_001, 4_000_002]
    assert shapely.intersects(shapes.make_valid().to_numpy(), shapely.points(points)).all()
    axes = bsmilp.plot_selection(pickle.loads(pickle.dumps(found)), found.items[:1])
    assert any(len(lines.get_paths()) == 6 for lines in axes.collections)  # the rings


def test_shapes_on_the_globe_are_drawn_around_their_points():
    shapes = gpd.GeoSeries([shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -179, -16)], crs=4326)
    axes = bsmilp.plot_selection(bsmilp.FacilityLocation.from_points(shapes, **MEDIAN), [0])
    corners = np.vstack([path.vertices for path in axes.collections[1].get_paths()])
    assert [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()] == [[179, -17], [181, -16]]


def test_lines_and_missing_shapes(save):
    frame = towns()
    frame.loc[1, "geometry"] = None
    with pytest.raises(InputError, match=r"feature 2.*--drop-incomplete"):
        regardless(users=save(frame, "a.gpkg"), **MEDIAN)
    assert regardless(users=save(frame, "a.gpkg"), drop_incomplete=True, **MEDIAN).n_users == 3
    frame.loc[1, "geometry"] = shapely.LineString([(0, 0), (1, 1)])
    for name in ("b.gpkg", "b.geojson"):
        with pytest.raises(InputError, match="feature 2: a LineString is neither"):
            regardless(users=save(frame, name), **MEDIAN)
        assert quietly(users=save(frame, name), features="pop", **MEDIAN).n_users == 4
    with pytest.raises(InputError, match="the user 1 is neither"):
        bsmilp.Coverage.from_points(frame, radius=1)


def test_a_column_of_names_is_preferred_to_gdals_count(save):
    path = save(towns().drop(columns="GEOID").rename(columns={"NAME": "clinic"}), "t.gpkg")
    assert list(quietly(users=path, **MEDIAN).items) == ["Åse", "B", "C", "D"]


def test_layers(save):
    save(towns()[["geometry"]].head(2), "t.gpkg", layer="clinics")
    path = save(towns(), "t.gpkg", layer="towns")
    with pytest.warns(InputWarning, match="read the layer 'towns', not 'clinics'; --layer"):
        bsmilp.load(users=path, weight_column="pop", **MEDIAN)
    found = quietly(users=path, sites=path, layer={"users": "Towns", "sites": "clinics"}, **MEDIAN)
    assert (found.n_users, list(found.items)) == (4, ["1", "2"])
    with pytest.raises(InputError, match="did you mean 'towns'"):
        quietly(users=path, layer="town", **MEDIAN)


def test_a_census_table_joins_a_census_map(save, write):
    rows = "".join(f"1400000US00{n},Tract {n},{10 * n},\n" for n in (4, 3, 2, 1))
    census = write(f"GEO_ID,NAME,P1_001N,\nGeography,Geographic Area Name, !!Total:,\n{rows}")
    reordered = write(pd.read_csv(census).iloc[:, 2::-1].to_csv(index=False))
    for table, column in ((census, "P1_001N"), (census, "Total"), (reordered, "P1_001N")):
        found = quietly(users=save(towns(), "t.shp"), groups=table, weight_column=column, **MEDIAN)
        assert (found.population.weights.tolist(), found.n_groups) == ([10, 20, 30, 40], 1)


def test_the_parts_of_a_shapefile(save):
    path = save(towns(), "t.shp")
    source, table = Source(users=path, **MEDIAN), path.with_suffix(".dbf")
    before, sound = _content(source), table.read_bytes()
    assert table in source.files()
    table.write_bytes(sound[:-30])
    assert _content(source) != before
    with pytest.raises(InputError, match=r"\.dbf file is cut short"):
        regardless(users=path, **MEDIAN)
    table.unlink()
    with pytest.warns(InputWarning, match=r"\.dbf file is missing"):
        assert bsmilp.load(users=path, **MEDIAN).n_users == 4
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"\.shx file is missing"):
        regardless(users=path, **MEDIAN)


def test_other_drivers_are_not_used(save, write, tmp_path):
    local = save(towns(), "t.gpkg")
    layer = f'<OGRVRTLayer name="t"><SrcDataSource>{local}</SrcDataSource></OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    sqlite3.connect(tmp_path / "plain.gpkg").executescript("create table t (x, y)").connection.close()
    for path in (write(virtual, ".shp"), write(virtual, ".gpkg"), tmp_path / "plain.gpkg"):
        with pytest.raises(InputError):
            regardless(users=path, **MEDIAN)


@pytest.mark.parametrize("name", ["t.zip", "t.gpkg"])
def test_limits(save, monkeypatch, name):
    path = save(towns(), name)
    monkeypatch.setattr(limits, "MOST_SHEET_CELLS", 10)
    with pytest.raises(InputError, match="the limit"):
        regardless(users=path, **MEDIAN)


def test_without_the_extra(save, monkeypatch):
    points, projected = save(towns(), "a.geojson"), save(towns(32618), "b.geojson")
    needy = save(towns(), "t.shp"), save(towns(32618).buffer(9).to_crs(4326), "c.geojson")
    for name in ("pyogrio", "pyproj", "shapely"):
        monkeypatch.setitem(sys.modules, name, None)
    assert quietly(users=points, **MEDIAN).geometry.metric == "haversine"
    with pytest.warns(InputWarning, match="needs pyproj"):
        assert bsmilp.load(users=projected, **MEDIAN).geometry.metric == "euclidean"
    for path in needy:
        with pytest.raises(InputError, match=r'pip install "\.\[geo\]"'):
            regardless(users=path, **MEDIAN)


def encoded(save, words, encoding, cpg=None, driver=0):
    """A shapefile whose one column is called by the first word, and holds the others."""
    path = save(towns()[["geometry"]].assign(**{"N" * 10: [str(n) * 30 for n in range(4)]}), "t.shp")
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table = table.replace(b"N" * 10, words[0].encode(encoding)[:10].ljust(10, b"\0"))
    for n, word in enumerate(words[1:]):
        table = table.replace(str(n).encode() * 30, word.encode(encoding).ljust(30))
    table[29] = driver
    path.with_suffix(".dbf").write_bytes(table)
    path.with_suffix(".cpg").unlink()
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)
    return path


POLISH, JAPANESE = ["gęś", "Łódź", "Kraków", "Wrocław", "Gdańsk"], ["名前", "東京", "表参道", "大阪", "札幌"]
GERMAN, RUSSIAN = ["Straße", "Köln", "Zürich", "Café", "Bonn"], ["имя", "Москва", "Тверь", "Омск", "Уфа"]


@pytest.mark.parametrize(
    ("words", "encoding", "cpg", "driver", "flag"),
    [
        (POLISH, "utf-8", None, 0, None),
        (POLISH, "utf-8", None, 0x57, None),
        (POLISH, "utf-8", "1252", 0, None),
        (POLISH, "cp1250", "1250", 0x57, None),
        (POLISH, "iso8859-2", "88592", 0, None),
        (POLISH, "cp852", None, 0x64, None),
        (POLISH, "cp1250", "UTF-8", 0, "cp1250"),
        (POLISH, "mac_latin2", None, 0, "mac_latin2"),
        (RUSSIAN, "cp1251", "ANSI 1251\n", 0, None),
        (JAPANESE, "cp932", None, 0x13, None),
        (JAPANESE, "cp932", "SJIS", 0, None),
        (GERMAN, "cp1252", None, 0x57, None),
    ],
)
def test_a_shapefile_in_any_encoding(save, words, encoding, cpg, driver, flag):
    path = encoded(save, words, encoding, cpg, driver)
    assert list(quietly(users=path, id_column=words[0], encoding=flag, **MEDIAN).users) == words[1:]


def test_a_shapefile_whose_encoding_is_in_doubt(save):
    for cpg, driver in ((None, 0), (None, 0x57), ("UTF-8", 0)):
        with pytest.warns(InputWarning, match="--encoding"):
            bsmilp.load(users=(path := encoded(save, POLISH, "cp1250", cpg, driver)), **MEDIAN)
    for flag, message in (("utf-8", "not valid utf-8"), ("hex", "unknown encoding")):
        with pytest.raises(InputError, match=message):
            regardless(users=path, encoding=flag, **MEDIAN)


def test_a_name_that_was_cut_within_a_letter(save):
    path = encoded(save, ["miejscowość", *POLISH[1:]], "utf-8")
    assert list(quietly(users=path, id_column="miejscowo", **MEDIAN).users) == POLISH[1:]
