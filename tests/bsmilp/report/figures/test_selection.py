import io

import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text

import bsmilp
from bsmilp.report.figures.canvas import point_canvas


def drawn(instance, items):
    figure = Figure()
    ax = bsmilp.plot_selection(instance, items, figure.subplots())
    figure.savefig(io.BytesIO(), format="png", dpi=100)
    return ax


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_map_has_longitude_across_and_names_the_sites():
    users, sites = [[50, 8], [50.1, 8.1], [51, 9]], [[50, 8.05], [51, 9.2]]
    instance = bsmilp.Coverage.from_points(
        users, sites, ["a", "a", "b"], radius=20_000, metric="haversine", site_labels=["Mainz", "Kassel"]
    )
    ax = drawn(instance, ["Mainz"])
    assert [(text.get_text(), text.xy) for text in ax.texts] == [("Mainz", pytest.approx((8.05, 50)))]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("longitude", "latitude")
    assert "2 of 3 people covered" in ax.get_title("left")
    assert legend(ax) == ["a", "b", "not covered", "selected", "other site", "radius"]


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("columns", [2, 3])
def test_titles_side_by_side_stay_apart_and_on_the_page(columns, layout):
    instance = bsmilp.Coverage.from_points([[0, 0], [1, 1], [5, 5]], radius=2, weights=[1_234_567] * 3)
    figure = Figure((7, 3), layout=layout)
    axes = [bsmilp.plot_selection(instance, [0], ax) for ax in figure.subplots(1, columns)]
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.findobj(Text) if "selected:" in text.get_text()]
    ends = [end for box in boxes for end in box.intervalx] + [figure.bbox.x1]
    assert len(boxes) == columns
    assert ends == sorted(ends)
    assert "2,469,134 of 3,703,701 people covered" in axes[0].get_title("left").replace("\n", " ")


def test_the_radius_is_a_true_circle_on_the_globe():
    instance = bsmilp.Coverage.from_points([[60, 10], [61, 11]], radius=300_000, metric="haversine")
    (outline,) = point_canvas(instance.geometry, [0]).outlines.values()
    rim = bsmilp.Coverage.from_points(outline[:, ::-1], [[60, 10]], radius=1, metric="haversine")
    assert rim.geometry.distances_to([0]) == pytest.approx(300_000)


def test_the_date_line_does_not_split_a_map():
    instance = bsmilp.Coverage.from_points([[-17, 179], [-17, -179]], radius=1, metric="haversine")
    assert point_canvas(instance.geometry, []).users[:, 0] == pytest.approx([179, 181])


@pytest.mark.parametrize("dimensions", [1, 2, 5])
def test_points_of_any_dimension(dimensions):
    points = np.random.default_rng(0).random((20, dimensions))
    ax = drawn(bsmilp.FacilityLocation.from_points(points, groups="each"), [3, 4])
    assert ("principal" in ax.get_xlabel()) == (dimensions > 2)
    assert "mean distance" in ax.get_title("left")


def test_a_graph_on_a_new_figure():
    ax = bsmilp.plot_selection(bsmilp.example("karate"), [0, 33])
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)
    assert len(ax.collections[0].get_segments()) == 78
    hollow = [face for marks in ax.collections for face in marks.get_facecolors() if min(face) == 1]
    assert len(hollow) == 3


def test_the_names_of_near_sites_do_not_overlap():
    points = [[0, 0], [0.01, 0], [0, 0.01], [9, 9], [-9, -9]]
    instance = bsmilp.FacilityLocation.from_points(points, user_labels=["North", "East", "West", "a", "b"])
    boxes = [Text.get_window_extent(text) for text in drawn(instance, ["North", "East", "West"]).texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1, 1, 1]


def test_influence_and_a_graph_without_edges():
    assert "seldom reached" in legend(drawn(bsmilp.Influence(nx.path_graph(3), p=0.5), [0]))
    assert "1 of 1 people" in drawn(bsmilp.Coverage.from_graph(nx.empty_graph(1)), [0]).get_title("left")


def test_labels_are_neither_mathematics_nor_hidden():
    instance = bsmilp.Coverage.from_points(
        [[0, 0], [1, 1]], None, ["_a", r"$\nonsense$"], radius=2, user_labels=[r"$\x$", "b"]
    )
    assert len(legend(drawn(instance, [r"$\x$"]))) == 4


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: bsmilp.FacilityLocation([[1]]), "no coordinates"),
        (lambda: bsmilp.FacilityLocation.from_distances([[1]]), "no coordinates"),
        (lambda: bsmilp.Coverage.from_graph(nx.path_graph(1501)), "at most 1,500 nodes"),
    ],
)
def test_what_cannot_be_drawn_says_why(build, cause):
    with pytest.raises(bsmilp.InputError, match=cause):
        bsmilp.plot_selection(build(), [0])
