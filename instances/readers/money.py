"""Money as people type it: a number with a currency, a multiple such as k, or an accountant's minus."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import NoReturn

import numpy as np

from instances.base import spellings
from instances.base.arrays import Floats
from instances.errors import InputError
from instances.readers.tables.grid import tidy
from instances.readers.tables.numbers import MARK_NAMES, NAMED_MARKS, mark_elsewhere, parse, proven_mark
from instances.readers.tables.scanner import COMMA, POINT
from instances.readers.tables.table import Column, Table

_THREE_DECIMALS = "bhd iqd jod kwd lyd omr tnd"
_CURRENCIES = frozenset(
    f"""{_THREE_DECIMALS} aed afn all amd aoa ars aud azn bam bbd bdt bgn bif bnd bob brl btn bwp byn bzd cad
    cdf chf clp cny cop crc cup cve czk djf dkk dop dzd egp ern etb eur fjd gbp gel ghs gmd gnf gtq gyd hkd
    hnl hrk htg huf idr ils inr irr isk jmd jpy kes kgs khr kmf krw kzt lak lbp lkr lrd lsl mad mdl mga mkd
    mmk mnt mop mru mur mvr mwk mxn myr mzn nad ngn nio nok npr nzd pab pen pgk php pkr pln pyg qar ron rsd
    rub rwf sar sbd scr sdg sek sgd sle sos srd ssp syp szl thb tjs tmt top try ttd twd tzs uah ugx usd uyu
    uzs ves vnd vuv wst xaf xcd xof xpf yer zar zmw zwg
    bs cfa din fcfa kn kr ksh peso pesos r rm rp rs s/ tk tsh ush""".split()
)
_SPELLINGS = {
    "usd": "$ us$ $us dollar dollars",
    "eur": "€ euro euros",
    "gbp": "£ pound pounds",
    "chf": "fr sfr",
    "jpy": "¥ 円 yen",
    "cny": "元 rmb yuan",
    "inr": "₹",
    "krw": "₩ 원",
    "pln": "zł",
    "czk": "kč",
    "huf": "ft",
    "ron": "lei",
    "bgn": "лв",
    "rub": "₽ руб",
    "uah": "₴ грн",
    "try": "₺ tl",
}
_CODES = {spelling: code for code, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_POWERS = {
    **dict.fromkeys(("k", "thousand", "tsd"), 3),
    **dict.fromkeys(("m", "mn", "mio", "mln", "million"), 6),
    **dict.fromkeys(("b", "bn", "mrd", "billion"), 9),
}
# "1.200,-" has no cents, and "Fr. 5" no fraction.
_PARTS = re.compile(r"(.*?)((?:(?<![^\W\d])[.,])?\d(?:[\d.,'’ ]*\d)?(?:e[-+]?\d+)?)(?:[.,](-{1,2}|=)?)?(\D*)")
_EXAMPLES = "such as 1200, $1,200 or € 1.200,50"
_SIGNS = str.maketrans("−–—‘`´", "---'''")


@dataclass(frozen=True)
class Amount:
    """What is plain before the decimal mark is known."""

    digits: str
    currency: str = ""
    power: int = 0
    negative: bool = False

    @classmethod
    def of(cls, text: str) -> Amount | None:
        """None for what is not money."""
        if re.fullmatch(r"[0-9]{1,20}(?:\.[0-9]{1,20})?", text):  # nearly all, so spare them the rest
            return cls(text)
        text = " ".join(tidy(text).casefold().translate(_SIGNS).split())
        text = "".join(unicodedata.normalize("NFKC", c) if c >= "\uff00" else c for c in text[:101])
        if text.count("-") == 1 and (currency := _currency(text.strip("- "))):
            return cls("0", currency)  # a spreadsheet's accounting format writes 0 as "$ -"
        if len(text) > 100 or not (match := _PARTS.fullmatch(text)):
            return None
        before, digits, _, after = match.groups("")
        signs = "".join(re.findall(r"[-+()]", before)), "".join(re.findall(r"[-+()]", after))
        if signs not in (("", ""), ("+", ""), ("-", ""), ("", "-"), ("(", ")")):
            return None
        before, after = (re.sub(r"[-+()]", "", part).strip() for part in (before, after))
        power, after = _multiple(after)
        named = [_currency(part) for part in (before, after) if part]
        if before == "$" and re.fullmatch(r"..d|mxn|ars|c[lo]p|uyu|pesos?", after):  # $1,200 CAD
            del named[0]
        if (
            None in named
            or len(set(named)) > 1
            or all(parse(digits, mark) is None for mark in (POINT, COMMA))
        ):
            return None
        return cls(digits, "".join(filter(None, named[:1])), power, signs not in (("", ""), ("+", "")))

    def value(self, mark: int) -> float | None:
        """None if the digits do not fit this decimal mark."""
        if (number := parse(self.digits, mark)) is None:
            return None
        number = float(Decimal(repr(number)).scaleb(self.power))  # 1.1 * 1000 is not 1100
        return -number if self.negative and number else number

    @property
    def is_doubtful(self) -> bool:
        """Whether, as in 1.200, one mark may part either thousands or decimals."""
        return re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", self.digits) is not None

    @property
    def readings(self) -> list[str]:
        """With a decimal point, and with a decimal comma."""
        return [f"{self.value(mark):.15g}" for mark in (POINT, COMMA)]


def _currency(text: str) -> str | None:
    text = text.removesuffix(".")
    if text in _CODES or text in _CURRENCIES:
        return _CODES.get(text, text)
    is_sign = len(text) == 1 and unicodedata.category(text) == "Sc"
    return text if is_sign or re.fullmatch(r"[a-z]{1,3} ?\$|\$ ?(?:ca|au|nz)", text) else None


def _multiple(text: str) -> tuple[int, str]:
    """The power of ten that the text opens with, and the rest. The k of kr is none."""
    for word in sorted(_POWERS, key=len, reverse=True) if text else ():
        rest = text.removeprefix(word).removeprefix(".").strip()
        if text.startswith(word) and (rest == "$" or (not _currency(text) and (not rest or _currency(rest)))):
            return _POWERS[word], rest
    return 0, text


def decimal_mark(amounts: Sequence[Amount], elsewhere: int | None, usual: int | None) -> int | None:
    """The one mark of these amounts, or None if they are ambiguous.

    `elsewhere` is the mark that the numbers beside them prove, and `usual` the one that custom suggests.
    """
    proofs = [(mark, amount.digits) for amount in amounts if (mark := proven_mark(amount.digits))]
    doubtful = [amount for amount in amounts if amount.is_doubtful]
    currency = max((amount.currency for amount in amounts), default="")
    if proofs:
        mark = max((POINT, COMMA), key=[mark for mark, _ in proofs].count)
        sign = re.escape("." if mark == POINT else ",")
        # Nobody who writes 950.5 pads 1.2 to 1.200, and few prices have a third decimal.
        odd = any(re.search(sign if currency else rf"{sign}\d\d0$", amount.digits) for amount in doubtful)
        return None if odd and not any(re.search(rf"{sign}\d{{3}}", text) for _, text in proofs) else mark
    if not doubtful:
        return POINT
    if len(seen := {POINT if "." in amount.digits else COMMA for amount in doubtful}) > 1:
        return None
    as_decimals = seen.pop()
    as_thousands = POINT + COMMA - as_decimals
    whole = [amount.digits for amount in amounts if amount.digits.isdecimal()]
    round_ones = [amount.digits.endswith("0") for amount in doubtful]
    like_thousands = all(round_ones) or (any(round_ones) and bool(whole)) or any(len(n) > 2 for n in whole)
    if currency in _THREE_DECIMALS.split():
        return None
    if any(amount.power for amount in doubtful):  # 1,250 M€ has three decimals as readily as none
        return POINT if currency in ("usd", "gbp") and as_thousands == POINT else None
    if currency:
        # Prices have two decimals at most, but for such as $3.499 and 1,799 € where that mark is at home.
        at_home = currency in ("usd", "gbp") if as_decimals == POINT else (elsewhere or usual) == COMMA
        return None if at_home and not any(len(n) > 2 for n in whole) else as_thousands
    if (elsewhere or usual or POINT) == as_decimals:
        return None if like_thousands else as_decimals
    return as_thousands if elsewhere or like_thousands else None


def parse_money(text: str) -> float:
    """One amount, such as `$1,200` or `1,5 M€`. It may be negative."""
    if re.match(r",|0\d", text.strip()):
        raise InputError(
            f"{text!r} is not an amount of money; a shell drops $ and a digit, except in single quotes"
        )
    if (amount := Amount.of(text)) is None:
        raise InputError(f"{text[:60]!r} is not an amount of money, {_EXAMPLES}")
    if (mark := decimal_mark([amount], POINT, None)) is None:
        raise InputError(f"{text!r} is ambiguous: write {' or '.join(amount.readings)}")
    value = amount.value(mark)
    if value is None or math.isinf(value):
        raise InputError(f"{text[:60]!r} is too large an amount")
    return value


def read_money(table: Table, column: Column, said: str | None) -> Floats:
    """A column's amounts, NaN where missing. One currency and one decimal mark, `said` if given, hold."""
    cells, held = table.cells_of(column), table.cells
    values = np.full(len(cells), np.nan) if held.typed is None else held.typed[cells]
    table.refuse_any(np.isinf(values), [column], "the amount is infinite")
    spelled = np.isnan(values) | (held.whole(cells) >= 0)  # 950 says something of a text such as 1.200
    codes, texts = held.coded(cells[spelled])

    def refuse(text: str, fault: str) -> NoReturn:
        table.refuse_cell(cells[spelled][np.argmax(codes == texts.index(text))], f"{text[:60]!r} {fault}")

    amounts = {
        text: Amount.of(text) or refuse(text, f"is not an amount of money, {_EXAMPLES}")
        for text in texts
        if text.casefold() not in spellings.MISSING
    }
    priced = list({amount.currency: text for text, amount in amounts.items() if amount.currency}.values())
    if len(priced) > 1:
        refuse(priced[1], f"and {priced[0]!r} are not in one currency")
    mark = NAMED_MARKS[said] if said else _column_mark(table, amounts, refuse)
    numbers = dict.fromkeys(texts, math.nan)
    for text, amount in amounts.items():
        if (number := amount.value(mark)) is None:
            cause = "--decimal calls" if said else "the other amounts call"
            refuse(text, f"is not an amount with a decimal {MARK_NAMES[mark]}, which {cause} for")
        numbers[text] = refuse(text, "is too large an amount") if math.isinf(number) else number
    values[spelled] = np.array(list(numbers.values()))[codes]
    dressed = (text for text in amounts if amounts[text].is_doubtful or not re.fullmatch(r"[\d.]+", text))
    if example := max(islice(dressed, 200), key=len, default=None):
        table.file.note(f"in column {column}, {example!r} is {numbers[example]:.15g}")
    _doubt_bare_commas(table, column)
    return values


