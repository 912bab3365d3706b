"""Codes among the sites or the amounts, and joins that could go by the wrong column."""

import pandas as pd
import pytest

from instances.errors import InputError, InputWarning
from instances.sources.loading import load
from tests.instances.readers.files import matrix, quietly, regardless

AREAS = ["Ash", "Birch", "Cedar", "Damson", "Elm", "Fir"]
TIMES = pd.DataFrame(
    {
        "Harbour": [12, 18, 39, 45, 52, 7],
        "Market": [35, 22, 14, 19, 33, 60],
        "Uplands": [41, 44, 27, 16, 11, 9],
    }
)
PEOPLE = [500, 300, 900, 700, 200, 40]
MEDIAN = {"kernel": "kmedian"}


def text(*parts):
    return pd.concat(map(pd.DataFrame, parts), axis=1).to_csv(index=False)


@pytest.fixture(params=["wide", "long", "points", "graph"])
def source(request, write):
    """The six areas as users, under a column of this name."""

    def source(ids=AREAS, name="area"):
        wide = TIMES.assign(**{name: ids}).set_index(name)
        if request.param == "wide":
            return {"distances": write(wide.to_csv()), "radius": 20}
        if request.param == "long":
            pairs = wide.melt(ignore_index=False).to_csv()
            return {"distances": write(pairs), "columns": f"{name},variable,value", "radius": 20}
        if request.param == "points":
            return {"users": write(wide.to_csv()), "features": "Harbour,Market", "radius": 20}
        return {"graph": write(text({"source": ids[1:], "target": ids[:-1]}))}

    return source


def weights(instance):
    return dict(zip(instance.users, instance.population.weights, strict=True))


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("KOD NO", [1, 2, 3, 4, 5, 6]),
        ("Bezirk", ["01", "02", "07", "11", "12", "30"]),
        ("GEOID20", [990010001001000 + 3 * n for n in range(6)]),
        ("block", [f"{990010001001000 + 3 * n}.0" for n in range(6)]),
        ("Block", ["9.9001E+14"] * 6),
        ("STATEFP", [24] * 6),
        ("zone_id", [17, 4, 9, 31, 2, 8]),
    ],
)
def test_codes_are_no_site(write, name, codes):
    for parts in ([{"area": AREAS}, {name: codes}, TIMES], [{"area": AREAS}, TIMES, {name: codes}]):
        found = regardless(distances=write(text(*parts)), **MEDIAN)
        assert (list(found.users), list(found.items)) == (AREAS, list(TIMES))
    if len(set(codes)) == len(codes):
        for parts in ([{name: codes}, TIMES], [{name: codes, "Ort": AREAS}, TIMES]):
            found = regardless(benefits=write(text(*parts)))
            assert (list(found.users), matrix(found)) == (list(map(str, codes)), TIMES.to_numpy().tolist())


@pytest.mark.parametrize("codes", [range(101, 107), [28001, 28013, 28005, 28044, 28002, 28010]])
def test_what_may_be_codes(write, codes):
    path = write(text({"area": AREAS, "Gemeinde": codes}, TIMES))
    with pytest.warns(InputWarning, match="'Gemeinde' was read as an item.*--id-column 2"):
        load(distances=path, radius=20)
    assert list(quietly(distances=path, id_column=2, **MEDIAN).items) == list(TIMES)


@pytest.mark.parametrize(
    "names",
    [
        ["Store No 1", "Store No 2", "Store No 3"],
        ["ID", "MT", "WY"],
        ["City", "Cape Cod", "Town"],
        ["ZCTA5 10001", "ZCTA5 10002", "ZCTA5 10003"],
    ],
)
def test_sites_that_are_only_named_like_codes(write, names):
    path = write(text({"area": AREAS}, TIMES.set_axis(names, axis=1)))
    assert list(quietly(distances=path, **MEDIAN).items) == names


def test_a_column_before_places_against_themselves(write):
    square = pd.DataFrame([[0, 4, 9], [4, 0, 6], [9, 6, 0]], columns=AREAS[:3])
    with pytest.warns(InputWarning, match="'Plaka' was read as an item"):
        load(distances=write(text({"il": AREAS[:3], "Plaka": [6, 1, 34]}, square)), **MEDIAN)


