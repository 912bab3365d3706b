"""What a study asks for, checked. docs/studies.md lists the keys."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bsmilp.base.choices import EXACT_METHODS, checked_choice
from bsmilp.base.lists import amounts, shares, sizes
from bsmilp.base.options import Options, check_mip_gap
from bsmilp.base.quotas import Quota, parsed_quota
from bsmilp.gap.arguments import checked_repeats, warn_if_nothing_repeats
from bsmilp.gap.asks import FLOORS, Ask, checked_asks
from bsmilp.gap.methods import check_names_differ, default_methods
from bsmilp.methods.rules import Rules
from bsmilp.report.gap.saving import MOST_INSTANCES_DRAWN
from bsmilp.study.asked.graded import Graded, graded_methods
from bsmilp.study.asked.keys import as_list, as_path, known_keys, naming
from instances.base.checks import real_number, whole_number
from instances.base.labels import some
from instances.errors import InputError
from instances.instance import Instance
from instances.readers.bytes.toml import read_toml
from instances.sources.rules import EACH, FILE_ROLES
from instances.sources.source import Source
from instances.sources.values import example_parameters

_PER_INSTANCE = (
    "k",
    "objective",
    *FLOORS,
    "methods",
    "repeats",
    "time_limit",
    "mip_gap",
    "frontier_time_limit",
    "required",
    "forbidden",
    "budget",
    "quotas",
    "selections",
)
_METHOD_DEFAULTS = ("solver", "epsilon", "theorem_size")
_STUDY = ("title", "instances", "seed", "reference", "method_time_limit", "threads")
_OF_AN_ENTRY = ("name", "instance", "file", "seeds")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One instance of a study. `methods` is None for the default ones, and a limit is infinite for none."""

    name: str
    origin: Source | Instance
    ks: Sequence[int | None]
    asks: Sequence[Ask]
    methods: Sequence[Graded] | None
    repeats: int | None
    time_limit: float
    mip_gap: float | None
    frontier_time_limit: float
    rules: Rules
    """All but k, with labels as they were written."""
    selections: Sequence[Path]


@dataclass(frozen=True, kw_only=True)
class Settings:
    title: str | None
    entries: Sequence[Entry]
    reference: Options
    default_methods: Sequence[Graded]
    seed: int
    method_time_limit: float
    threads: int | None


def read_settings(study: object, data: str | os.PathLike[str] | None = None) -> Settings:
    """Relative paths start at the study file's folder; those of data files at `data`, if it is given."""
    if data is not None and not Path(data).expanduser().is_dir():
        raise InputError(f"{data} is not a folder of data files")
    folder = None if data is None else Path(data).expanduser()
    if isinstance(study, Mapping):
        return _settings(study, Path(), folder or Path())
    if not isinstance(study, str | os.PathLike):
        raise InputError(f"a study is the path of a TOML file, or a mapping; got a {type(study).__name__}")
    keys = read_toml(study)
    with naming(study):
        return _settings(keys, Path(study).parent, folder or Path(study).parent)


