"""The GeoJSON that we write is as RFC 7946 asks, wherever the system is known."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bsmilp
from tests.instances.readers.files import regardless

gpd, shapely = map(pytest.importorskip, ("geopandas", "shapely"))

CASES = Path(__file__).parents[2] / "cases"


@pytest.fixture
def written(tmp_path):
    def written(instance):
        """The first site's shape, then the users'."""
        instance = pickle.loads(pickle.dumps(instance))
        result = bsmilp.solve(instance, 1, required=instance.items[:1])
        bsmilp.save_plan(instance, result, path := tmp_path / "o.geojson")
        return [shapely.geometry.shape(row["geometry"]) for row in json.loads(path.read_text())["features"]]

    return written


@pytest.mark.parametrize(
    ("name", "keys", "place"),
    [
        ("datum/tokyo.geojson", {}, (139.696771, 35.703235)),
        ("projected-geojson-out/grid.geojson", {"metric": "euclidean"}, (155_000, 463_000)),
        ("projected-geojson-out/grid.geojson", {"crs": 28992}, (5.387203, 52.155172)),
        ("latlon-swapped/t.csv", {"metric": "euclidean"}, (5.01, 52.01)),
        ("latlon-swapped/t.csv", {"features": "lon,lat"}, (5.01, 52.01)),
        ("latlon-swapped/t.csv", {"standardise": True}, (5.01, 52.01)),
        ("datum/tokyo.geojson", {"standardise": True}, (139.696771, 35.703235)),
        ("grid-users-wgs84-sites/u.csv", {"features": "x,y", "standardise": True}, (431_000, 288_000)),
    ],
)
def test_points(written, name, keys, place):
    site, user, *_ = written(regardless(users=CASES / name, radius=2000, **keys))
    assert (site.x, site.y) == (user.x, user.y) == pytest.approx(place, abs=1e-5)


def test_named_columns_in_python_and_longitudes_past_180(written):
    frame = pd.DataFrame({"lat": [21.3, 20.9], "lon": [202.1, 203.5]})
    for points in (frame, frame[["lon", "lat"]]):
        site = written(bsmilp.Coverage.from_points(points, radius=1, metric="euclidean"))[0]
        assert (site.x, site.y) == pytest.approx((-157.9, 21.3))


def test_an_earlier_releases_instance_that_took_a_grid_for_degrees(written):
    frame = gpd.GeoSeries(shapely.points([155_000, 170_000], [463_000, 470_000]), crs=4326)
    site = written(bsmilp.Coverage.from_points(frame, radius=9000, metric="euclidean"))[0]
    assert (site.x, site.y) == (155_000, 463_000)


def assert_sound(shape):
    assert shape.is_valid
    assert -180 <= shape.bounds[0] <= shape.bounds[2] <= 180
    for part in shapely.get_parts(shape):
        assert part.exterior.is_ccw
        assert not any(hole.is_ccw for hole in part.interiors)


def test_a_projected_polygon_is_cut_at_180(written):
    _, crossing, *others = written(regardless(users=CASES / "antimeridian/fiji.geojson", radius=50_000))
    widths = [part.bounds[2] - part.bounds[0] for part in crossing.geoms]
    assert (len(widths), sum(widths)) == (2, pytest.approx(0.4, abs=1e-3))
    for shape in (crossing, *others):
        assert_sound(shape)


def test_polygons_in_degrees_are_cut_at_180(written):
    past = shapely.box(178, 0, 183, 4) - shapely.box(181, 1, 182, 2) - shapely.box(179.5, 2.5, 180.5, 3.5)
    jumping = shapely.transform(past, lambda xy: np.c_[(xy[:, 0] + 180) % 360 - 180, xy[:, 1]])
    already = shapely.box(178, 0, 180, 4) | shapely.box(-180, 0, -177.5, 4)
    shapes = [past, jumping, already, shapely.box(-180, -90, 180, -80), shapely.Point(190, 5)]
    found = written(bsmilp.FacilityLocation.from_points(gpd.GeoSeries(shapes, crs=4326), kernel="kmedian"))[
        1:
    ]
    assert [shape.area for shape in found] == [18, 18, 18, 3600, 0]
    assert (found[0].equals(found[1]), found[4].x) == (True, -170)
    for shape in found[:4]:
        assert_sound(shape)


def test_a_ring_that_was_kept_with_its_jump_is_cut(written):
    """As in an instance that release 0.2.0 pickled."""
    instance = bsmilp.Coverage.from_points(gpd.GeoSeries([shapely.box(179, 0, 181, 1)], crs=4326), radius=1)
    instance.geometry.user_shapes[0] = shapely.Polygon([(0, 179), (0, -179), (1, -179), (1, 179)])
    assert [part.area for part in written(instance)[1].geoms] == [1, 1]


def test_a_polygon_around_a_pole(written):
    cap = gpd.GeoSeries([shapely.Point(0, 0).buffer(5e5)], crs=3031)
    shape = written(bsmilp.Coverage.from_points(cap, radius=1, metric="euclidean"))[1]
    assert_sound(shape)
    assert shape.bounds == pytest.approx((-180, -90, 180, -85.4), abs=0.1)
    assert shape.area == pytest.approx(360 * 4.6, rel=0.01)
