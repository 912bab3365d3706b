"""HTML from templates. All values are escaped, and a page runs no script but its own."""

from __future__ import annotations

import base64
import hashlib
import re
from functools import cache
from importlib import resources
from typing import Any

import jinja2

from bsmilp.base.version import __version__


def rendered(template: str, styles: tuple[str, ...], script: str | None = None, **values: Any) -> str:
    """The arguments name files in `templates/`."""
    code = _asset(script) if script else ""
    return (
        _templates()
        .get_template(template)
        .render(
            version=__version__,
            style="".join(map(_asset, styles)),
            script=code,
            script_hash=base64.b64encode(hashlib.sha256(code.encode()).digest()).decode(),
            **values,
        )
    )


def _inline(svg: bytes) -> str:
    """Without the XML prologue, and without the ids that every figure of matplotlib's repeats."""
    text = svg.decode()
    return re.sub(r'<g id="[^"]*"', "<g", text[text.index("<svg") :])


def _asset(name: str) -> str:
    return (resources.files("bsmilp.report") / "templates" / name).read_text("utf-8")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["inline"] = _inline
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