@pytest.mark.parametrize(("right", "slip"), [("Ash", "Ahs"), ("Market", "Markt")])
def test_a_slip_in_one_row_of_a_long_table(write, right, slip):
    pairs = text(TIMES.assign(area=AREAS).melt("area")).replace(right, slip, 1)
    with pytest.warns(InputWarning, match=f"'{slip}' has only the one pair that '{right}' lacks"):
        load(distances=write(pairs), columns="1,2,3", **MEDIAN)


def test_codes_among_all_features(write):
    path = write(text({"name": AREAS, "zip": [10001, 10023, 10400] * 2}, TIMES))
    with pytest.warns(InputWarning, match="'zip' was read as a feature.*--features"):
        load(users=path, features="all", **MEDIAN)


def test_distances_of_a_fixed_width_are_no_codes(write):
    padded = TIMES.assign(Uplands=TIMES.Market + 1).astype(str).apply(lambda column: column.str.zfill(2))
    assert quietly(distances=write(text({"area": AREAS}, padded)), **MEDIAN).n_items == 3


@pytest.mark.parametrize("header", ["code", "name"])
@pytest.mark.parametrize("keys", [{}, {"id_column": "name"}, {"id_column": "code", "label_column": "name"}])
def test_a_blank_diagonal_under_codes_or_names(write, header, keys):
    places = {"code": ["K1", "K2", "K3"], "name": AREAS[:3]}
    table = pd.DataFrame([[None, 4, 9], [4, None, 6], [9, 6, None]], columns=places[header])
    found = quietly(distances=write(text(places, table)), **keys, **MEDIAN)
    assert (list(found.items), matrix(found)) == (places[header], [[9, 5, 0], [5, 9, 3], [0, 3, 9]])


@pytest.mark.parametrize("code", [9999, 99999, 999.9, 1000, 86400, 2**31 - 1])
def test_a_code_for_no_route(write, code):
    wide = TIMES.mask(TIMES > 50, code).assign(area=AREAS).set_index("area")
    pairs = write(wide.melt(ignore_index=False).to_csv())
    for keys in (
        {"distances": write(wide.to_csv())},
        {"distances": pairs, "columns": "1,2,3"},
        {"graph": pairs, "columns": "1,2,3"},
    ):
        with pytest.warns(InputWarning, match=f"{code}.*cutoff") as caught:
            load(**keys, **MEDIAN)
        assert len(caught) == 1 or "graph" in keys
        assert quietly(cutoff=100, **keys, **MEDIAN).n_users == quietly(radius=20, **keys).n_users


@pytest.mark.parametrize("keys", [{"weight_column": "n"}, {"group_counts": "n"}, {}])
def test_a_code_among_people_or_benefits(write, keys):
    with pytest.warns(InputWarning, match="999999 was read as a"):
        load(benefits=write(text({"area": AREAS, "n": [*PEOPLE[:5], 999999]}, TIMES)), **keys)


def test_the_group_is_the_id(write, source):
    table = write(text({"sector": AREAS[::-1], "patients": PEOPLE[::-1]}))
    found = quietly(groups=table, weight_column="patients", group_column="sector", **source(name="sector"))
    assert (weights(found), list(found.groups)) == (dict(zip(AREAS, PEOPLE, strict=True)), AREAS)


def test_a_join_by_the_rows_numbers_against_ids(write):
    points = write(text({"id": range(1, 7), "name": AREAS}, TIMES))
    keys = {"users": points, "features": "Harbour,Market", "radius": 20, "weight_column": "people"}
    table = write(text({"id": range(1, 7), "name": AREAS[::-1], "people": PEOPLE[::-1]}))
    with pytest.warns(InputWarning, match="'name' disagrees.*--id-column"):
        load(groups=table, **keys)
    assert list(quietly(groups=table, id_column="name", **keys).population.weights) == PEOPLE
    quietly(groups=write(text({"id": range(1, 7), "name": AREAS, "people": PEOPLE})), **keys)
    exported = write(
        text({"ObjectId": range(1, 7), "CD": [*"uvwxyz"], "NAME": AREAS[::-1], "people": PEOPLE[::-1]})
    )
    assert weights(quietly(groups=exported, **keys)) == dict(zip("123456", PEOPLE, strict=True))


