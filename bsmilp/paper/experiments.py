"""The paper's experiments as the instances of a study. Each is named INSTANCE by tau, by k or by epsilon."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bsmilp.paper.data_sets import PAPER_INSTANCES, SWEEP_INSTANCES, paper_source
from instances.errors import InputError

Keys = dict[str, Any]

_BY_K = (
    *("mc-facebook-c2", "mc-facebook-c4", "mc-dblp", "im-facebook-c2", "im-facebook-c4", "im-dblp"),
    *("fl-adult-gender", "fl-adult-race", "fl-nyc", "fl-tky"),
)
_BY_EPSILON = ("mc-rand-c2", "mc-rand-c4", "im-rand-c2", "fl-rand-c2")
_EPSILONS = [step / 20 for step in range(1, 11)]
_SECONDS_WHERE_THE_PAPER_PROVES = 60
_STAND_INS: dict[str, Keys] = {
    "mc-rand-c2": {"example": "sbm", "parameters": {"sizes": [20, 80]}},
    "im-rand-c2": {
        "example": "sbm",
        "parameters": {"sizes": [10, 40], "p_in": 0.2, "influence": 0.1},
    },
    "fl-rand-c2": {"example": "blobs"},
}


def data_folder(data: Path) -> Path:
    """The authors' folder, given itself or its parent."""
    for folder in (data, data / "paper", data / "data"):
        if (folder / "rand_graph").is_dir():
            return folder
    raise InputError(
        f"{data} does not hold the paper's data (dblp/, facebook/, rand_graph/ and the rest); "
        "they are the folder data of github.com/yhwang1990/code-bsm-release"
    )


def full_experiments(folder: Path, time_limit: float) -> list[Keys]:
    def entry(name: str, sweep: str, **keys: Any) -> Keys:
        if sweep != "k" and name in SWEEP_INSTANCES:
            keys["time_limit"] = max(time_limit, _SECONDS_WHERE_THE_PAPER_PROVES)
        return _entry(name, sweep, paper_source(name, folder).given(), **keys)

    return [
        *(entry(name, "tau", k=own.k, tau="0.1:0.9:0.1") for name, own in PAPER_INSTANCES.items() if own.k),
        *(entry(name, "k", k="5:50:5") for name in _BY_K),
        *(entry(name, "epsilon", k=5) for name in _BY_EPSILON),
    ]


def quick_experiments(folder: Path | None) -> list[Keys]:
    """One random instance of each application: the paper's, or else a smaller one from our generators."""
    sources = {
        name if folder else name.replace("rand", "generated"): paper_source(name, folder).given()
        if folder
        else keys
        for name, keys in _STAND_INS.items()
    }
    first = next(iter(sources))
    return [
        *(_entry(name, "tau", keys, k=3, tau=[0.2, 0.5, 0.8]) for name, keys in sources.items()),
        _entry(first, "k", sources[first], k=[2, 3, 4]),
        _entry(first, "epsilon", sources[first], k=3),
    ]


def pokec_experiments(sources: Mapping[str, Keys], quick: bool) -> list[Keys]:
    return [_entry(name, "k", keys, k=10 if quick else "10:100:10") for name, keys in sources.items()]


def _entry(name: str, sweep: str, source: Keys, **keys: Any) -> Keys:
    if sweep != "tau":
        keys |= {"tau": 0.8, "frontier_time_limit": 0}
    if sweep == "epsilon":
        keys["methods"] = [{"method": "bsm-saturate", "epsilon": _EPSILONS}]
    return {"name": f"{name} by {sweep}", **source, **keys}


def with_sweeps(table: pd.DataFrame) -> pd.DataFrame:
    """A study's table with the columns `data`, `sweep` and `application`, from the instances' names."""
    parts = table["instance"].str.split(" by ", expand=True)
    return table.assign(data=parts[0], sweep=parts[1], application=parts[0].str[:2])
