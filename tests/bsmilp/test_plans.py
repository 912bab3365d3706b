"""The plan's page, in a browser, and its GeoJSON."""

import json

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from selenium.webdriver import ActionChains, Keys

import bsmilp
from tests.bsmilp.browsing import opened

NAME, GROUP = "</script><img src=x onerror=window.hit=1>", "<b>far</b> & <!--"


@pytest.fixture
def towns(tmp_path):
    """On the equator. Mid is best on average, and the town with markup, at the map's centre, is fairest."""
    rows = [("1", "West", 0.0, 500, "town"), ("2", "Mid", 0.1, 900, "town"), ("3", NAME, 0.5, 100, "town")]
    table = pd.DataFrame(
        [*rows, ("4", "East", 1.0, 50, GROUP)], columns=["id", "name", "lon", "people", "area"]
    )
    table.assign(lat=0.0).to_csv(tmp_path / "towns.csv", index=False)
    keys = {"weight_column": "people", "group_column": "area", "label_column": "name", "kernel": "kmedian"}
    return bsmilp.load(users=tmp_path / "towns.csv", **keys)


@pytest.fixture
def squares():
    """Three squares of 1 km side by side, in Britain's grid."""
    shapes = [shapely.box(x, 300_000, x + 1000, 301_000) for x in (400_000, 401_000, 402_000)]
    return geopandas.GeoDataFrame(geometry=shapes, index=["left", "middle", "right"], crs=27700)


def shown(browser, selector):
    return " ".join(one.text for one in browser.find_elements("css selector", selector) if one.is_displayed())


def picture(browser):
    return browser.execute_async_script(
        "requestAnimationFrame(() => arguments[0](document.getElementById('map').toDataURL()))"
    )


def tip_at_the_centre(browser, right=0, down=0):
    ActionChains(browser).move_to_element_with_offset(
        browser.find_element("id", "map"), right, down
    ).perform()
    return shown(browser, "#tip")


def test_the_slider_moves_through_the_plans_and_names_stay_text(browser, towns, tmp_path):
    bsmilp.save_plan(towns, bsmilp.frontier(towns, 1), page := tmp_path / "plans.html", title="<s>T", tau=0)
    opened(browser, page)
    first = picture(browser)
    assert "Mid" in shown(browser, ".sites")
    assert NAME not in shown(browser, ".sites")
    assert tip_at_the_centre(browser).splitlines()[0] == f"{NAME} (3)"

    browser.find_element("id", "slider").send_keys(Keys.ARROW_RIGHT)
    assert shown(browser, "#position") == "plan 2 of 2"
    assert NAME in shown(browser, ".sites")
    assert "Mid" not in shown(browser, ".sites")
    assert "150 people gain and 1,400 pay" in shown(browser, ".finding")
    assert f"The group {GROUP} gains most: 44.48 km" in shown(browser, ".finding")  # 0.4° of the equator
    assert picture(browser) != first
    assert all(word in shown(browser, "#legend") for word in ("gains", "pays"))
    assert browser.get_log("browser") == []
    assert browser.find_elements("css selector", "img, b, s") == []


def test_the_map_zooms_pans_and_comes_back(browser, towns, tmp_path):
    bsmilp.save_plan(towns, bsmilp.solve(towns, 1, stretch=1), page := tmp_path / "plan.html")
    assert "optimal (proven)" in opened(browser, page)
    pictures = [picture(browser)]
    browser.find_element("id", "closer").click()
    pictures.append(picture(browser))
    ActionChains(browser).drag_and_drop_by_offset(browser.find_element("id", "map"), 80, 30).perform()
    pictures.append(picture(browser))
    browser.find_element("id", "whole").click()
    assert len(set(pictures)) == 3
    assert picture(browser) == pictures[0]


def test_a_polygon_is_named_wherever_it_is_pointed_at(browser, squares, tmp_path):
    instance = bsmilp.Coverage.from_points(squares, radius=1500)
    bsmilp.save_plan(instance, bsmilp.evaluate(instance, ["left"]), page := tmp_path / "plan.html")
    assert "2 of 3 people (66.7%) are within 1.5 km" in opened(browser, page)
    assert tip_at_the_centre(browser, 250, 80).splitlines() == [
        "right",
        "1 person",
        "not covered",
        "2 km to left",
    ]


