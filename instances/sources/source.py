"""Where an instance comes from: one field for each SOURCE flag. Nothing heavy is imported here."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from instances.base.suggestions import did_you_mean
from instances.errors import InputError
from instances.readers.geography.sidecars import sidecars
from instances.sources.rules import EACH, FILE_ROLES, FORMATS, check
from instances.sources.values import plain_value


def _flag(metavar: str | None, text: str, default: bool | None = None) -> Any:
    return field(default=default, metadata={"help": text, "metavar": metavar})


@dataclass(frozen=True, kw_only=True)
class Source:
    """The flags that describe an instance. Contradictory and ineffective ones raise InputError."""

    example: str | None = _flag("NAME", "A built-in instance, such as karate or paper.")
    graph: str | None = _flag(
        "FILE", "An edge list, or a GML, GraphML, GEXF, Pajek, Matrix Market or p-median file."
    )
    users: str | None = _flag("FILE", "A table of points, a GIS layer or a TSPLIB file, one user a row.")
    distances: str | None = _flag("FILE", "Distances: users by sites, or long form with --columns.")
    benefits: str | None = _flag("FILE", "Benefits: users by items, or long form with --columns.")
    sets: str | None = _flag(
        "FILE", "One item a line, followed by the users that it covers; or a set-cover or bmcp benchmark."
    )
    sites: str | None = _flag(
        "FILE",
        "Candidate sites for --users; by default every user. For other sources, a table about the sites.",
    )
    parameters: str | None = _flag("NAME=VALUE,...", "Parameters of the example, such as seed=1.")

    groups: str | None = _flag("FILE|each", "A table of each user's group, or 'each' for one group a user.")
    group_column: str | None = _flag("A,B", "Column or node attribute of the groups. Several intersect.")
    group_counts: str | None = _flag(
        "A,B,C", "Columns of head counts, one for each group. Groups may overlap and leave people out."
    )
    weight_column: str | None = _flag("NAME", "Column or node attribute of the people per user.")
    absent_users: str | None = _flag("zero", "Users whom the groups file lacks have no people.")
    id_column: str | None = _flag("NAME", "Column of the users' ids.")
    site_id_column: str | None = _flag("NAME", "Column of the sites' ids, if unlike --id-column.")
    label_column: str | None = _flag("NAME", "Column of the sites' names to show. Ids stay the keys.")
    required_column: str | None = _flag("NAME", "Yes/no column of the sites that must be chosen.")
    forbidden_column: str | None = _flag("NAME", "Yes/no column of the sites that must not be chosen.")
    cost_column: str | None = _flag("NAME", "Column of the sites' costs, such as 1200, $1,200 or € 1.200,50.")
    category_column: str | None = _flag("NAME", "Column of the sites' categories, which quotas count.")
    node_label: str | None = _flag("NAME", "Attribute that names the nodes of a graph file, or id.")
    columns: str | None = _flag(
        "A,B,C", "Long form: USER,SITE,VALUE. Edge list: SOURCE,TARGET[,WEIGHT]. Sets: ITEM,USER."
    )
    features: str | None = _flag(
        "A,B", "Columns of the coordinates (latitude first), or 'all' that have no other role."
    )
    site_features: str | None = _flag("A,B", "The sites' coordinate columns, if unlike --features.")
    crs: str | None = _flag(
        "EPSG:CODE", "The coordinate system of files that state none. For one file: users=EPSG:27700."
    )
    standardise: bool = _flag(None, "Give each feature mean 0 and deviation 1 over the users.", False)
    blank_unreachable: bool = _flag(None, "A blank or NA distance or benefit means out of reach.", False)
    drop_incomplete: bool = _flag(None, "Leave out, with a warning, points that lack a value.", False)

    directed: bool | None = _flag(None, "Whether edges run one way. Default: as the file says, else not.")
    repeated_edges: str | None = _flag(
        "shortest|last", "Which of parallel edges counts. Default: by the format."
    )
    self_distance: float | None = _flag(
        "D", "The distance from a place to itself where the table has none: 0, inf, ..."
    )
    symmetric: bool | None = _flag(
        None, "Whether a distance also holds the other way, where that is missing."
    )
    metric: str | None = _flag("NAME", "euclidean (default), haversine (metres), cityblock, cosine, ...")
    rounding: str | None = _flag(
        "down|nearest|up", "Round distances to whole numbers, as results on TSPLIB do."
    )
    radius: float | None = _flag("R", "Coverage: a site covers the users within this distance.")
    service_areas: bool = _flag(None, "Coverage: a site covers the users inside its polygon.", False)
    kernel: str | None = _flag("rbf|kmedian", "Facility location. On a graph it uses shortest paths.")
    scale: float | None = _flag("S", "For rbf: the benefit is exp(-distance / S). Default 1.")
    cutoff: float | None = _flag("D", "The distance beyond which a site is of no benefit.")
    cutoff_fraction: float | None = _flag("F", "The cutoff as a fraction of the largest finite distance.")
    reach_everyone: bool = _flag(
        None, "For kmedian: leave nobody out of reach if that can be avoided.", False
    )
    influence: float | None = _flag("P", "Influence, by independent cascade with this edge probability.")
    influence_model: str | None = _flag(
        "ic|wc|lt", "Independent cascade (without P, edge weights are used), weighted cascade or threshold."
    )
    influence_epsilon: float | None = _flag("E", "Accuracy of the influence sample. Default 0.1.")
    influence_seed: int | None = _flag("N", "Seed of the influence sample and simulations. Default 0.")
    simulations: int | None = _flag("N", "Fresh cascades behind each reported value. Default 10,000.")

    format: str | None = _flag("NAME", f"One of {', '.join(FORMATS)}.")
    encoding: str | None = _flag("NAME", "Text encoding, such as cp1252. For one file: groups=cp1252.")
    separator: str | None = _flag("NAME", "comma, semicolon, tab, space, pipe or any one character.")
    decimal: str | None = _flag("point|comma", "The decimal mark.")
    first_line: str | None = _flag(
        "header|counts|data", "What a table opens with. For one file: groups=header."
    )
    skip_lines: str | None = _flag("N", "Lines to pass over at the top. For one file: groups=2.")
    sheet: str | None = _flag("NAME", "Sheet of a workbook. For each file: users=Towns,sites=Clinics.")
    layer: str | None = _flag(
        "NAME", "Layer of a GeoPackage or zip, array of an npz, or a router's durations|distances."
    )
    duration_unit: str | None = _flag(
        "seconds|minutes|hours", "The unit in which to read durations such as 0:12:30."
    )

    def __post_init__(self) -> None:
        for flag in fields(self):
            value = plain_value(flag.name, str(flag.type), getattr(self, flag.name))
            object.__setattr__(self, flag.name, value)
        check(self.given(), list(self.paths()), self.weighs_edges)

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any], base: str | os.PathLike[str] | None = None) -> Source:
        """Build from keys with dashes or underscores. Relative paths start at the folder `base`."""
        known = [flag.name for flag in fields(cls)]
        keys: dict[str, Any] = {}
        for key, value in mapping.items():
            name = str(key).replace("-", "_")
            if name not in known:
                raise InputError(f"unknown key {key!r}{did_you_mean(name, known)}")
            if name in keys:
                raise InputError(f"the key {key!r} is given twice")
            is_path = name in FILE_ROLES and isinstance(value, str | os.PathLike) and value != ""
            if base is not None and is_path and (name, value) != ("groups", EACH):
                value = Path(base) / os.path.expanduser(value)
            keys[name] = value
        return cls(**keys)

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str], /, **keys: Any) -> Source:
        """Read an instance's TOML file, whose paths start at its own folder. `keys` overrule the file's."""
        from instances.readers.bytes.toml import read_toml

        stored = {key: value for key, value in read_toml(path).items() if key.replace("-", "_") not in keys}
        for role in FILE_ROLES:
            if isinstance(keys.get(role), str | os.PathLike) and (role, keys[role]) != ("groups", EACH):
                keys[role] = Path(keys[role]).expanduser().absolute()
        try:
            return cls.from_mapping(stored | keys, Path(path).parent)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def given(self) -> dict[str, Any]:
        """The flags that were set."""
        values = ((flag, getattr(self, flag.name)) for flag in fields(self))
        return {flag.name: value for flag, value in values if value is not flag.default}

    @property
    def weighs_edges(self) -> bool:
        as_chances = self.influence is None and self.influence_model in ("ic", "lt")
        return as_chances or self.kernel is not None or self.radius is not None

    def paths(self) -> dict[str, Path]:
        """The data files, by the flag that names each."""
        return {
            role: Path(os.path.expanduser(name))
            for role, name in self.given().items()
            if role in FILE_ROLES and (role, name) != ("groups", EACH)
        }

    def files(self) -> tuple[Path, ...]:
        """The data files that the instance is read from."""
        return tuple(part for path in self.paths().values() for part in (path, *sidecars(path)))
