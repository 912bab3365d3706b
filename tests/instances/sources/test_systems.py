"""--crs, metres against degrees, and coordinates that are not two plain numbers."""

import json

import numpy as np
import pandas as pd
import pytest

import bsmilp
from instances.errors import InputError, InputWarning
from tests.instances.readers.files import quietly, regardless

pyproj, shapely = map(pytest.importorskip, ("pyproj", "shapely"))

LON, LAT = np.array([-1.5375, -1.4056, -1.4821, -1.6012]), np.array([52.4926, 52.5532, 52.5101, 52.4417])
METRES = np.array(
    [pyproj.Geod(ellps="WGS84").inv([x] * 4, [y] * 4, LON, LAT)[2] for x, y in zip(LON, LAT, strict=True)]
)
X, Y = pyproj.Transformer.from_crs(4326, 27700, always_xy=True).transform(LON, LAT)
MEDIAN = {"kernel": "kmedian"}


def csv(**columns):
    return pd.DataFrame({"name": list("abcd")} | columns).to_csv(index=False)


def geojson(east, north, crs=None, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[row] for name, values in columns.items()},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for row, point in enumerate(zip(east, north, strict=True))
    ]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": features} | stated)


def cells(form, first, second):
    return [form.format(*pair) for pair in zip(first, second, strict=True)]


def assert_in_metres(instance):
    np.testing.assert_allclose(instance.geometry.distances_to(range(4)), METRES, rtol=5e-3, atol=0.05)


GRID = {
    "x and y": csv(x=X, y=Y),
    "northing first": csv(Northing=Y, Easting=X),
    "WKT": csv(shape=cells("POINT ({} {})", X, Y)),
    "GeoJSON": geojson(X, Y),
}
DEGREES = {
    "columns": csv(lon=LON, lat=LAT),
    "GeoJSON": geojson(LON, LAT),
    "pairs": csv(LngLat=cells("{},{}", LON, LAT)),
    "PostGIS": csv(geom=cells("SRID=4326;POINT({} {})", LON, LAT)),
}


@pytest.mark.parametrize("degrees", DEGREES)
@pytest.mark.parametrize("grid", GRID)
def test_a_grid_meets_degrees(write, grid, degrees):
    grid, degrees = write(GRID[grid]), write(DEGREES[degrees])
    for crs in ("users=EPSG:27700", 27700):
        assert_in_metres(quietly(users=grid, sites=degrees, crs=crs, **MEDIAN))
    assert_in_metres(quietly(users=degrees, sites=grid, crs={"sites": "epsg:27700"}, **MEDIAN))


@pytest.mark.parametrize("metric", [None, "euclidean", "haversine"])
@pytest.mark.parametrize("degrees", DEGREES)
def test_metres_are_not_measured_against_degrees(write, degrees, metric):
    grid, degrees = write(GRID["x and y"]), write(DEGREES[degrees])
    with pytest.raises(InputError, match="--crs users="):
        regardless(users=grid, features="x,y", sites=degrees, metric=metric, **MEDIAN)
    with pytest.raises(InputError, match="--crs sites="):
        regardless(users=degrees, sites=grid, site_features="x,y", metric=metric, **MEDIAN)


def test_degrees_under_the_grids_names(write):
    keys = {"users": write(GRID["x and y"]), "sites": write(csv(x=LON, y=LAT)), "features": "x,y", **MEDIAN}
    with pytest.warns(InputWarning, match="--crs users=EPSG:CODE,sites=EPSG:4326"):
        bsmilp.load(metric="euclidean", **keys)
    with pytest.warns(InputWarning, match="look like degrees.*--crs sites=EPSG:4326"):
        bsmilp.load(crs="EPSG:27700", **keys)
    assert_in_metres(quietly(crs="users=EPSG:27700,sites=EPSG:4326", **keys))