def test_twenty_thousand_users_fit_a_phone(browser, tmp_path):
    rng = np.random.default_rng(0)
    instance = bsmilp.Coverage.from_points(rng.random((20_000, 2)), rng.random((30, 2)), "each", radius=0.2)
    bsmilp.save_plan(instance, bsmilp.evaluate(instance, range(5)), page := tmp_path / "plan.html")
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        assert "the 1,000 worst off of 20,000 groups" in opened(browser, page)
        assert browser.execute_script("return document.documentElement.scrollWidth") == 360
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert page.stat().st_size < 2_000_000


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: bsmilp.example("karate"), "people (100%) are covered"),
        (lambda: bsmilp.Influence(nx.path_graph(4), p=1), "4 of 4 people (100%) are reached"),
        (lambda: bsmilp.FacilityLocation.from_distances([[1, 3], [3, 2]]), "There is no map"),
        (lambda: bsmilp.FacilityLocation.from_points([[7, 7]], kernel="rbf"), "travel 0 on average"),
        (lambda: bsmilp.CustomUtility(lambda items: min(len(items), 2), 3), "the mean utility is 2"),
    ],
)
def test_every_kind_of_instance_has_a_page(browser, tmp_path, build, words):
    instance = build()
    bsmilp.save_plan(instance, bsmilp.fewest(instance), page := tmp_path / "plan.html")
    assert words in opened(browser, page)
    for answer in (bsmilp.frontier(instance, 1), bsmilp.fewest(instance, min_f=0)):
        bsmilp.save_plan(instance, answer, page)
        assert "Each group" in opened(browser, page)


def test_geojson_has_longitude_first_and_each_users_site(towns, tmp_path):
    bsmilp.save_plan(towns, bsmilp.solve(towns, 1, stretch=1), path := tmp_path / "plan.geojson")
    layer = geopandas.read_file(path)
    sites, users = layer[layer["role"] == "site"], layer[layer["role"] == "user"]
    assert (list(sites["name"]), list(sites.geometry.x), list(sites["people"])) == ([NAME], [0.5], [1550])
    assert (list(users.geometry.x), set(users["site_name"])) == ([0, 0.1, 0.5, 1], {NAME})
    assert list(users["distance"]) == pytest.approx([55_598, 44_478, 0, 55_598], abs=1)

    bsmilp.save_plan(towns, bsmilp.frontier(towns, 1), path, tau=1)
    rows = [feature["properties"] for feature in json.loads(path.read_text("utf-8"))["features"]]
    assert [(row["role"], row["plan"], row["site"]) for row in rows[:3]] == [
        ("site", 1, "2"),
        ("site", 2, "3"),
        ("user", 2, "3"),
    ]


def test_projected_polygons_become_degrees(squares, tmp_path):
    instance = bsmilp.Coverage.from_points(squares, radius=1500)
    bsmilp.save_plan(instance, bsmilp.fewest(instance), path := tmp_path / "plan.geojson")
    users = geopandas.read_file(path).query("role == 'user'")
    assert all(shape.exterior.is_ccw for shape in users.geometry)
    assert users.to_crs(27700).total_bounds == pytest.approx(squares.total_bounds, abs=0.1)


def test_what_cannot_be_written_says_why(towns, tmp_path):
    karate = bsmilp.example("karate")
    with pytest.raises(bsmilp.InputError, match="two coordinates"):
        bsmilp.save_plan(karate, bsmilp.fewest(karate), tmp_path / "plan.geojson")
    with pytest.raises(bsmilp.InputError, match=r"\.html or \.geojson"):
        bsmilp.save_plan(karate, bsmilp.fewest(karate), tmp_path / "plan.pdf")
    with pytest.raises(bsmilp.InputError, match="what solve"):
        bsmilp.save_plan(karate, [0, 33], tmp_path / "plan.html")


def test_the_page_shows_costs_and_quotas(browser, towns, tmp_path):
    sites = towns.with_costs([10, 25.5, 20, 40]).with_categories(["near", "near", GROUP, GROUP])
    limits = {"budget": 30, "quotas": [bsmilp.Quota(GROUP, at_least=1), bsmilp.Quota("near", at_most=2)]}
    for answer in (bsmilp.solve(sites, **limits), bsmilp.frontier(sites, **limits)):
        bsmilp.save_plan(sites, answer, page := tmp_path / "plan.html")
        opened(browser, page)
        assert "plan costs 30 of 30, which leaves nothing. Quotas: 1 of 2 binds" in shown(browser, ".finding")
        assert f"{GROUP} 20" in shown(browser, ".sites")
        assert shown(browser, ".quotas td:last-child") == "at the least no"
        assert tip_at_the_centre(browser).splitlines()[2:] == [f"in the category {GROUP}", "costs 20"]

    bsmilp.save_plan(sites, bsmilp.solve(sites, budget=9), page)
    assert "the budget of 9 buys nothing" in opened(browser, page)
    assert shown(browser, ".headline") == "No site is selected."
    assert "out of reach" in tip_at_the_centre(browser)
    assert browser.get_log("browser") == []
