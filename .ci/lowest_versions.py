"""Print pip constraints that hold each dependency at the lowest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

_TOOLS = ("dev", "fuzz", "bench")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
extras = [wanted for name, wanted in project["optional-dependencies"].items() if name not in _TOOLS]
for requirement in sum(extras, project["dependencies"]):
    lowest = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
    if lowest is None:
        raise SystemExit(f"{requirement} declares no lowest version")
    print(f"{lowest[1]}=={lowest[2]}")
