"""A site covers the users inside its polygon."""

import json
import pickle
from pathlib import Path

import pytest

import bsmilp
from instances.errors import InputError, InputWarning
from tests.instances.readers.files import matrix, quietly, regardless

pyproj, shapely = map(pytest.importorskip, ("pyproj", "shapely"))

CASE = Path(__file__).parents[2] / "cases/service-area-polygons"
FILES = {"users": CASE / "u.geojson", "sites": CASE / "areas.geojson", "weight_column": "pop"}


def layer(shapes, crs=None):
    features = [{"type": "Feature", "geometry": shapely.geometry.mapping(shape)} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features, "crs": crs})


def test_holes_islands_edges_and_180_degrees(write):
    areas = [
        shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 3, 3),
        shapely.box(1.5, 1.5, 2.5, 2.5) | shapely.box(9, 9, 11, 11),
        shapely.Polygon([(179, -1), (-179, -1), (-179, 1), (179, 1)]),
        shapely.box(-170, -80, 170, 80),
        shapely.Polygon([(0, 0), (4, 4), (4, 0), (0, 4)]),
    ]
    users = write("lon,lat\n0.5,0.7\n2,2.2\n4,2\n10,10\n179.5,0\n-179.5,0\n")
    assert matrix(quietly(users=users, sites=write(layer(areas)), service_areas=True)) == [
        [1, 0, 0, 1, 1],
        [0, 1, 0, 1, 0],
        [1, 0, 0, 1, 1],
        [0, 1, 0, 1, 0],
        [0, 0, 1, 0, 0],
        [0, 0, 1, 0, 0],
    ]


def test_users_in_another_system_and_areas_in_wkt(write):
    expected = quietly(service_areas=True, **FILES)
    lon, lat = pyproj.Transformer.from_crs(32612, 4326, always_xy=True).transform(
        *expected.geometry.user_points.T
    )
    users = write("lat,lon\n" + "".join(f"{y},{x}\n" for x, y in zip(lon, lat, strict=True)))
    sites = write(
        "id;area\n" + "".join(f"s{n};{s.wkt}\n" for n, s in enumerate(expected.geometry.site_shapes))
    )
    assert matrix(quietly(users=users, sites=sites, crs="sites=32612", service_areas=True)) == matrix(
        expected
    )
    with pytest.warns(InputWarning, match="no user lies inside"):
        bsmilp.load(users=users, sites=sites, crs="sites=32613", service_areas=True)


def test_answers_speak_of_areas_and_of_no_distances(tmp_path):
    instance = pickle.loads(pickle.dumps(quietly(service_areas=True, **FILES)))
    result = bsmilp.solve(instance, 1)
    service = bsmilp.describe_service(instance, result.items)
    assert list(service.assignments["site"]) == ["A", "A", "A", None, None]
    assert not [
        name
        for table in (service.assignments, service.sites, service.groups)
        for name in table
        if "dist" in name
    ]
    for name in ("plan.html", "plan.geojson"):
        bsmilp.save_plan(instance, result, tmp_path / name)
    for text in (str(result), str(service), (tmp_path / "plan.html").read_text("utf-8")):
        assert "within the service area" in text
    site = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]
    assert site["geometry"]["type"] == "Polygon"
    drawn = bsmilp.plot_selection(instance, result.items).collections[1]
    assert [path.vertices[:, 0].max() for path in drawn.get_paths()] == [500_850]


def test_catchments_without_the_flag(write):
    with pytest.warns(InputWarning, match="--service-areas"):
        bsmilp.load(radius=300, **FILES)
    parks = write(layer([shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]))
    quietly(users=write("lon,lat\n0.5,0.5\n1,0.5\n1.5,0.6\n"), sites=parks, radius=60_000)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sites": None}, "needs --sites"),
        ({"sites": CASE / "u.geojson"}, "a polygon for each site"),
        ({"radius": 5}, "cannot be used together"),
        ({"metric": "haversine"}, "cannot be used together"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        regardless(service_areas=True, **FILES | keys)


def test_a_point_among_the_areas(write):
    sites = write(layer([shapely.box(0, 0, 1, 1), shapely.Point(2, 2)]))
    with pytest.raises(InputError, match="are points: '1'"):
        regardless(users=write("lon,lat\n0.5,0.5\n"), sites=sites, service_areas=True)