def _doubt_bare_commas(table: Table, column: Column) -> None:
    """If each amount has a comma and no quotes, the rows look like R's, whose header lacks the first name."""
    cells = table.cells
    if table.file.separator != "comma" or not table.has_header or not column.position:
        return
    above = int(np.searchsorted(cells.firsts, table.rows[0]))
    if table.columns[0].name or cells.widths[above] - 1 not in cells.widths[:above]:
        return
    heads = table.sample(Column(column.position - 1))
    joined = [f"{head},{tail}" for head, tail in zip(heads, table.sample(column), strict=True)]
    if all(map(Amount.of, joined)):
        table.file.warn(
            f"the rows have one cell more than the header; if {joined[0]!r} is one amount, it needs quotes"
        )


def _column_mark(table: Table, amounts: dict[str, Amount], refuse: Callable[[str, str], NoReturn]) -> int:
    doubtful = [text for text, amount in amounts.items() if amount.is_doubtful]
    usual = {"semicolon": COMMA, "comma": POINT}.get(table.file.separator or "")
    elsewhere = mark_elsewhere(table) if doubtful else None
    if (mark := decimal_mark(list(amounts.values()), elsewhere, usual)) is None:
        point, comma = amounts[doubtful[0]].readings
        refuse(doubtful[0], f"is ambiguous: write {point} or {comma}, or use --decimal point or comma")
    if doubtful and not any(amount.currency or proven_mark(amount.digits) for amount in amounts.values()):
        table.file.warn(
            f"{doubtful[0]!r} was read as {amounts[doubtful[0]].value(mark):.15g}. "
            f"If that is wrong, use --decimal {MARK_NAMES[POINT + COMMA - mark]}"
        )
    return mark
