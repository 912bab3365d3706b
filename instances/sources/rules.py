"""Which flags go together. A flag that would have no effect is refused, since it shows a misunderstanding."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from instances.base.suggestions import did_you_mean
from instances.errors import InputError
from instances.sources.values import PER_FILE, by_file, dashed, listed

EACH = "each"
_DATA = ("graph", "users", "distances", "benefits", "sets")
FILE_ROLES = (*_DATA, "sites", "groups")
SITE_VALUES = ("required_column", "forbidden_column", "cost_column", "category_column")
MARKS = ("label_column", *SITE_VALUES)
FORMATS = (
    *("text", "xlsx", "xls", "ods", "parquet", "json", "npy", "npz", "osrm", "valhalla", "scp", "bmcp"),
    *("geojson", "shapefile", "geopackage", "tsplib", "gml", "graphml", "gexf", "pajek", "mtx", "pmed"),
)
_INFLUENCE = ("influence", "influence_model")

_NEEDS_ONE_OF = {
    "parameters": ("example",),
    "sites": ("users", *MARKS),
    **dict.fromkeys(
        ("features", "site_features", "rounding", "metric", "standardise", "drop_incomplete"), ("users",)
    ),
    "site_id_column": ("sites",),
    **dict.fromkeys(("self_distance", "symmetric"), ("distances",)),
    "reach_everyone": ("distances", "graph"),
    **dict.fromkeys(("directed", "node_label", "repeated_edges", *_INFLUENCE), ("graph",)),
    **dict.fromkeys(("radius", "kernel"), ("graph", "users", "distances")),
    **dict.fromkeys(("scale", "cutoff", "cutoff_fraction"), ("kernel",)),
    **dict.fromkeys(("influence_epsilon", "influence_seed", "simulations"), _INFLUENCE),
    **dict.fromkeys(("groups", "group_column", "group_counts", "weight_column", "id_column"), _DATA),
    **dict.fromkeys((*PER_FILE, *MARKS), _DATA),
    **dict.fromkeys(("crs", "service_areas"), ("users",)),
    "columns": ("graph", "distances", "benefits", "sets"),
    "blank_unreachable": ("distances", "benefits"),
}
_AT_MOST_ONE_OF = (
    ("example", *_DATA),
    ("radius", "kernel", "influence"),
    ("radius", "kernel", "influence_model"),
    ("cutoff", "cutoff_fraction", "reach_everyone"),
    *(("service_areas", name) for name in ("radius", "kernel", "metric", "rounding", "standardise")),
)
_CHOICES = {
    "kernel": ("rbf", "kmedian"),
    "influence_model": ("ic", "wc", "lt"),
    "format": FORMATS,
    "repeated_edges": ("shortest", "last"),
    "absent_users": ("zero",),
    "rounding": ("down", "nearest", "up"),
    "duration_unit": ("seconds", "minutes", "hours"),
    "decimal": ("point", "comma", ".", ","),
    "first_line": ("header", "counts", "data"),
}
_COLUMNS = {
    "graph": ((2, 3), "SOURCE,TARGET[,WEIGHT]"),
    "distances": ((3,), "USER,SITE,DISTANCE"),
    "benefits": ((3,), "USER,ITEM,BENEFIT"),
    "sets": ((2,), "ITEM,USER"),
}


def check(given: Mapping[str, Any], roles: list[str], weighs_edges: bool) -> None:
    """Refuse flags that contradict each other, lack a partner or hold an impossible value.

    `given` holds the flags that were set, and `roles` are those among them that name a file.
    """
    if not any(kind in given for kind in ("example", *_DATA)):
        raise InputError(f"name a source: an instance's TOML file, {_either(('example', *_DATA))}")
    for rivals in _AT_MOST_ONE_OF:
        if len(clash := [name for name in rivals if name in given]) > 1:
            hint = "; a table of the users' groups and weights goes in --groups" if "users" in clash else ""
            raise InputError(f"{' and '.join(map(dashed, clash))} cannot be used together{hint}")
    for name, partners in _NEEDS_ONE_OF.items():
        if name in given and not any(partner in given for partner in partners):
            raise InputError(f"{dashed(name)} has no effect without {_either(partners)}")
    _check_values(given, roles)
    if ("users" in given or "distances" in given) and not {"radius", "kernel", "service_areas"} & set(given):
        areas = "; --service-areas takes the sites' polygons" * ("users" in given and "sites" in given)
        raise InputError(
            f"say how distance becomes utility: --radius R for coverage, or --kernel rbf|kmedian{areas}"
        )
    if "service_areas" in given and "sites" not in given:
        raise InputError("--service-areas needs --sites FILE, with a polygon for each site")
    if "groups" in by_file("crs", given.get("crs"), roles):
        raise InputError("--crs has no effect on the groups file, only on the users and the sites")
    if "scale" in given and given.get("kernel") != "rbf":
        raise InputError("--scale has no effect without --kernel rbf")
    if given.get("site_features") and not given.get("sites"):
        raise InputError("--site-features has no effect without --sites")
    if given.get("reach_everyone") and given.get("kernel") != "kmedian":
        raise InputError("--reach-everyone has no effect without --kernel kmedian")
    if "self_distance" in given and given["self_distance"] < 0:
        raise InputError(f"--self-distance must not be negative, but is {given['self_distance']}")
    if given.get("repeated_edges") and not weighs_edges:
        raise InputError("--repeated-edges has no effect where edge weights do not count")
    if "influence" in given and given.get("influence_model") not in (None, "ic"):
        raise InputError(f"--influence P has no effect with --influence-model {given['influence_model']}")
    if "absent_users" in given and "groups" not in roles:
        raise InputError("--absent-users has no effect without --groups FILE")
    for name in ("group_column", "group_counts"):
        if given.get("groups") == EACH and name in given:
            raise InputError(f"--groups each and {dashed(name)} cannot be used together")
    if given.get("group_column") and len(listed(given.get("group_counts"))) > 1:
        raise InputError(
            "--group-counts names a column for each group, which leaves no use for --group-column; "
            "together they read a table with a row for each user and group, and one column of counts"
        )
    if given.get("standardise") and given.get("metric") == "haversine":
        raise InputError("--standardise would spoil the latitudes and longitudes of --metric haversine")
    if (
        given.get("id_column")
        and "groups" not in roles
        and (given.get("graph") or given.get("sets") or given.get("columns"))
    ):
        hint = "; --node-label names the nodes of a GML or GraphML file" if given.get("graph") else ""
        raise InputError(f"--id-column has no effect here without --groups FILE{hint}")


def _check_values(given: Mapping[str, Any], roles: list[str]) -> None:
    for name, value in given.items():
        for part in by_file(name, value, roles).values() if name in PER_FILE else [value]:
            if name in _CHOICES and part not in _CHOICES[name]:
                choices = ", ".join(choice for choice in _CHOICES[name] if choice.isalpha())
                raise InputError(
                    f"{dashed(name)} is one of {choices}, not {part!r}{did_you_mean(part, _CHOICES[name])}"
                )
            if name == "skip_lines" and not (part.isdecimal() and len(part) < 10):
                raise InputError(f"--skip-lines takes a whole number, not {part!r}")
    for kind, (counts, shape) in _COLUMNS.items():
        if kind in given and given.get("columns") and len(listed(given.get("columns"))) not in counts:
            raise InputError(f"--columns for {dashed(kind)} is {shape}, not {given['columns']!r}")
    if "cutoff_fraction" in given and not 0 < given["cutoff_fraction"] < math.inf:
        raise InputError(f"--cutoff-fraction must be positive and finite, not {given['cutoff_fraction']}")


def _either(names: tuple[str, ...]) -> str:
    *first, last = map(dashed, names)
    return f"{', '.join(first)} or {last}" if first else last