def test_the_system_says_which_columns_and_which_metric(write):
    both = write(csv(lat=LAT, lon=LON, x=X, y=Y))
    for crs, metric in ((27700, "euclidean"), (4326, "haversine")):
        assert_in_metres(found := quietly(users=both, crs=crs, **MEDIAN))
        assert found.geometry.metric == metric
    assert_in_metres(quietly(users=write(csv(a=LAT, b=LON)), features="a,b", crs=4326, **MEDIAN))


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (geojson(X, Y, "EPSG:27700"), {"crs": "users=EPSG:28992"}, "states the system OSGB"),
        (geojson(X, Y, "EPSG:27700"), {"crs": "EPSG:28992"}, "no effect"),
        (DEGREES["columns"], {"crs": "EPSG:27700"}, "no effect"),
        (GRID["x and y"], {"crs": "EPSG:4326"}, "cannot be"),
        (GRID["x and y"], {"crs": "EPSG:1"}, "--crs: pyproj does not know"),
        (GRID["x and y"], {"crs": "EPSG:5701"}, "is neither"),
        (GRID["x and y"], {"crs": "EPSG:27700", "features": "x"}, "two coordinates"),
        (GRID["x and y"], {"crs": "groups=EPSG:27700", "groups": "g.csv"}, "no effect on the groups"),
        (GRID["GeoJSON"], {}, "--crs users="),
    ],
    ids=range(9),
)
def test_a_system_that_cannot_be(write, content, keys, message):
    with pytest.raises(InputError, match=message):
        regardless(users=write(content), **keys, **MEDIAN)


def test_a_system_that_is_unlikely(write):
    assert_in_metres(quietly(users=write(geojson(X, Y, "urn:ogc:def:crs:EPSG::27700")), crs=27700, **MEDIAN))
    east, north = pyproj.Transformer.from_crs(4326, 32630, always_xy=True).transform(LON, LAT)
    with pytest.warns(InputWarning) as caught:
        bsmilp.load(users=write(csv(a=north, b=east)), features="a,b", crs=32630, **MEDIAN)
    assert "columns swapped" in str(caught[0].message)


def test_mercator_is_doubted_however_it_is_reached(write):
    east, north = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(LON, LAT)
    layer = write(geojson(east, north, "EPSG:3857", POINT_X=east.round(), POINT_Y=north.round(), age=LAT))
    for keys in (
        {"users": layer, "features": "y,x"},
        {"users": layer, "features": "POINT_X,POINT_Y"},
        {"users": write(csv(x=east, y=north)), "features": "x,y", "crs": 3857},
    ):
        with pytest.warns(InputWarning, match="Mercator.*--metric haversine"):
            bsmilp.load(**keys, **MEDIAN)
        assert_in_metres(quietly(metric="haversine", **keys, **MEDIAN))
    quietly(users=layer, features="POINT_X,age", **MEDIAN)


def test_no_grid_is_fetched(write, monkeypatch):
    real, seen = pyproj.Transformer.from_crs, []

    def offline_only(*systems, **keys):
        assert not pyproj.network.is_network_enabled()
        seen.append(systems)
        return real(*systems, **keys)

    monkeypatch.setattr(pyproj.Transformer, "from_crs", offline_only)
    east, north = 6e5 + X / 100, 58e5 + Y / 100  # UTM needs no grid, so nothing could be fetched anyway
    pyproj.network.set_network_enabled(True)
    try:
        quietly(users=write(csv(x=east, y=north)), crs=32630, metric="haversine", **MEDIAN)
        assert (bool(seen), pyproj.network.is_network_enabled()) == (True, True)
    finally:
        pyproj.network.set_network_enabled(None)


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("location", cells("{}, {}", LAT, LON)),
        ("location", cells("({},{})", LAT, LON)),
        ("location", cells("{} {}", LAT, LON)),
        ("lon_lat", cells("[{}, {}]", LON, LAT)),
        ("Lat/Long", cells("{}; {}", LAT, LON)),
        ("where", cells("Point Z ({} {} 3)", LON, LAT)),
        ("where", cells("MULTIPOINT (({} {}))", LON, LAT)),
        ("where", [point.buffer(0.01).wkt for point in shapely.points(LON, LAT)]),
    ],
    ids=range(8),
)
def test_a_place_in_one_cell(write, name, texts):
    path = write(csv(**{name: texts}))
    assert_in_metres(found := quietly(users=path, sites=path, features=name, metric="haversine", **MEDIAN))
    assert list(found.users) == list("abcd")
    with pytest.warns(InputWarning, match="--metric haversine"):
        bsmilp.load(users=path, features=name, **MEDIAN)
    gap = write(csv(**{name: [*texts[:3], ""]}))
    with pytest.raises(InputError, match=r"line 5.*--drop-incomplete"):
        regardless(users=gap, features=name, **MEDIAN)
    assert regardless(users=gap, features=name, drop_incomplete=True, **MEDIAN).n_users == 3
    with pytest.raises(InputError, match=r"line 5.*(WKT|pair of numbers)"):
        regardless(users=write(csv(**{name: [*texts[:3], texts[3][:-3] + "x"]})), features=name, **MEDIAN)


