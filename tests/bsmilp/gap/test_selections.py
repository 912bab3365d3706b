"""Files of selections, as other languages and spreadsheets write them."""

import numpy as np
import pandas as pd
import pytest

import bsmilp

NUMBERED = bsmilp.Coverage(np.eye(4))
LABELS = ["007", "7", "St Ives", "Köln, Ost", "=A1", "NA"]
NAMED = bsmilp.Coverage(pd.DataFrame(np.eye(6), columns=LABELS))


@pytest.fixture
def graded(tmp_path):
    def grade(content, instance=NUMBERED, k=2, tau=0.5, encoding="utf-8"):
        path = tmp_path / "mine.txt"
        path.write_bytes(content.encode(encoding))
        table = bsmilp.gap_report(instance, k, tau, [], selections=path).table
        return table[~table["is_reference"]]

    return grade


@pytest.mark.parametrize(
    "content",
    [
        "k,tau,items\n2,0.5,1 3\n",
        'k,tau,items\r\n2,0.5,"1,3"\r\n',
        "k,tau,items\n2,0.5,1,3\n",
        'k,tau,items\n2.0,0.50,"[1, 3]"\n',
        "k,tau,items\n2,0.5,[1.0 3.0]\n",
        '"","k","tau","items"\n"1",2,0.5,"1;3"\n',
        "\ufeffMy selection\n\nK ; Tau ; Items ;\n2;0,5;1|3;\n;;;\n",
        "k\ttau\titem\n2\t0.5\t1\n2\t0.5\t3\n",
        "k tau items\n2 0.5 1 3\n",
        "item\n1\n3\n",
        "1\n3\n",
        "# chosen\n1 3",
        "[1, 3]",
        '["1", 3.0]',
        '{"k": [2], "tau": [0.5], "items": [1, 3]}',
        '{"selections": [{"k": 2, "tau": 0.5000000119, "items": "1 3"}]}',
        '{"k": 2, "items": [0, 2]}\n{"k": 2, "tau": 0.5, "items": [1, 3]}',
        "items\n1 3\n1 3\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*are not graded")
def test_spellings(graded, content):
    (row,) = graded(content).itertuples()
    assert (row.method, row.items, row.f) == ("mine", (1, 3), 0.5)


@pytest.mark.parametrize(
    ("cell", "items"),
    [
        ("007 7", ("007", "7")),
        ("St Ives;NA", ("St Ives", "NA")),
        ('"Köln, Ost; =A1"', ("Köln, Ost", "=A1")),
        ("\"['7', 'St Ives']\"", ("7", "St Ives")),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_labels_stay_text(graded, cell, items, encoding):
    assert graded(f"k,items\n2,{cell}\n", NAMED, encoding=encoding)["items"].tolist() == [items]


def test_claimed_values_are_ignored_and_seconds_kept(graded):
    rows = graded("method,items,f,seconds\nA,0 1,0.99,12.5\nB,0 9,1,\n")
    assert rows[["method", "mark"]].to_numpy().tolist() == [["A", ""], ["B", "invalid"]]
    assert (rows["f"].iloc[0], rows["seconds"].iloc[0]) == (0.5, 12.5)
    assert "unknown item '9'" in rows["error"].iloc[1]


@pytest.mark.parametrize("seconds", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\xa0234,5"])
def test_seconds_in_any_locale(graded, seconds):
    assert graded(f"items;seconds\n0 1;{seconds}\n")["seconds"].tolist() == [1234.5]


def test_without_k_a_selection_is_for_its_size_and_without_tau_for_all(graded):
    rows = graded("items\n0\n0 1\n", k=[1, 2, 3], tau=[0, 1])
    assert rows["size"].tolist() == [1, 1, 2, 2, 0, 0]
    assert rows["mark"].tolist()[-2:] == ["missing", "missing"]


def test_nothing_is_passed_over_in_silence(graded):
    with pytest.warns(bsmilp.InputWarning, match="1 of the selections of 'mine'.*line 3"):
        graded("k,tau,items\n2,0.5,0 1\n2,0.7,0 1\n")
    with pytest.warns(bsmilp.InputWarning, match="did you mean 'tau'"):
        graded("k,taus,items\n2,0.7,0 1\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("k,items\n", "no selection"),
        ("\0\1\2\3", "binary|damaged"),
        ('[{"k": 2, "items": [0,', "line 1.*not valid JSON"),
        pytest.param("[" * 100_000, "nested", id="deep"),
        ('[{"k": 2}]', 'no "items"'),
        ('{"items": [0, 1], "items": [1, 2]}', "same key twice"),
        ("k,tau,items\n2,0.5,0 1\n2,0.5", "line 3.*cut short"),
        ('k,tau,items\n2,0.5,"0,1', "never closes"),
        ("k,tau,sites\n2,0.5,0 1\n", "no column called items"),
        ("2,0.5,0\n2,0.8,1\n", "no column called items"),
        ("items,k\n0,1,2\n", "line 2.*in quotes"),
        ("k,tau,items\ntwo,0.5,0 1\n", "k must be a number"),
        ("k,tau,items\n2,50,0 1\n", "tau must be from 0 to 1"),
        ("k,tau,items\n2,0.5,0 1\n2,0.5,2 3\n", "line 2 and line 3 are both"),
        ("instance,items\na,0 1\nb,0 1\n", "several instances"),
    ],
)
def test_unclear_files_are_refused(graded, content, message):
    with pytest.raises(bsmilp.InputError, match=message):
        graded(content)


@pytest.mark.parametrize("name", ["gap.csv", "gap.json"])
@pytest.mark.filterwarnings("error::bsmilp.InputWarning")
def test_a_saved_table_is_a_file_of_selections(tmp_path, name):
    methods = ["greedy", bsmilp.Method(lambda instance, k, tau: LABELS[-k:], name="=last")]
    first = bsmilp.gap_report(NAMED, [1, 3], [0, 1], methods)
    again = bsmilp.gap_report(NAMED, [1, 3], [0, 1], [], selections=first.save(tmp_path / name))
    columns = ["k", "tau", "method", "items", "f", "loss"]
    pd.testing.assert_frame_equal(again.table[columns], first.table[columns])


def test_advice_on_the_encoding_names_no_flag_that_does_not_apply(graded):
    with pytest.warns(bsmilp.InputWarning, match="read as cp1252.*save it as UTF-8$"):
        graded('items\n"Köln, Ost;NA"\n', NAMED, encoding="cp1252")
    with pytest.raises(bsmilp.InputError, match=r"mixes UTF-8.*save it as UTF-8$"):
        graded("items\nZÃ¼rich;Genève\n", NAMED, encoding="cp1252")
