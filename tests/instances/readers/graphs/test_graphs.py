import random

import pytest

from instances.errors import InputError, InputWarning
from instances.readers.graphs import long_lists
from instances.sources.loading import load, read
from instances.sources.source import Source
from tests.instances.readers.files import arcs, both_ways, groups, matrix, quietly, regardless

PATH = "0 1\n1 2\n2 3\n3 4\n"
DENSE = "".join(f"{u} {v}\n" for u in range(6) for v in range(u))


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("0 1\n", ["01"]),
        ("0 1 # first\n1\t2\n#2 3\n", ["01", "12"]),
        ("4 3\n" + PATH, ["01", "12", "23", "34"]),
        ("5 6\n" + PATH, ["56", "01", "12", "23", "34"]),
        ("a b\nb c\n", ["ab", "bc"]),
        ("u v\nv w\n", ["uv", "vw"]),
        ("u,v\n1,2\n", ["12"]),
        ("a,1\n1,2\n2,a\n", ["a1", "12", "2a"]),
        ("1 2 1\t1200\n2 3 1\t1300\n", ["12", "23"]),
        ("0 1 2,5\n1 2 3,5\n", ["01", "12"]),
        ("0 1 {}\n1 2 {'a': 1, 'b': 2}\n", ["01", "12"]),
        ("0 1 1\n1 0 0\n1 0 0\n", ["01", "02"]),
        ("007 7\n7 07\n", [("007", "7"), ("7", "07")]),
        ("node1,node2\nnode3,node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("node1,node2\nann,bob\n", [("ann", "bob")]),
        ("author_a,author_b\nann,bob\n", [("ann", "bob")]),
        ("ann,bob\ncy,dee\nbob,cy\n", [("ann", "bob"), ("cy", "dee"), ("bob", "cy")]),
        (
            "New York,Los Angeles\nLos Angeles,San Jose\n",
            [("New York", "Los Angeles"), ("Los Angeles", "San Jose")],
        ),
        ("note,source,target\n(old),1,2\n", ["12"]),
        ("ann bob [1, 2]\ncy dee []\n", [("ann", "bob"), ("cy", "dee")]),
        ("1 -> 2\n2 -> 3\n", ["12", "23"]),
        ("a,b,start,end\n1,2,1990,1995\n", ["12"]),
    ],
)
def test_edge_lists(write, content, edges):
    assert arcs(regardless(graph=write(content))) == both_ways(edges)


@pytest.mark.parametrize("sign", " \t,;")
@pytest.mark.parametrize(
    "tails",
    [
        ["[0.2, 0.5]"] * 3,
        ["[]", "[1, 2, 3]", "[4,5]"],
        ["(1; 2)", "(3; 4)", "(5; 6)"],
        ['{"weight": 1, "x": [2, 3]}'] * 3,
        ["{'a': {'b': 1, 'c': 2}, 'd': ':)'}"] * 3,
        ["[(1, 2), (3 | 4)]"] * 3,
    ],
)
def test_what_brackets_hold_is_one_cell(write, sign, tails):
    lines = [sign.join([str(node), str(node + 1), tail]) for node, tail in enumerate(tails, 101)]
    found = quietly(graph=write("\n".join(lines)))
    assert arcs(found) == both_ways([(101, 102), (102, 103), (103, 104)])


def test_brackets_inside_a_cell_choose_no_separator(write):
    found = quietly(graph=write("1 2 array([0.2, 0.5])\n2 3 array([0.1, 0.5])\n"))
    assert arcs(found) == both_ways(["12", "23"])


def test_nodes_may_be_tuples(write):
    found = quietly(graph=write("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n"), columns="1,2")
    assert list(found.items) == ["(0, 0)", "(0, 1)", "(1, 1)"]


def test_the_weight_among_other_attributes(write):
    graph = write("1 2 {'x': 9, 'weight': 1}\n2 3 {\"weight\": 3, \"x\": 0}\n")
    assert matrix(quietly(graph=graph, kernel="kmedian"))[0] == [4, 3, 0]