def test_a_polygon_across_180_stands_there(write):
    path = write(csv(area=["SRID=4326;POLYGON ((179 0, -179 0, -179 2, 179 2, 179 0), EMPTY)"] * 4))
    assert quietly(users=path, radius=0).geometry.user_points[0].tolist() == [1, 180]


def test_such_a_polygon_with_no_system(write):
    path = write(csv(area=["POLYGON ((179 0, -179 0, -179 2, 179 2, 179 0))"] * 4))
    assert quietly(users=path, crs=4326, radius=0).geometry.user_points[0].tolist() == [1, 180]
    with pytest.warns(InputWarning) as said:
        bsmilp.load(users=path, radius=0)
    assert any("cross 180°" in str(warning.message) for warning in said)


def test_cells_that_only_look_like_places(write):
    found = quietly(users=write("id;v\na;47,1\nb;1 200\nc;3,25\n"), features="v", **MEDIAN)
    assert found.geometry.user_points.tolist() == [[47.1], [1200], [3.25]]
    with pytest.warns(InputWarning, match="call the column lon_lat"):
        bsmilp.load(
            users=write(csv(at=cells("[{}, {}]", LON, LAT))), features="at", metric="haversine", **MEDIAN
        )
    with pytest.raises(InputError, match=r"line 2.*a LineString is neither"):
        regardless(users=write(csv(road=["LINESTRING (0 0, 1 1)"] * 4)), **MEDIAN)


@pytest.mark.parametrize(
    "text", ["47°06'36\" N", "47º 6,6′", "47:06:36", "47 06 36", "N47.11", "47.11 S", "47d06m36s"]
)
def test_minutes_and_seconds_are_refused_as_such(write, text):
    with pytest.raises(InputError, match=r"column 'lat'.*minutes and seconds"):
        regardless(users=write(csv(lat=[text] * 4, lon=LON)), **MEDIAN)


def test_codes_for_no_value(write):
    keys = {"features": "income,age", "standardise": True, **MEDIAN}
    path = write(csv(income=[20_000, -666_666_666, 31_000, 45_000], age=[38, 40, 51, "-999999999.0"]))
    with pytest.raises(InputError, match=r"line 3.*-666666666 is the US Census's.*--drop-incomplete"):
        regardless(users=path, **keys)
    with pytest.warns(InputWarning):
        assert list(bsmilp.load(users=path, drop_incomplete=True, **keys).users) == ["a", "c"]
    with pytest.warns(InputWarning, match="-9999 was read as a value of column 'age'"):
        bsmilp.load(users=write(csv(income=X, age=[38, -9999, 51, 29])), **keys)


@pytest.mark.parametrize("name", ["GEOID10", "geoid_2020", "ZCTA5CE20", "SA2_CODE21", "LSOA21CD", "GISJOIN"])
def test_ids_with_a_year_in_their_name(write, name):
    table = pd.DataFrame(
        {"STATEFP20": 24, "POP20": [5, 6, 7, 8], name: [101, 205, 309, 410], "lat": LAT, "lon": LON}
    )
    assert list(quietly(users=write(table.to_csv(index=False)), **MEDIAN).users) == [
        "101",
        "205",
        "309",
        "410",
    ]
