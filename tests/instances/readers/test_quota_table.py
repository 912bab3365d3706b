import pandas as pd
import pytest

from instances.errors import InputError
from instances.readers.quota_table import read_quotas

pytestmark = pytest.mark.filterwarnings("error")
QUOTAS = [("North", 1, 3), ("07", None, 2), ("high school", 2, None)]


@pytest.mark.parametrize(
    "text",
    [
        "category,at least,at most\nNorth,1,3\n07,,2\nhigh school,2,\n",
        "North,1,3\n07,,2\nhigh school,2,\n",
        "Max. sites;Provincie;MinSites\n3;North;1,0\n2;07;-\nno limit;high school;2\n",
        ",type,at_least,at_most,why\n0,North,1.0,3.0,law\n1,07,,2.0,\n2,high school,2.0,inf,\n",
        "Quotas for 2030\n\nregion\t≥\t≤\nNorth\t1\t3\n07\t\t2\nhigh school\t2\t\n",
    ],
)
def test_quotas(write, text):
    assert read_quotas(write(text)) == QUOTAS


def test_quotas_in_a_sheet(tmp_path):
    pd.DataFrame(QUOTAS, columns=["district", "lower", "upper"]).to_excel(tmp_path / "q.xlsx", index=False)
    assert read_quotas(tmp_path / "q.xlsx") == QUOTAS


@pytest.mark.parametrize(
    ("text", "quotas"),
    [
        ("max,type\n2,a\n", [("a", None, 2)]),
        ("type,exactly\na,2\n", [("a", 2, 2)]),
        ("a,,2\nb,,1\n", [("a", None, 2), ("b", None, 1)]),
        ("a,1,\nb,,\nc,1,2\n", [("a", 1, None), ("b", None, None), ("c", 1, 2)]),
        ("high,1,\nlow,2,\n", [("high", 1, None), ("low", 2, None)]),
        ("1,2,3\n2,0,1\n", [("1", 2, 3), ("2", 0, 1)]),
        ("a,1,2\nlow,1,2\nc,1,2\n", [("a", 1, 2), ("low", 1, 2), ("c", 1, 2)]),
    ],
)
def test_few_columns_and_odd_categories(write, text, quotas):
    assert read_quotas(write(text)) == quotas


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1\nb,2\n", "three columns"),
        ("a,1,3\nb,,2\nc,2\n", "2 cells where 3 are expected"),
        ("type,quota\na,1\n", "cannot tell the limits"),
        ("type,min,limit\na,1,2\n", "whether column 'limit' is a limit"),
        ("type,min,max\na,3,2\n", "line 2.*at least 3 items, but at most 2"),
        ("type,min,max\na,1.5,2\n", "line 2, column 'min': '1.5' is not a whole number"),
        ("type,min,max\na,-1,2\n", "not a whole number"),
        ("type,min,max\na,1,#N/A\n", "not a whole number"),
        ("type,min,max\n,1,2\n", "category is blank"),
    ],
)
def test_unclear_quotas(write, text, message):
    with pytest.raises(InputError, match=message):
        read_quotas(write(text))
