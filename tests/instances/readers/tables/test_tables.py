import random
import struct

import openpyxl
import pytest

from instances.errors import InputError, InputWarning
from instances.sources.loading import load
from tests.instances.readers.files import groups, matrix, quietly, regardless


def column(write, cells, sign, **keys):
    rows = "".join(f'u{row}{sign}"{cell}"\n' for row, cell in enumerate(cells))
    return [row[0] for row in matrix(regardless(benefits=write(f"id{sign}A\n{rows}"), **keys))]


def test_numbers_are_rounded_as_python_rounds_them(write):
    rng = random.Random(0)
    doubles = [struct.unpack("d", struct.pack("Q", rng.randrange(2**62)))[0] for _ in range(500)]
    cells = [repr(value) for value in doubles] + [
        "+1",
        ".5",
        "5.",
        "1E3",
        "0." + "3" * 40,
        "9007199254740993",
    ]
    cells += [
        f"{rng.random() * 10 ** rng.randint(-9, 20):.{rng.randint(0, 18)}{rng.choice('efg')}}"
        for _ in range(2000)
    ]
    assert column(write, cells, ",") == list(map(float, cells))
    assert column(write, [cell.replace(".", ",") for cell in cells], ";") == list(map(float, cells))


@pytest.mark.parametrize(
    ("cells", "sign", "values"),
    [
        (["1.234", "2.5"], ";", [1.234, 2.5]),
        (["1.234", "2,5"], ";", [1234, 2.5]),
        (["1.234", "1.234.567"], ";", [1234, 1234567]),
        (["1,234", "2.5"], ",", [1234, 2.5]),
        (["1,234", "987"], ",", [1234, 987]),
        (["1,234", "0,234"], ",", [1.234, 0.234]),
        (["1.234", "5.678"], "\t", [1.234, 5.678]),
        (["1\u202f234,5", "1’000"], ";", [1234.5, 1000]),
        (["12,34,567", "1"], ",", [1234567, 1]),
        (["TRUE", "False"], ",", [1, 0]),
    ],
)
def test_decimal_marks(write, cells, sign, values):
    assert column(write, cells, sign) == values


@pytest.mark.parametrize(
    ("cells", "sign"), [(["1.234", "987"], ";"), (["12.500", "987"], "\t"), (["1,234"], "\t")]
)
def test_an_ambiguous_number_needs_the_flag(write, cells, sign):
    with pytest.raises(InputError, match=r"line 2, column 'A': .* is ambiguous.*--decimal"):
        column(write, cells, sign)
    both = sorted(column(write, cells, sign, decimal=mark)[0] for mark in ("point", "comma"))
    assert both[1] == pytest.approx(1000 * both[0])


@pytest.mark.parametrize("cell", ["1,5", "1_000", "12 km", "1e", "0x10", "1.2.3", "--1", "1 2"])
def test_what_is_no_number_is_refused(write, cell):
    with pytest.raises(InputError, match=r"line 4, column 'A': .* is not a number"):
        column(write, ["2.5", "3.5", cell], ";")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Zürich Süd", "cp1252"), ("Москва Северная, Новгород", "cp1251"), ("東京都の診療所と病院", "cp932")],
)
def test_a_guessed_code_page_is_shown(write, name, encoding):
    path = write(f"id;A\n{name};1\n".encode(encoding))
    with pytest.warns(InputWarning, match=f"read as {encoding}.*--encoding"):
        assert list(load(benefits=path).users) == [name]
    assert list(quietly(benefits=path, encoding=encoding).users) == [name]


def test_quoted_cells(write):
    found = quietly(benefits=write('id,A\n"two\nlines, ""quoted""",1\n5" pipe,2\n"Big" Joe,3\n="007",4\n'))
    assert list(found.users) == ['two\nlines, "quoted"', '5" pipe', '"Big" Joe', "007"]


def test_a_dump_with_stray_quotes_keeps_every_row(write):
    profiles = write('1\t0\t"so\t\n2\tnull\tnull\t\n3\t1\tit is"\t\n')
    assert groups(quietly(graph=write("1\t2\n2\t3\n"), groups=profiles, group_column=2)) == ["0", "null", "1"]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("Total,4,6\n", "holds totals"),
        ("\nSource: census\n", "footnote"),
        ("id,A,B\n", "header is repeated"),
        ("# c,5,6\n", "comments"),
    ],
)
def test_no_row_is_dropped_in_silence(write, extra, message):
    with pytest.warns(InputWarning, match=message):
        assert matrix(load(benefits=write("id,A,B\na,1,2\nb,3,4\n" + extra))) == [[1, 2], [3, 4]]


def test_flags_overrule_detection(write):
    path = write("a~b~c\n1~2~3\nu~1,500~2\n")
    found = quietly(benefits=path, separator="~", skip_lines=2, first_line="data", decimal="comma")
    assert (list(found.users), matrix(found)) == (["u"], [[1.5, 2]])
    with pytest.raises(InputError, match="--sheet has no effect"):
        load(benefits=write("id,A\na,1\n"), sheet="x")


def test_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me first"])
    towns, clinics = book.create_sheet("Towns"), book.create_sheet("Clinics")
    for row in (["zip", "x", "people"], [7, 1.234, "1.200,5"], [8001, 3, 2.125]):
        towns.append(row)
    towns["A2"].number_format = "0000"
    for row in (["name", "x"], ["A", 1]):
        clinics.append(row)
    book.save(path)
    keys = {"features": "x", "radius": 0.5, "weight_column": "people"}
    found = quietly(users=path, sites=path, sheet="users=towns,sites=3", **keys)
    assert (list(found.users), list(found.items), matrix(found)) == (["0007", "8001"], ["A"], [[1], [0]])
    assert list(found.population.weights) == [1200.5, 2.125]
    with pytest.warns(InputWarning, match="read the sheet 'Towns'"):
        load(users=path, **keys)
    with pytest.raises(InputError, match="did you mean 'Towns'"):
        load(users=path, sheet="Town", **keys)


@pytest.mark.parametrize(
    "content",
    [
        "A,1,2,3\nB,3\nC,4,1\n",
        "A 1 2 3\nB 3\nC 4 1\n",
        "A: 1 2 3\nB: 3\nC: 4 1\n",
        "A: 1, 2, 3\nB: 3\nC: 4, 1\n",
        "A;1;2;3\nB;3;;\nC;4;1;\n",
        "item,users\nA,1;2;3\nB,3\nC,4;1\n",
        'set,members\nA,"[1, 2, 3]"\nB,[3]\nC,"[4, 1]"\n',
        "item,user\nA,1\nA,2\nA,3\nB,3\nC,4\nC,1\nC,1\n",
        '{"A": [1, 2, 3], "B": [3], "C": ["4", 1]}',
    ],
)
def test_sets(write, content):
    found = quietly(sets=write(content))
    assert (list(found.items), list(found.users)) == (list("ABC"), list("1234"))
    assert matrix(found) == [[1, 0, 1], [1, 0, 0], [1, 1, 0], [0, 0, 1]]


def test_pairs_with_the_user_first_are_not_read_backwards(write):
    path = write("user,item,area\n1,A,x\n2,A,y\n2,B,y\n")
    with pytest.raises(InputError, match="--columns ITEM,USER"):
        load(sets=path)
    found = quietly(sets=path, columns="item,user", group_column="area")
    assert (matrix(found), groups(found)) == ([[1, 0], [1, 1]], ["x", "y"])
