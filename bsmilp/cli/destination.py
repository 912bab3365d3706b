"""What `--out` names, checked before the work starts."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bsmilp.base.files import check_writable
from instances.errors import InputError


@dataclass(frozen=True)
class Destination:
    """One file, whose `suffix` says what it gets, or a folder, which gets everything and has no `suffix`."""

    path: Path
    suffix: str | None
    inputs: tuple[Path, ...]

    @classmethod
    def checked(cls, out: str, suffixes: Sequence[str] = (), inputs: Iterable[Path] = ()) -> Destination:
        if not out:
            raise InputError("--out needs a path")
        path = Path(os.path.expanduser(out))
        named_as_file = re.fullmatch(r"\.[A-Za-z]{2,7}", path.suffix) and not out.endswith(("/", os.sep))
        suffix = path.suffix.lower() if named_as_file and not os.path.isdir(path) else None
        if suffix and suffix not in suffixes:
            kinds = f"a folder, or a file ending in {', '.join(suffixes)}" if suffixes else "a folder"
            raise InputError(f"--out takes {kinds}; for a folder named {path.name}, end the path with /")
        check_writable(path, as_folder=not suffix)
        destination = cls(path, suffix, tuple(inputs))
        destination.spare_inputs([path])
        return destination

    def spare_inputs(self, targets: Iterable[Path]) -> None:
        for target in filter(os.path.isfile, targets):
            if any(os.path.exists(file) and target.samefile(file) for file in self.inputs):
                raise InputError(f"--out would overwrite the input file {target}")

    @property
    def typed(self) -> str:
        """The path, with a closing slash if it is a folder."""
        return str(self.path) if self.suffix else os.path.join(self.path, "")