def _settings(given: Mapping[str, Any], home: Path, data: Path) -> Settings:
    keys = known_keys(given, (*_STUDY, *_PER_INSTANCE, *_METHOD_DEFAULTS))
    defaults = {name: keys[name] for name in _METHOD_DEFAULTS if name in keys}
    seed = Options("bsm-saturate", seed=keys.get("seed", 0), **defaults).seed
    reference = checked_choice("reference", keys.get("reference", "exact"), EXACT_METHODS)

    def methods(listed: object) -> list[Graded]:
        found = graded_methods(listed, home, defaults, reference)
        check_names_differ([reference, *(graded.method.name for graded in found)])
        return found

    shared = {name: keys[name] for name in _PER_INSTANCE if name in keys}
    if shared.get("methods") is not None:
        shared["methods"] = methods(shared["methods"])
    entries: dict[str, Entry] = {}
    for number, own in enumerate(_instance_tables(keys.get("instances")), 1):
        with naming(f"instance {own.get('name', number)!r}"):
            own = known_keys(own, (*_PER_INSTANCE, *_OF_AN_ENTRY, *Source.__dataclass_fields__))
            if own.get("methods") is not None:
                own["methods"] = methods(own["methods"])
            for entry in _entries(_overruled(shared, own), home, data):
                if entry.name in entries and "name" in own:
                    raise InputError(f"more than one instance is called {entry.name!r}")
                name = entry.name if entry.name not in entries else f"{entry.name} ({number})"
                frontier_seconds = entry.frontier_time_limit if len(entries) < MOST_INSTANCES_DRAWN else 0
                entries[name] = replace(entry, name=name, frontier_time_limit=frontier_seconds)
    usual = methods(default_methods(2, _one_objective(list(entries.values()))))
    if repeating := [entry for entry in entries.values() if (entry.repeats or 1) > 1]:
        listed = (usual if entry.methods is None else entry.methods for entry in repeating)
        warn_if_nothing_repeats((graded.method for own in listed for graded in own), repeating[0].repeats)
    return Settings(
        title=None if keys.get("title") is None else str(keys["title"]),
        entries=list(entries.values()),
        reference=Options(reference, keys.get("solver", "highs")),
        default_methods=usual,
        seed=int(seed),
        method_time_limit=_limit(keys, "method_time_limit", math.inf, positive=True),
        threads=None if keys.get("threads") is None else whole_number(keys["threads"], "threads", 1),
    )


def _overruled(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """An instance's floor replaces the study's, of whatever kind. So does an objective that has none."""
    replaced = own.get("objective", "bsm") != "bsm" or any(own.get(name) is not None for name in FLOORS)
    return {name: value for name, value in shared.items() if not (replaced and name in FLOORS)} | own


def _one_objective(entries: Sequence[Entry]) -> str:
    def asked(entry: Entry) -> str:
        ask = entry.asks[0]
        return f"the objective {ask.objective!r}" + f" with {ask.keyword}" * bool(ask.keyword)

    first = entries[0]
    if other := next((entry for entry in entries if asked(entry) != asked(first)), None):
        raise InputError(
            f"instance {first.name!r} asks for {asked(first)}, and {other.name!r} for {asked(other)}. "
            "A study has one objective and one kind of floor, since its summary pools the losses of all "
            "instances; write a study for each"
        )
    return first.asks[0].objective


def _instance_tables(given: object) -> list[dict[str, Any]]:
    if given is None or (isinstance(given, Sized) and not len(given)):
        raise InputError('a study needs instances: write [[instances]], and under it example = "karate"')
    if isinstance(given, Mapping):
        if {"example", "graph", "users", "distances", "benefits", "sets", "file"} & {
            key for key, value in given.items() if isinstance(value, str) and not value.endswith(".toml")
        }:
            return [dict(given)]  # [instances] for [[instances]]
        return [{"name": name} | _instance_table(value) for name, value in given.items()]
    return [_instance_table(value) for value in as_list(given)]


def _instance_table(value: object) -> dict[str, Any]:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, str | os.PathLike):
        return {"file" if Path(value).suffix else "example": value}
    return {"instance": value}


def _entries(keys: dict[str, Any], home: Path, data: Path) -> Iterable[Entry]:
    budgets, quotas = _budgets(keys.get("budget")), [_quota(given) for given in as_list(keys.get("quotas"))]
    if keys.get("k") is None and None in budgets and not quotas:
        raise InputError(
            "k is missing: give k, a budget or quotas, for this instance or above the first [[instances]]"
        )
    rules = Rules(None, as_list(keys.get("required")), as_list(keys.get("forbidden")), budgets[0], quotas)
    origin, stem = _origin(keys, home, data)
    asks = checked_asks(keys.get("objective", "bsm"), **{name: _floors(keys, name) for name in FLOORS})
    check_mip_gap(mip_gap := keys.get("mip_gap"))
    entry = Entry(
        name=str(keys.get("name", stem)),
        origin=origin,
        ks=[None] if keys.get("k") is None else sorted(_whole_numbers(keys["k"], "k", 1)),
        asks=asks,
        methods=keys.get("methods"),
        repeats=checked_repeats(keys.get("repeats")),
        time_limit=_limit(keys, "time_limit", 60),
        mip_gap=float(mip_gap) if mip_gap else None,  # TOML has no None, so 0 lifts the study's gap
        # The frontier ends at both optima, so it is not sought unasked where one is needless.
        frontier_time_limit=_limit(
            keys, "frontier_time_limit", 2 if asks[0].needs_opt_f and asks[0].needs_opt_g else 0
        ),
        rules=rules,
        selections=[as_path(path, home, "selections") for path in as_list(keys.get("selections"))],
    )
    names = {budget: " no budget" if budget is None else f" budget {budget:.12g}" for budget in budgets}
    entries = [
        replace(entry, name=entry.name + name * (len(names) > 1), rules=replace(rules, budget=budget))
        for budget, name in names.items()
    ]
    if "seeds" not in keys:
        return entries
    if isinstance(keys["seeds"], int):
        raise InputError('seeds takes a list, such as [0, 1, 2], or a range, such as "0:9"')
    seeds = _whole_numbers(keys["seeds"], "seeds", 0)
    return [
        replace(own, name=f"{own.name} seed {seed}", origin=_seeded(origin, seed))
        for own in entries
        for seed in seeds
    ]