def test_nodes_that_look_cut_are_doubted(write):
    with pytest.warns(InputWarning, match="looks like part of a cell, cut at a comma; --separator"):
        load(graph=write("a b 'x, y'\nb c 'x, z'\n"), first_line="data")
    with pytest.warns(InputWarning, match="looks like a whole edge.*--separator space"):
        load(graph=write("1 2 0.2, 0.5\n2 3 0.2, 0.6\n"))
    names = write("from,to\n1) North,2) South\n's-Gravenhage,'t Zand\n")
    assert quietly(graph=names).n_items == 4


def test_a_first_line_of_counts_gives_the_nodes_with_no_edge(write):
    assert list(quietly(graph=write("8 15\n" + DENSE)).items) == list("01234567")


def test_the_groups_file_settles_a_doubtful_first_line(write):
    graph = write("5 4\n" + PATH)
    with pytest.warns(InputWarning, match="read as counts.*--first-line graph=data"):
        assert load(graph=graph).n_items == 5
    for count in (5, 6):
        found = quietly(graph=graph, groups=write("".join(f"{node} a\n" for node in range(count))))
        assert (found.n_items, ("5", "4") in arcs(found)) == (count, count == 6)
    assert quietly(graph=graph, first_line="data").n_items == 6
    assert quietly(graph=graph, first_line="counts").n_items == 5


@pytest.mark.parametrize("first", ["6 20", "6 12"])
def test_counts_that_disagree_are_not_taken_for_an_edge(write, first):
    graph = write(f"{first}\n{DENSE}")
    with pytest.raises(InputError, match="may be an edge, or counts"):
        load(graph=graph)
    with pytest.warns(InputWarning, match="but 15 follow"):
        assert load(graph=graph, first_line="counts").n_items == 6


def test_an_unclear_header_is_settled_by_flag_or_groups(write):
    graph = write("fan,idol\nann,bob\nbob,cy\n")
    with pytest.raises(InputError, match=r"line 1: cannot tell whether 'fan, idol'.*--first-line"):
        load(graph=graph)
    assert quietly(graph=graph, first_line="header").n_items == 3
    assert quietly(graph=graph, first_line="data").n_items == 5
    assert quietly(graph=graph, groups=write("ann,x\nbob,x\ncy,y\n")).n_items == 3


def test_two_files_with_no_header_explain_each_other(write):
    found = quietly(graph=write("ann bob\ncy dee\n"), groups=write("ann red\nbob blue\ncy blue\ndee blue\n"))
    assert arcs(found) == both_ways([("ann", "bob"), ("cy", "dee")])


def test_hashtags_are_nodes(write):
    with pytest.warns(InputWarning, match="read as data"):
        found = load(graph=write("# tags\n#ai ann\nann #ml\n#ml bob\n"))
    assert list(found.items) == ["#ai", "#ml", "ann", "bob"]


def test_nodes_that_share_a_label_are_refused(write):
    graph = write('graph [ node [ id 1 name "a" ] node [ id 2 name "a" ] edge [ source 1 target 2 ] ]')
    with pytest.raises(InputError, match="'a' is repeated"):
        quietly(graph=graph, node_label="name")


def test_the_last_cost_of_a_repeated_edge_counts(write):
    found = quietly(graph=write(" 3 3 1\n 1 2 9\n 2 3 1\n 2 1 4\n"), kernel="kmedian", format="pmed")
    assert matrix(found)[0] == [5, 1, 0]


def test_direction(write):
    gephi = write("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n")
    assert arcs(quietly(graph=gephi)) == {("1", "2"), ("2", "3"), ("3", "2")}
    assert arcs(quietly(graph=gephi, directed=False)) == both_ways(["12", "23"])
    assert arcs(quietly(graph=write("1 2\n"), directed=True)) == {("1", "2")}
    assert arcs(quietly(graph=write("# Directed graph\n1 2\n2 1\n"))) == both_ways(["12"])
    with pytest.warns(InputWarning, match="--directed"):
        load(graph=write("% asym unweighted\n1 2\n"))


