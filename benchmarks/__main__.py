"""Run benchmarks, and write their tables into the performance page."""

import argparse
import importlib
import os
import re
import warnings
from pathlib import Path

from benchmarks.harness import Settings, note
from bsmilp.base.files import write_text
from instances.errors import InputWarning

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
_SECTION = re.compile(r"<!-- (\w+) -->\n.*?<!-- /\1 -->", re.DOTALL)


def main() -> None:
    known = _SECTION.findall(PAGE.read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--data", type=Path, default=os.environ.get("BSMILP_DATA") or "data")
    parser.add_argument("--skip-baseline", action="store_true", help="skip the ILP sweeps, the slowest part")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no benchmark is named {', '.join(sorted(unknown))}")
    if not (arguments.data / "paper").is_dir():
        parser.error(f"{arguments.data} does not hold the public data; docs/data.md says how to get it")
    warnings.simplefilter("ignore", InputWarning)
    for name in arguments.names or known:
        note(f"== {name}")
        text = importlib.import_module(f"benchmarks.{name}").run(
            Settings(arguments.data, not arguments.skip_baseline)
        )
        print(text, flush=True)
        _write_section(name, text.strip())


def _write_section(name: str, text: str) -> None:
    def replace(section: re.Match[str]) -> str:
        return f"<!-- {name} -->\n\n{text}\n\n<!-- /{name} -->" if section[1] == name else section[0]

    write_text(PAGE, _SECTION.sub(replace, PAGE.read_text(encoding="utf-8")))


if __name__ == "__main__":
    main()
