import pytest

from instances.errors import InputError
from instances.readers.money import parse_money

AMOUNTS = {
    1200: ["1200", "$1,200", "1,200", "1 200 kr", "EUR 1.200", "€1,200", "1.200,- €", "Fr. 1'200.–", "1.2k"],
    1200.5: ["€ 1.200,50", "1'200.50", "1\u202f200,50\xa0zł", "US$1,200.50", "$1,200.50 CAD", "R$ 1.200,50"],
    1_100_000: ["1.1M", "£1.1m", "1,1 Mio. €", "1,1 M€", "1.1 M$", "₹11,00,000", "￥1,100,000", "1100 kkr"],
    -1200: ["(1,200)", "-$1,200", "$-1,200", "($1,200)", "$ (1,200)", "1200-", "−1 200 €", "€ -1.200,-"],
    5: ["Rs.5", "kr. 5", "5 kr.", "5.", "5 Kč", "+5"],
    0.5: [".5", "$.50", "0,5", "0.500"],
    1.125: ["1.125"],
    0: ["0", "$ -", "-  €", "-0"],
}  # fmt: skip


@pytest.mark.parametrize(("value", "texts"), AMOUNTS.items())
def test_money_as_people_type_it(value, texts):
    assert {text: parse_money(text) for text in texts} == dict.fromkeys(texts, value)


@pytest.mark.parametrize(
    ("message", "texts"),
    [
        ("ambiguous", ["1.200", "$1.200", "KWD 1.250", "1.250M", "1,250 Mio. €"]),
        (
            "not an amount",
            ["", "-", "nan", "inf", "5%", "5 km", "5 mil", "10-20", "$5 €", "(5", "1,2,3", "1 2"],
        ),
        ("single quotes", [",200", "00"]),
        ("too large", ["1e999"]),
    ],
)
def test_what_is_no_plain_amount(message, texts):
    for text in texts:
        with pytest.raises(InputError, match=message):
            parse_money(text)
