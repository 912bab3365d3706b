"""What a single cell looks like: a number, a missing value, or a word that headers use."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "?", "-", "–", "—", ".", "\\n"])
# Durations count as numbers.
_NUMBER = re.compile(
    r"[-+−]?(?:[.,]?\d[\d.,]*(?:[ '’\u202f\u2009]\d{3}[\d.,]*)*(?:e[-+]?\d+)?|inf|infinity|∞)"
    r"|(?:\d+ days?,? )?\d+:\d\d:\d\d[.,\d]*|P(?:\d+D)?T(?:[\d.]+[HMS])+|[\d.,]+ (?:min|mins|minutes)",
    re.I,
)

_COUNT = re.compile(r"(0|[1-9][\d,]*)(\.\d+)?")
_PEOPLE = re.compile(
    r"^(tot(al)?)?(pop|people|persons|residents|inhabitants|households|demand)|^(total|count|weight|estimate)$"
)
_CODES = re.compile(
    r"(?i:\b(ids?|code|kodu?|c[oó]digo|cd|no|nr|fid|oid|uid|ags|plz|zip|tract)\.?$"
    r"|^(kod|code|c[oó]d(igo)?|id) \D|geo ?id|object ?id"
    r"|fips|zcta|tractce|(post|zip)code|schl[uü]e?ssel)"
    r"|^[A-Z]{3,}\d*(CD|NM|FP)\d*$"
)

ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("fromnodeid", "tonodeid"),
    ("fromnode", "tonode"),
    ("fromid", "toid"),
    ("sourceid", "targetid"),
    ("startnode", "endnode"),
    ("tail", "head"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("u", "v"),
)
EDGE_WEIGHTS = (
    "weight",
    "cost",
    "distance",
    "length",
    "dist",
    "time",
    "probability",
    "prob",
    "p",
    "w",
    "value",
)
LATITUDES = ("latitude", "lat")
LONGITUDES = ("longitude", "lon", "long", "lng")
GROUPS = ("group", "groups")
NAMES = ("name", "label", "title", "description", "address", "namelsad", "nom", "naam", "nombre")
USERS = (
    "user",
    "users",
    "member",
    "members",
    "element",
    "elements",
    "covers",
    "covered",
    "customer",
    "client",
)
ITEMS = ("item", "set", "site", "facility", "store", "candidate")
_IDS = frozenset((
    "id", "name", "label", "node", "vertex", "user", "customer", "client", "person", "code", "key", "index",
    "tract", "zone", "zip", "zipcode", "postcode", "fips", "geoid", "objectid", "fid", "uid", "nodeid",
    "userid", "origin", "from", "district", "area", "neighbourhood", "neighborhood", "town", "city",
))  # fmt: skip
_STRAIGHT = str.maketrans("‘’“”‐–—", "''\"\"---")
_MANY_GROUPS = 20
_ALSO_MEASURES = ("area", "index")
_OTHERS = (
    "type", "class", "category", "community", "department", "gender", "sex", "race", "region", "population",
    "demand", "benefit", "x", "y", "start", "end", "follower", "followee", "sender", "receiver", "recipient",
)  # fmt: skip
_HEADINGS = _IDS.union(*ENDS, EDGE_WEIGHTS, LATITUDES, LONGITUDES, GROUPS, USERS, ITEMS, _OTHERS)


def is_number(text: str) -> bool:
    return len(text) < 100 and _NUMBER.fullmatch(text) is not None


def is_word(text: str) -> bool:
    """Neither a number nor a sign for a missing one."""
    return text.casefold() not in MISSING and not is_number(text)


def is_label(text: str) -> bool:
    """A word, or a number with a leading zero."""
    return (is_word(text) and text.casefold() not in ("true", "false")) or bool(re.match(r"0\d", text))


def mostly_fractions(texts: Iterable[str]) -> bool:
    """Beside such numbers, a row or a column of whole ones is likely to hold labels."""
    numbers = [text for text in texts if text != "0" and is_number(text)]
    return 4 * sum(map(str.isdecimal, numbers)) < len(numbers)


def key(name: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold()) or name


def is_heading(text: str) -> bool:
    end = re.match(r"(?i)(source|target|from|to|src|dst)[_.]\w", text)
    return key(text) in _HEADINGS or names_ids(text) or end is not None


def names_ids(name: str) -> bool:
    return key(name) in _IDS or re.search(r"(?i:[ _.](id|name|code))$|[a-z](Id|ID|Name)$", name) is not None


def names_codes(name: str) -> bool:
    """Unlike Town or Area, such a name cannot be a site's."""
    return _CODES.search(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)) is not None


def is_measurement(name: str, texts: Iterable[str]) -> bool:
    """Whether a column holds quantities, even if they all differ. Tract 101.02 is none, by its name."""
    if names_ids(name) and key(name) not in _ALSO_MEASURES:
        return False
    filled = [text for text in texts if text.casefold() not in MISSING]
    numbers = [text for text in filled if is_number(text.strip("%$€£<> ")) and not re.match(r"0\d", text)]
    fractions = any(re.search(r"[.,]\d*[1-9]|[%$€£<>]", text) for text in numbers)
    return 2 * len(numbers) > len(filled) and (fractions or key(name) == "area")


def look_like_counts(name: str, texts: Sequence[str], sizes: Sequence[int]) -> bool:
    """Whether a column of groups counts people. `sizes` users have each of the distinct `texts`.

    Codes of groups have one length, or leave few gaps, or recur.
    """
    if (
        names_ids(name)
        or key(name) in GROUPS
        or len(texts) < 2
        or not all(map(_COUNT.fullmatch, texts[:200]))
    ):
        return False
    if _PEOPLE.search(key(name)):
        return True
    whole = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    gaps = len(whole) < len(texts) or max(whole) - min(whole) > 2 * len(texts)
    many = len(texts) > _MANY_GROUPS or (len(texts) > 3 and 2 * len(texts) > sum(sizes))
    return many and gaps and len(set(map(len, texts))) > 1 and 4 * list(sizes).count(1) > len(texts)


def is_count(text: str) -> bool:
    return _COUNT.fullmatch(text) is not None


def is_unnamed(name: str) -> bool:
    """What pandas and R call a column of row names."""
    return re.fullmatch(r"|Unnamed: \d+|\.\.\.1|__index_level_0__", name) is not None


def shape(text: str) -> str:
    """Ids of one family, such as n1 and n25, have one shape."""
    return re.sub(r"\d+", "0", text)


def alike(name: str, other: str) -> bool:
    """Whether two names are of one family: s1 and s2, or A and B."""
    return bool(name) and (shape(name) == shape(other) or len(name) == len(other) == 1)


def lookalikes(texts: Iterable[str]) -> tuple[str, str] | None:
    """Two distinct texts that differ only in case, width, spacing, curly marks or a final point."""
    seen: dict[str, str] = {}
    for text in texts:
        plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
        plain = plain if plain.isascii() else plain.translate(_STRAIGHT)
        if (other := seen.setdefault(plain, text)) != text:
            return other, text
    return None