def _floors(keys: Mapping[str, Any], name: str) -> Any:
    if isinstance(given := keys.get(name), Mapping):  # TOML can write "all the rest" only as text
        return {... if group == "..." else group: amount for group, amount in given.items()}
    if not isinstance(given, str):
        return given
    return shares([given]) if name == "tau" else amounts(name, [given], '"1,1.5" or "1:2:0.25"')


def _budgets(given: object) -> list[float | None]:
    """TOML has no None, so infinity lifts the study's budget for one instance."""
    if not (listed := [None] if given is None else as_list(given)):
        raise InputError("budget is an empty list; give at least one value")
    return [None if amount in (None, math.inf) else real_number(amount, "budget") for amount in listed]


def _quota(given: object) -> Quota:
    if isinstance(given, Mapping):
        given = Quota(**known_keys(given, ("category", "at_least", "at_most", "items")))
    quota = given if isinstance(given, Quota) else parsed_quota(str(given))
    one_item = isinstance(quota.items, str) or not isinstance(quota.items, Iterable | None)
    return replace(quota, items=as_list(quota.items)) if one_item else quota


def _origin(keys: dict[str, Any], home: Path, data: Path) -> tuple[Source | Instance, str]:
    flags = {name: value for name, value in keys.items() if name in Source.__dataclass_fields__}
    if "instance" in keys:
        if not isinstance(instance := keys["instance"], Instance):
            raise InputError(f"expected an instance such as Coverage(...), got {type(instance).__name__}")
        if flags or "file" in keys:
            raise InputError(
                f"{some(list(flags) or ['file'])} cannot change an instance that is already built"
            )
        return instance, type(instance).__name__
    if "file" in keys:
        file = as_path(keys["file"], home, "file")
        for role in FILE_ROLES:
            if role in flags and (role, flags[role]) != ("groups", EACH):
                flags[role] = as_path(flags[role], data, role)
        return Source.from_toml(file, **flags), file.stem
    source = Source.from_mapping(flags, data)
    return source, source.example or source.files()[0].name.partition(".")[0]


def _seeded(origin: Source | Instance, seed: int) -> Source:
    if isinstance(origin, Source) and origin.example:
        parameters = example_parameters(origin.parameters)
        if "seed" not in parameters:
            return Source.from_mapping(origin.given() | {"parameters": parameters | {"seed": seed}})
    elif isinstance(origin, Source) and origin.influence_seed is None and origin.graph:
        return replace(origin, influence_seed=seed)
    raise InputError("seeds needs a generator or an influence model that does not set its own seed")


def _whole_numbers(given: object, name: str, least: int) -> list[int]:
    try:
        values = sizes([given]) if isinstance(given, str) else as_list(given)
    except InputError as error:
        raise InputError(str(error).replace("-k", name, 1)) from None
    if not values:
        raise InputError(f"{name} is an empty list; give at least one value")
    return list(dict.fromkeys(whole_number(value, name, least) for value in values))


def _limit(keys: Mapping[str, Any], name: str, default: float, positive: bool = False) -> float:
    seconds = keys.get(name, default)
    return (
        math.inf if seconds is None or seconds == math.inf else real_number(seconds, name, positive=positive)
    )
