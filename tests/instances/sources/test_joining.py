"""How tables become users, items, groups and weights."""

import numpy as np
import pytest

from instances.coverage import Coverage
from instances.errors import InputError, InputWarning
from instances.sources.loading import load
from tests.instances.readers.files import groups, matrix, quietly

LONG = "user,site,km,pop\nb,X,0,5\nb,Y,4,5\na,Y,1,7\n"
KMEDIAN = {"columns": "user,site,km", "kernel": "kmedian"}


def test_an_absent_pair_is_out_of_reach_and_zero_is_a_distance(write):
    found = quietly(distances=write(LONG), weight_column="pop", **KMEDIAN)
    assert (list(found.users), matrix(found)) == (["b", "a"], [[4, 0], [0, 3]])
    assert list(found.population.weights) == [5, 7]
    assert matrix(quietly(distances=write(LONG), cutoff_fraction=0.5, **KMEDIAN)) == [[2, 0], [0, 1]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,Y,3,5", "line 5: 'b' and 'Y' have another value on line 3"),
        ("a,X,3,8", "line 5, column 'pop': the user 'a' has another weight on line 4"),
        ("a,X,,7", "line 5, column 'km': the distance is missing.*--blank-unreachable"),
        ("a,X,-1,7", "line 5, column 'km': the distance is negative"),
    ],
)
def test_faults_in_a_long_table(write, row, message):
    with pytest.raises(InputError, match=message):
        load(distances=write(LONG + row), weight_column="pop", **KMEDIAN)


def test_blanks_can_be_declared_out_of_reach(write):
    path = write(",A,B\nu,1,\nv,NA,inf\n")
    assert matrix(quietly(distances=path, radius=9, blank_unreachable=True)) == [[1, 0], [0, 0]]


@pytest.mark.parametrize("content", [LONG, "".join(f"{u},{s},2.5\n" for u in (1, 2, 3) for s in (1, 2))])
def test_a_long_table_is_not_read_as_wide(write, content):
    with pytest.raises(InputError, match="--columns USER,SITE,VALUE"):
        load(distances=write(content), radius=1)


@pytest.mark.parametrize(
    ("content", "users", "items"),
    [
        ("5,6\n7,8\n", "01", "01"),
        ("A,B\n5,6\n7,8\n", "01", "AB"),
        ("u,5,6\nv,7,8\n", "uv", "01"),
        (",0,1\n0,5,6\n1,7,8\n", "01", "01"),
        ("id,1,2\n3,5,6\n4,7,8\n", "34", "12"),
        ("tract,1,2\nu,5,6\nv,7,8\n", "uv", "12"),
        (",who,A,B\n0,u,5,6\n1,v,7,8\n", "uv", "AB"),
        ("A,B,who\n5,6,u\n7,8,v\n", "uv", "AB"),
        ('"A" "B"\n"u" 5 6\n"v" 7 8\n', "uv", "AB"),
        ("%%MatrixMarket matrix array real general\n2 2\n5\n7\n6\n8\n", "12", "12"),
    ],
)
def test_wide_layouts(write, content, users, items):
    found = quietly(benefits=write(content))
    assert (list(found.users), list(found.items), matrix(found)) == (
        list(users),
        list(items),
        [[5, 6], [7, 8]],
    )


def test_a_column_that_may_be_ids_needs_the_flag(write):
    path = write("Bezirk,Nord,West\n1,5,6\n2,7,8\n3,1,1\n4,2,2\n")
    with pytest.raises(InputError, match="may hold the users' ids"):
        load(benefits=path)
    assert [quietly(benefits=path, id_column=name).n_items for name in ("bezirk", "none")] == [2, 3]


@pytest.mark.parametrize(
    ("content", "keys", "items"),
    [
        ("101,102\n0.5,0.25\n0.1,0.3\n", {"first_line": "header"}, ["101", "102"]),
        ("Ort,101,102\nUlm,0.5,0.5\nBonn,0.3,0.4\n", {"first_line": "header"}, ["101", "102"]),
        ("10,0.5,0.5\n20,0.3,0.4\n35,0.1,0.2\n", {"id_column": 1}, ["0", "1"]),
    ],
)
def test_whole_numbers_beside_fractions_may_be_labels(write, content, keys, items):
    with pytest.raises(InputError, match="--" + next(iter(keys)).replace("_", "-")):
        load(benefits=write(content))
    assert list(quietly(benefits=write(content), **keys).items) == items


