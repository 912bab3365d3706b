import pytest

from bsmilp.base.quotas import Quota, parsed_quota
from instances.errors import InputError


@pytest.mark.parametrize(
    ("text", "category", "least", "most"),
    [
        ("1..2", None, 1, 2),
        ("2", None, 2, 2),
        ("0", None, 0, 0),
        ("..0", None, None, 0),
        ("school=..3", "school", None, 3),
        (" north east = 12 .. ", "north east", 12, None),
        ("a=b=10", "a=b", 10, 10),
        ("St. Ives..=1..1", "St. Ives..", 1, 1),
        ("1..2=3..4", "1..2", 3, 4),
    ],
)
def test_the_text_form(text, category, least, most):
    assert parsed_quota(text) == Quota(category, at_least=least, at_most=most)


@pytest.mark.parametrize(
    "text",
    ["", "..", "a", "a=", "=1", "a=..", "1.5", "1...2", "1..2..3", "1 2", "-1..", "1-2", "²", "9" * 30],
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="cannot read the quota"):
        parsed_quota(text)


def test_limits_must_rise():
    with pytest.raises(InputError, match="at least 3 and at most 2"):
        parsed_quota("3..2")
