"""From bytes in any encoding to UTF-8 with plain line ends."""

from __future__ import annotations

import codecs
import re
import unicodedata
from itertools import islice, pairwise

from instances.readers.understanding import FileReading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WITHOUT_FLAGS = ("selections", "toml", "report")
_SAMPLE = 2**16
_CHUNK = 2**24
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,60}")
_FOREIGN_PHRASE = re.compile(rb"[A-Za-z ]{0,40}[\x80-\xff][^\n\r\t,;]{0,400}")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp850", "mac_roman"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "big5", "koi8_r", "cp874"]


def as_text(data: bytes, file: FileReading) -> str:
    return as_utf8(data, file).decode()


def as_utf8(data: bytes, file: FileReading, declared: str | None = None) -> bytes:
    """Decode by the byte-order mark, the flag, the file's declaration or the evidence, in that order."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name, is_ascii = marked or file.hints.encoding or _wide(data) or declared, data.isascii()
    sound = is_ascii or _is_utf8(data)
    if name is None:
        _refuse_binary(data[:_SAMPLE].replace(b"\x1e", b""), file)
        name = "utf-8" if sound else guess_code_page(data, file)
    try:
        file.encoding = codecs.lookup(name).name
        if file.encoding != "utf-8" or not sound:
            data = data.decode(name).encode()
    except LookupError:
        file.refuse(f"unknown encoding {name!r}")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        file.refuse(f"not valid {name}: the file is damaged or in another encoding; {_remedy(file)}", line)
    if not is_ascii:
        data = data.replace(codecs.BOM_UTF8, b"")  # joined files have them in the middle too
    data = data.replace(b"\x1e", b" ") if data.startswith(b"\x1e") else data  # it parts a JSON text sequence
    data = data.removesuffix(b"\x1a")  # the end mark of DOS
    _refuse_binary(data[:_SAMPLE], file)
    if (zero := data.find(b"\0")) >= 0:
        file.refuse("holds a zero byte: the file is damaged", data.count(b"\n", 0, zero) + 1)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if b"\r" in data:  # what is left of CR CR LF, or an old Mac's line end
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        file.refuse("the file is empty")
    return data


def _remedy(file: FileReading) -> str:
    return "save it as UTF-8" + ", or name its encoding with --encoding" * (file.role not in _WITHOUT_FLAGS)


def _refuse_binary(sample: bytes, file: FileReading) -> None:
    if _CONTROL.search(sample):
        file.refuse("holds binary data, not text in a format that is read")


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark shows in the zero bytes of its digits and separators."""
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def guess_code_page(data: bytes, file: FileReading, said_western: bool = False) -> str:
    """No code page can be proven, so the guess is shown with a word that tests it, unless the file agrees."""
    words = list(dict.fromkeys(match[0] for match in islice(_FOREIGN_WORD.finditer(data), 2000)))
    if any(_is_utf8(word) for word in words if re.search(rb"[A-Za-z]\xc3[\x80-\xbf]", word)):
        broken = next((word for word in words if not _is_utf8(word)), b"")
        line = data.count(b"\n", 0, max(data.find(broken), 0)) + 1
        file.refuse(f"mixes UTF-8 with another encoding; {_remedy(file)}", line)
    name = "cp1252"
    if not all(_western(word) for word in words):
        from charset_normalizer import from_bytes

        phrases = (match[0] for match in islice(_FOREIGN_PHRASE.finditer(data), 500))
        best = from_bytes(b"\n".join(phrases), cp_isolation=[name, *_CODE_PAGES]).best()
        name = best.encoding if best else name
    elif said_western:
        return name
    try:
        data.decode(name)
    except UnicodeDecodeError:
        name = "latin-1"
    shown = ", ".join(repr(word.decode(name, "replace")) for word in words[:3])
    file.warn(f"not UTF-8; read as {name}, which gives {shown}. If that is wrong, {_remedy(file)}")
    return name


def _western(word: bytes) -> bool:
    """Whether cp1252 gives a likely word: few accents, and neither a sign nor an odd capital inside it."""
    text = word.decode("cp1252", "replace")
    signs = any(unicodedata.category(sign)[0] != "L" and sign not in "’–—\xa0·´" for sign in text[1:-1])
    capital = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
    return not (signs or capital or "\ufffd" in text or re.search(r"[À-ÿ]{3}", text))
