"""A first line of counts above a table, and first rows that only look like one."""

import pytest

from instances.errors import InputError, InputWarning
from instances.sources.loading import load
from tests.instances.readers.files import groups, matrix, quietly

WHOLE = "1 1 9\n2 1 4\n7 2 6\n5 5 20\n6 5 11\n"
FRACTIONS = "1.5 1.25 9\n2.5 1.5 4\n7.5 2.5 6\n5.5 5.5 20\n6.5 5.5 11\n"
NAMED = "Ash 1 9\nElm 2 4\nFir 7 6\nOak 5 20\nYew 6 11\n"
NUMBERED = "0 1 9\n1 2 4\n2 7 6\n3 5 20\n4 6 11\n"
KEYS = {"features": "2", "weight_column": 3, "kernel": "kmedian"}


def weights(instance):
    return instance.population.weights.tolist()


@pytest.mark.parametrize("sign", " \t,;")
@pytest.mark.parametrize(
    ("first", "rows"),
    [("5 8 0", WHOLE), ("5 2 7", FRACTIONS), ("5 2 0.5", FRACTIONS), ("5 2 7", NAMED), ("5 2 7", NUMBERED)],
)
def test_counts_as_wide_as_the_table(write, sign, first, rows):
    path = write(f"{first}\n{rows}".replace(" ", sign))
    with pytest.warns(InputWarning, match="read as counts.*--first-line users=data"):
        assert weights(load(users=path, **KEYS)) == [9, 4, 6, 20, 11]
    assert quietly(users=path, first_line="counts", **KEYS).n_users == 5
    assert quietly(users=path, first_line="data", **KEYS).n_users == 6


@pytest.mark.parametrize("form", ["{:.1f}", "{:.18e}"])
def test_counts_as_numpy_writes_them(write, form):
    lines = (" ".join(form.format(int(n)) for n in line.split()) for line in f"5 8 0\n{WHOLE}".splitlines())
    with pytest.warns(InputWarning, match="read as counts"):
        assert load(users=write("\n".join(lines)), **KEYS).n_users == 5


def test_a_row_that_may_be_counts(write):
    with pytest.warns(InputWarning, match="read as a row, but 5 rows follow.*--first-line users=counts"):
        assert load(users=write("5 2 7\n" + WHOLE), **KEYS).n_users == 6


@pytest.mark.parametrize(("first", "rows"), [("2 5 0", WHOLE), ("3 5 1", WHOLE), ("9 5 0", NUMBERED)])
def test_a_count_in_second_place(write, first, rows):
    path = write(f"{first}\n{rows}")
    with pytest.warns(InputWarning, match="read as a row, but 5 rows follow.*--first-line users=counts"):
        load(users=path, **KEYS)
    assert weights(quietly(users=path, first_line="counts", **KEYS)) == [9, 4, 6, 20, 11]
    assert quietly(users=write("8 5 1\n" + WHOLE), **KEYS).n_users == 6


@pytest.mark.parametrize("sign", " \t,")
@pytest.mark.parametrize("first", ["5 999 p S", "5 points", "5 2 euclidean", "5 2 120 0", "5 0.25", "5 2 "])
def test_counts_with_other_settings(write, sign, first):
    assert weights(quietly(users=write(f"{first}\n{WHOLE}".replace(" ", sign)), **KEYS)) == [9, 4, 6, 20, 11]


def test_a_first_line_that_counts_something_else(write):
    path = write("9\t999\tp\tS\n" + WHOLE.replace(" ", "\t"))
    with pytest.raises(InputError, match="use --skip-lines users=1"):
        load(users=path, **KEYS)
    assert quietly(users=path, skip_lines="users=1", **KEYS).n_users == 5


@pytest.mark.parametrize(
    "content",
    [
        "4 9 30\n3 1 4\n2 2 6\n1 5 20\n0 5 11\n",
        "4 9 30\n1 1 4\n5 2 6\n2 5 20\n3 5 11\n",
        "4 9 30\n6 1 4\n9 2 6\n10 5 20\n15 5 11\n",
        "4 2.5 3\n19 1.5 4\n7 2.5 6\n31 5.5 20\n2 5.5 11\n",
        "0 0 4\n1.5 1.5 4\n7.5 2.5 6\n3.5 5.5 20\n2.5 5.5 11\n",
    ],
    ids=["falling ids", "shuffled ids", "rising ids", "fractions", "depot"],
)
def test_rows_that_hold_the_count_by_chance(write, content):
    assert quietly(users=write(content), **KEYS).n_users == 5


def test_a_first_row_that_lacks_a_value_is_kept(write):
    assert quietly(users=write("3,9,\n2,1,4\n1,2,6\n0,5,20\n"), features="2", kernel="kmedian").n_users == 4


def test_a_table_of_groups(write):
    keys = {"graph": write("a b\nb c\n"), "group_column": 2}
    with pytest.warns(InputWarning, match="read as counts"):
        assert groups(load(groups=write("3 2 0\na x 1\nb x 2\nc y 3\n"), **keys)) == list("xxy")
    found = quietly(graph=write("3 10\n10 7\n7 20\n"), groups=write("3 x\n20 x\n7 y\n10 y\n"))
    assert groups(found) == list("xyyx")


@pytest.mark.parametrize("first", ["2 2 4", "2 2 0"])
def test_a_long_table(write, first):
    path = write(f"{first}\n0 0 1\n0 1 2\n1 0 3\n1 1 5\n")
    with pytest.warns(InputWarning, match="read as counts"):
        assert matrix(load(benefits=path, columns="1,2,3")) == [[1, 2], [3, 5]]


def test_edges_and_sets(write):
    assert quietly(graph=write("5 3 undirected\n1 2\n2 3\n3 4\n")).n_items == 5
    with pytest.warns(InputWarning, match="read as a set; if it counts them, use --first-line counts"):
        load(sets=write("3 4\nA 1 2\nB 3\nC 4 1\n"))
    assert quietly(sets=write("1 3\n2 3 4\n3 1 2\n4 2\n")).n_items == 4