@pytest.mark.parametrize("ids", [AREAS, ["101", "7", "33", "250", "12", "64"]])
def test_a_national_table(write, source, ids):
    codes = [*map(str, range(1000, 1300)), *ids]
    table = text({"ObjectId": range(1, 307), "zone": codes, "people": [*["(X)"] * 300, *PEOPLE]})
    keys = source(ids, "origin")
    if "graph" in keys:  # its nodes may have no edge
        with pytest.warns(InputWarning, match="no edge.*300"):
            found = load(groups=write(table.replace("(X)", "0")), weight_column="people", **keys)
        assert {name: weights(found)[name] for name in ids} == dict(zip(ids, PEOPLE, strict=True))
        return
    with pytest.warns(InputWarning, match="left out: 300"):
        found = load(groups=write(table), weight_column="people", **keys)
    assert weights(found) == dict(zip(ids, PEOPLE, strict=True))


def test_a_national_table_with_a_total(write):
    keys = {"distances": write(text({"area": AREAS}, TIMES)), "radius": 20, "weight_column": "people"}
    others = [f"z{number}" for number in range(30)]
    table = text({"area": [*others, *AREAS, ""], "people": [*range(30), *PEOPLE, 3075]})
    with pytest.warns(InputWarning) as said:
        assert weights(load(groups=write(table), **keys)) == dict(zip(AREAS, PEOPLE, strict=True))
    assert any("no id in column 'area' were left out: 1" in str(warning.message) for warning in said)
    with pytest.raises(InputError, match="the id is blank"):  # it may be Elm's
        load(groups=write(table.replace("Elm", "")), **keys)


def test_a_vast_entry_does_not_make_ids_of_the_column_before(write):
    found = regardless(distances=write("North,South\n12,999999999\n7,20\n31,4\n"), radius=15)
    assert list(found.items) == ["North", "South"]


def test_a_national_table_of_sites(write):
    sites = text({"fid": range(303), "name": [*range(300), *TIMES], "cost": [*[""] * 300, 5, 6, 7]})
    found = regardless(benefits=write(text({"area": AREAS}, TIMES)), sites=write(sites), cost_column="cost")
    assert list(found.costs) == [5, 6, 7]


@pytest.mark.parametrize(
    "keys",
    [
        {"weight_column": "n", "group_column": "side"},
        {"group_counts": "n", "group_column": "side"},
        {"weight_column": "n", "group_counts": "n,m"},
        {"weight_column": "n"},
    ],
)
def test_absent_users_are_rows_of_zeros(write, source, keys):
    full = pd.DataFrame(
        {"area": AREAS, "n": [7, 0, 3, 0, 1, 2], "m": [1, 0, 0, 0, 4, 2], "side": [*"NNSSNS"]}
    )
    full = full if len(keys) > 1 else full[["area", "n"]]
    short, keys = write(text(full[full.n > 0][::-1])), keys | source()
    with pytest.raises(InputError, match=r"'Birch', 'Damson'.*--absent-users zero"):
        load(groups=short, **keys)
    found, right = (
        quietly(groups=short, absent_users="zero", **keys),
        quietly(groups=write(text(full)), **keys),
    )
    assert (weights(found), list(found.groups)) == (weights(right), list(right.groups))
    assert (found.population.group_matrix != right.population.group_matrix).nnz == 0


@pytest.mark.parametrize("ids", [["ash", "Cedar"], ["Oak", "Yew"]])
def test_ids_that_fail_to_match_are_not_absent(write, source, ids):
    with pytest.raises(InputError, match="ids that only this file has"):
        load(
            groups=write(text({"area": ids, "n": [1, 2]})), weight_column="n", absent_users="zero", **source()
        )


@pytest.mark.parametrize("keys", [{}, {"groups": "each"}])
def test_absent_from_no_file(keys):
    with pytest.raises(InputError, match="no effect without --groups FILE"):
        load(graph="g", absent_users="zero", **keys)