def test_gml_nodes_go_by_label_unless_the_groups_use_ids(write):
    nodes = 'node [ id 1 label "Z&#252;rich" g 1 ] node [ id 2 label "AT&T" g 2 graphics [ x 1 ] ]'
    graph = write(f"graph [ directed 1 {nodes} edge [ source 1 target 2 ] edge [ source 1 target 2 ] ]")
    found = quietly(graph=graph, group_column="G")
    assert (arcs(found), groups(found)) == ({("Zürich", "AT&T")}, ["2", "1"])
    assert arcs(quietly(graph=graph, node_label="id")) == {("1", "2")}
    assert groups(quietly(graph=graph, groups=write("id,group\n2,b\n1,a\n"))) == ["a", "b"]
    with pytest.raises(InputError, match="no attribute 'lable'; did you mean 'label'"):
        load(graph=graph, group_column="lable")


def test_graphml_defaults_and_declared_encoding(write):
    content = (
        '<?xml version="1.0" encoding="ISO-8859-2"?><graphml><key id="k" for="node" attr.name="area">'
        '<default>rest</default></key><graph edgedefault="undirected"><node id="Łódź"><data key="k">x</data>'
        '</node><node id="b"/><edge source="b" target="Łódź" directed="true"/></graph></graphml>'
    )
    found = quietly(graph=write(content.encode("iso-8859-2")), group_column="area")
    assert (arcs(found), groups(found)) == ({("b", "Łódź")}, ["rest", "x"])


def test_influence_takes_a_probability_or_the_weights(write):
    graph = write("source,target,weight\na,b,1\nb,c,0\n")
    for keys, reached in (({"influence": 1}, [1, 1, 1]), ({"influence_model": "ic"}, [1, 1, 0])):
        assert list(quietly(graph=graph, simulations=10, **keys).utilities([0])) == reached
    with pytest.raises(InputError, match="no edge weights"):
        load(graph=write(PATH), influence_model="ic")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore::instances.errors.InputWarning")
def test_the_short_cut_reads_what_the_general_reader_does(write, monkeypatch, seed):
    def outcome(path):
        try:
            reading = read(Source(graph=path))
        except InputError as error:
            return str(error)
        return list(reading.instance.items), arcs(reading.instance), reading.files[0].facts()

    rng, taken, whole_columns = random.Random(seed), [], long_lists._whole_columns
    monkeypatch.setattr(long_lists, "_whole_columns", lambda *a: taken.append(whole_columns(*a)) or taken[-1])
    for _ in range(30):
        sign, tail = rng.choice(" \t,;"), rng.choice([[], ["1.5"]])
        ids = rng.choice([range(40), [rng.randrange(10 ** rng.randint(1, 9)) for _ in range(40)]])
        lines = [sign.join([*map(str, rng.choices(ids, k=2)), *tail]) for _ in range(300)]
        if rng.random() < 0.5:
            odd = rng.choice(
                [
                    "",
                    "# note",
                    f"1234567890{sign}1",
                    f"1{sign}2é",
                    f"1:{sign}2/",
                    f"07{sign}7",
                    "5",
                    f"x{sign}1",
                    f"1{sign}2{sign}3{sign}4",
                    f"1{sign}",
                ]
            )
            lines[rng.choice([150, 299])] = odd
        top = rng.choice([[], ["# c"], [sign.join(["from", "to", "w"][: 2 + len(tail)])], [f"40{sign}300"]])
        path = write("\n".join(top + lines) + rng.choice(["", "\n", "\n\n"]))
        monkeypatch.setattr(long_lists, "TOP_BYTES", 10**6)
        expected = outcome(path)
        monkeypatch.setattr(long_lists, "TOP_BYTES", 500)
        assert outcome(path) == expected
    assert 5 < sum(values is not None for values in taken) < len(taken)
