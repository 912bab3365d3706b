"""A label spelled so that each format shows it as it is, and never runs it."""

import codecs
import re
import sys

SPELL_OUT = "bsmilp.spell"
"""The codecs' error handler that spells out what an encoding lacks."""

_SPELLED = {"τ": "tau", "α": "alpha", "β": "beta", "ε": "epsilon", "≥": ">=", "≤": "<=", "·": "*", "×": "x"}
_SPELLED |= {"−": "-", "–": "-", "′": "'", "…": "...", "Σ": "sum", "∈": "in", "∀": "for all ", "±": "+-"}
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])")
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "λ": "lambda"}
_SIGNS = _GREEK | {"μ": "mu", "σ": "sigma", "τ": "tau", "≤": "le", "≥": "ge", "·": "cdot", "×": "times"}
_SIGNS |= {"±": "pm"}
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {sign: f"$\\{name}$" for sign, name in _SIGNS.items()}
    | {sign: f"{{{sign}}}" for sign in "[]*"}  # after a row's end, these would be read as its options
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\`{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "−": "$-$", "′": "$'$"}
)


def printable(label: object) -> str:
    """The label's text on one line, with control characters spelled out so that they steer no terminal."""
    text = str(label)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\xa0\u200c\u200d\u3000" else repr(c)[1:-1] for c in text)


def for_stdout(text: str) -> str:
    """Spell out what `print` would raise on, as it does when output is redirected on Windows."""
    encoding, errors = (getattr(sys.stdout, name, None) for name in ("encoding", "errors"))
    try:
        text.encode(encoding or "utf-8", errors or "strict")
    except UnicodeEncodeError:
        return text.encode(encoding or "utf-8", SPELL_OUT).decode(encoding or "utf-8")
    except LookupError:  # a stand-in for the stream, whose encoding is only a name
        pass
    return text


class Printable(str):
    """Text that keeps its signs, and that `print` can show under any encoding."""

    def __str__(self) -> str:
        return for_stdout(super().__str__())


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLED.get(c) or ascii(c)[1:-1] for c in lacking), error.end


codecs.register_error(SPELL_OUT, _spell)


def shortened(label: object, most: int) -> str:
    """At most so many characters. The middle goes, since labels often differ only at one end."""
    text = printable(label)
    tail = (most - 1) // 3
    return text if len(text) <= most else f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def markdown_text(label: object) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(label))


def latex_text(label: object) -> str:
    return re.sub("-(?=-)", "-{}", printable(label).translate(_LATEX))


def plot_text(label: object, most: int = 60) -> str:
    """For matplotlib, which reads $...$ as mathematics and leaves a leading _ out of legends."""
    text = shortened(label, most).replace("$", r"\$")
    return f"\u200b{text}" if text.startswith("_") else text
