import pytest

import bsmilp
from bsmilp.base.lists import item_labels, shares, sizes


def test_ranges_are_inclusive_and_decimal():
    assert shares(["0.1:0.9:0.1"]) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    assert shares(["0:1:0.3", ".5, 0.30"]) == [0, 0.3, 0.6, 0.9, 0.5]
    assert sizes(["1:3,10:20:5", "2"]) == [1, 2, 3, 10, 15, 20]


@pytest.mark.parametrize(
    "text",
    ["", "a", "1,", "nan", "inf", "1e999999999", "0:1", "1:0:1", "0:1:0", "0:1:1e-9", "0:1:1:1", "0::1"],
)
def test_bad_lists_name_the_flag(text):
    with pytest.raises(bsmilp.InputError, match="--tau"):
        shares([text])


def test_sizes_are_whole():
    with pytest.raises(bsmilp.InputError, match=r"whole numbers, not 1\.5"):
        sizes(["1:2:0.5"])


def test_items_match_by_their_text():
    instance = bsmilp.Coverage([[1] * 5], items=[7, "007", "a,b", " c", "d e"])
    assert item_labels(instance, ["7, 007 ,d e"]) == [7, "007", "d e"]
    assert item_labels(instance, ["a,b", " c"]) == ["a,b", " c"]
    assert item_labels(instance, ['"a,b",07']) == ["a,b", "07"]