def test_benefits_of_0_and_1_are_coverage(write):
    assert isinstance(quietly(benefits=write("id,A,B\nu,0,1\nv,1,1\n")), Coverage)


def test_group_columns_intersect(write):
    path = write("1, 2, F, ?\n3, 4, M, ?\n5, 6, F, EU\n\n")
    found = quietly(users=path, features=[1, 2], group_column="3,4", radius=3)
    assert groups(found) == ["F & ?", "M & ?", "F & EU"]
    with pytest.raises(InputError, match="by number, from 1 to 4"):
        load(users=path, features="0,1", radius=1)


def test_a_mistyped_column_gets_the_nearest_name(write):
    with pytest.raises(InputError, match="no column 'popluation'; did you mean 'Population'"):
        load(users=write("x,Population\n1,2\n"), features="x", weight_column="popluation", radius=1)


def test_sites_are_standardised_as_the_users_are(write):
    users, sites = write("x,y,c\n0,10,1\n2,30,1\n"), write("name,c,y,x\nS,1,10,3\n")
    found = quietly(users=users, sites=sites, features="x,y,c", standardise=True, kernel="rbf")
    assert np.allclose(matrix(found), np.exp([[-3], [-(5**0.5)]]))


def test_incomplete_points(write):
    keys = {"users": write("id,x,g\na,1,p\nb,?,p\nc,2,\nd,3,q\n"), "features": "x", "group_column": "g"}
    with pytest.raises(InputError, match=r"line 3, column 'x'.*--drop-incomplete"):
        load(radius=1, **keys)
    with pytest.warns(InputWarning, match=r"left out: 2 \('b', 'c'\)"):
        assert list(load(radius=1, drop_incomplete=True, **keys).users) == ["a", "d"]


def test_doubts_about_latitude_and_longitude(write):
    path = write("id,lat,lon\na,47.3,8.5\nb,46.9,7.4\n")
    with pytest.warns(InputWarning, match="look swapped"):
        load(users=path, features="lon,lat", metric="haversine", radius=1)
    with pytest.warns(InputWarning, match="in degrees"):
        load(users=path, features="lat,lon", radius=1)


@pytest.mark.parametrize(
    "content",
    [
        "3 2\n2 0\n0 1\n1 1\n",
        "2 0\n0 1\n1 1\n",
        "group,node\n0,2\n1,0\n1,1\n",
        ",node,club\n0,2,0\n1,0,1\n2,1,1\n",
        ",club\n2,0\n0,1\n1,1\n",
        "Id,Label,group\n0,x,1\n1,y,1\n2,z,0\n2,z,0\n",
    ],
)
def test_groups_files(write, content):
    assert groups(quietly(graph=write("0 1\n1 2\n"), groups=write(content))) == ["1", "1", "0"]


def test_nodes_only_in_the_groups_file_are_ordinary(write):
    found = quietly(graph=write("10 2\n"), groups=write("10 a\n9 b\n2 a\n"))
    assert (list(found.items), matrix(found)[1]) == (["2", "9", "10"], [0, 1, 0])


def test_ids_that_do_not_match_are_shown(write):
    with pytest.raises(
        InputError, match=r"no group here: '007'; ids that only this file has: '7'.*leading zeros"
    ):
        load(benefits=write("id,A\n007,1\nb,2\n"), groups=write("id,group\n7,x\nb,y\n"))


def test_users_that_only_the_groups_file_lists(write):
    table = write("name,area,pop\na,x,1\nb,y,2\nc,y,3\n")
    with pytest.warns(InputWarning, match=r"no item reaches.*'c'"):
        found = load(distances=write(LONG), groups=table, weight_column="pop", **KMEDIAN)
    assert (groups(found), list(found.population.weights)) == (["y", "x", "y"], [2, 1, 3])
    with pytest.warns(InputWarning, match=r"left out.*'c'"):
        assert load(benefits=write("id,A\na,1\nb,2\n"), groups=table, group_column="area").n_users == 2


def test_groups_that_look_alike_are_pointed_out(write):
    with pytest.warns(InputWarning, match="'North' and 'north'"):
        assert load(benefits=write("id,A,g\na,1,North\nb,2,north\n"), group_column="g").n_groups == 2
