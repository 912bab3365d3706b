"""TOML files, however an editor saved them."""

import os
import tomllib
from pathlib import Path
from typing import Any

from instances.readers.bytes.encodings import as_text
from instances.readers.bytes.storage import read_bytes
from instances.readers.limits import MOST_TOML_BYTES
from instances.readers.understanding import FileReading


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The keys of a TOML file. Any fault is an InputError that names the file."""
    file = FileReading("toml", Path(path))
    text = as_text(read_bytes(file, MOST_TOML_BYTES), file)
    try:
        return tomllib.loads(text)
    except RecursionError:
        file.refuse("its values are nested too deeply")
    except ValueError as error:
        hint = "; write a Windows path in single quotes" if "\\" in text else ""
        if file.path.suffix.lower() != ".toml":
            hint = "; a data file goes after --graph, --users, --distances, --benefits or --sets"
        file.refuse(f"not valid TOML: {error}{hint}")
