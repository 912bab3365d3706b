"""The paper's Pokec instances, from SNAP's two files."""

from __future__ import annotations

import csv
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bsmilp.base.files import replacing
from bsmilp.study.stored.store import file_digest
from instances.errors import InputError, InputWarning

_ID, _GENDER, _AGE = 0, 3, 7
_AGE_GROUPS = {"0-20": 20, "21-30": 30, "31-40": 40, "41-50": 50, "51-60": 60, "over 60": np.inf}
_INFLUENCE = {"influence": 0.01, "influence_epsilon": 0.25}


def pokec_sources(folder: Path, scratch: Path) -> dict[str, dict[str, Any]]:
    """The SOURCE keys of each instance, by name. The table of groups is made once, under `scratch`."""
    edges, profiles = (_found(folder, f"soc-pokec-{part}.txt") for part in ("relationships", "profiles"))
    groups = scratch / f"pokec-groups-{file_digest(profiles)[:16]}.csv"
    if not groups.exists():
        table = _groups(profiles)
        with replacing(groups) as temporary:
            table.to_csv(temporary, index=False)
    files = {"graph": str(edges), "directed": True, "groups": str(groups.absolute()), "id_column": "id"}
    return {
        f"{application}-pokec-{trait}": files
        | {"group_column": trait, "weight_column": f"has_{trait}"}
        | model
        for application, model in (("mc", {}), ("im", _INFLUENCE))
        for trait in ("gender", "age")
    }


def _found(folder: Path, name: str) -> Path:
    for path in (folder / name, folder / f"{name}.gz"):
        if path.is_file():
            return path.absolute()
    raise InputError(f"{folder} holds neither {name} nor {name}.gz; SNAP has them, as soc-Pokec")


def _groups(profiles: Path) -> pd.DataFrame:
    """A user who states no gender, or no age, weighs 0 there: they can be chosen, but count for nothing."""
    try:
        rows = pd.read_csv(
            profiles,
            sep="\t",
            header=None,
            usecols=[_ID, _GENDER, _AGE],
            dtype="Int64",
            na_values=["null"],
            quoting=csv.QUOTE_NONE,
            lineterminator="\n",
            encoding="latin-1",  # the free text is not used, and this reads any bytes
        )
        if rows[_ID].isna().any() or not rows[_GENDER].dropna().isin([0, 1]).all():
            raise ValueError("column 1 must hold the ids, and column 4 must hold 0, 1 or null")
    except (ValueError, TypeError, OSError, EOFError) as error:
        raise InputError(f"{profiles} is not SNAP's file of Pokec profiles: {error}") from error
    ages = rows[_AGE].where(rows[_AGE].fillna(0) > 0).astype(float)
    traits = {
        "gender": rows[_GENDER].astype(float).map({0: "female", 1: "male"}),
        "age": pd.cut(ages, [0, *_AGE_GROUPS.values()], labels=list(_AGE_GROUPS)),
    }
    table = pd.DataFrame({"id": rows[_ID]})
    for trait, groups in traits.items():
        stated = groups.notna()
        if not stated.any():
            raise InputError(f"{profiles}: no profile states a {trait}")
        table[trait], table[f"has_{trait}"] = groups.fillna(groups[stated].iloc[0]), stated.astype(int)
        if not stated.all():
            text = f"{(~stated).sum():,} of {len(rows):,} profiles state no {trait}"
            warnings.warn(f"{profiles}: {text}; they weigh 0 in the {trait} instances", InputWarning, 2)
    return table
