"""Describes the public interface, and writes a sample of each format.

`python -m tests.released.surface FOLDER` records both for a new release.
"""

import contextlib
import dataclasses
import inspect
import json
import pickle
import sys
from pathlib import Path

import typer

import bsmilp
from bsmilp.cli.app import COMMANDS as ALL_COMMANDS
from bsmilp.cli.app import main, make_app

INTERNAL = {"assemble", "best_utilities", "binary", "columns", "estimate", "integral", "layout", "of"}
INTERNAL |= {"score_of", "utilities_without"}
"""Attributes that the packages share among themselves, and that no page offers to users."""

INSTANCE = 'distances = "minutes.csv"\ncolumns = "tract,clinic,minutes"\ngroup-column = "area"\nradius = 10\n'
MINUTES = """\
tract,clinic,minutes,area
007,Mill,4.5,East
007,Quay,21,East
12,Quay,8,West
13,Mill,9,East
13,Hill,3,East
14,Hill,6,West
"""
STUDY = 'k = 1\ntau = [0.5, 1]\nmethods = ["greedy"]\n\n[[instances]]\nfile = "instance.toml"\n'
TRACTS = """\
tract,name,lat,lon,total,old,young,open
T1,Mill,52.00,5.00,900,100,300,yes
T2,Quay,52.03,5.08,400,250,50,no
T3,Hill,52.25,5.20,300,200,90,no
"""
PLACES = """\
users = "tracts.csv"
id-column = "tract"
label-column = "name"
required-column = "open"
group-counts = ["old", "young"]
weight-column = "total"
kernel = "kmedian"
"""
COMMANDS = [
    "solve places.toml -k 2 --stretch 1.2 --out stretch/",
    "solve places.toml -k 1 --max-group-distance 10 --out infeasible.json",
    "fewest places.toml --max-group-distance 5000 --out fewest.json",
    "gap places.toml -k 2 --method greedy --out distances.json",
    "solve instance.toml -k 1 --out solve/",
    "evaluate instance.toml --items Mill --out evaluate.json",
    "frontier instance.toml -k 1 --out frontier/",
    "info instance.toml --out info.json",
    "export instance.toml -k 1 --out model.lp",
    "gap instance.toml -k 1 --method greedy --out gap.json",
    "gap instance.toml -k 1 --method greedy --out gap.csv",
    "study study.toml --out study.json",
]


def parameters(function):
    return {
        name: [parameter.kind.name, None if parameter.default is parameter.empty else repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    }


def names():
    """Each public name and attribute, with its parameters if it can be called."""
    found = {}
    for name in bsmilp.__all__:
        value = getattr(bsmilp, name)
        made_by_users = inspect.isfunction(value) or issubclass(value, bsmilp.Instance | bsmilp.Method)
        found[name] = parameters(value) if made_by_users else {}
        if inspect.isclass(value) and not issubclass(value, BaseException):
            fields = (
                [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            )
            for attribute in {*dir(value), *fields}:
                member = getattr(value, attribute, None)
                if not attribute.startswith("_") and attribute not in INTERNAL:
                    called = inspect.isfunction(member) or inspect.ismethod(member)
                    found[f"{name}.{attribute}"] = parameters(member) if called else {}
    return dict(sorted(found.items()))


def flags():
    commands = typer.main.get_command(make_app(ALL_COMMANDS)).commands
    return {
        name: sorted(flag for one in command.params for flag in one.opts)
        for name, command in commands.items()
    }


def columns():
    paper = bsmilp.example("paper")
    report = bsmilp.gap_report(paper, 2, methods=["greedy"])
    tables = {
        "gap": report.table,
        "summary": report.summary,
        "frontier": bsmilp.frontier(paper, 2).table,
        "trace": bsmilp.solve(paper, 2, method="greedy").trace,
    }
    service = bsmilp.describe_service(bsmilp.example("blobs"), [0])
    tables |= {name: getattr(service, name) for name in ("groups", "sites", "assignments")}
    return {name: list(table.columns) for name, table in tables.items()}


def write_samples():
    """Into the current folder."""
    inputs = {"instance.toml": INSTANCE, "minutes.csv": MINUTES, "study.toml": STUDY}
    for name, text in (inputs | {"places.toml": PLACES, "tracts.csv": TRACTS}).items():
        Path(name).write_text(text)
    for command in COMMANDS:
        try:
            main(command.split())
        except SystemExit as ended:
            if ended.code:
                raise
    for picture in [*Path().rglob("*.png"), *Path().rglob("*.html")]:
        picture.unlink()


def write_pickles():
    """Each entry is an instance, its result at k = 2 and τ = 0.9, and its fingerprint."""
    made = {name: bsmilp.load(f"{name}.toml") for name in ("instance", "places")}
    made["influence"] = bsmilp.stochastic_block_model((3, 4), influence=0.2)
    entries = {name: (one, bsmilp.solve(one, 2, 0.9), one.fingerprint()) for name, one in made.items()}
    Path("instances.pickle").write_bytes(pickle.dumps(entries))


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir()
    with contextlib.chdir(sys.argv[1]):
        write_samples()
        write_pickles()
        surface = {"names": names(), "flags": flags(), "columns": columns()}
        lines = (
            f'"{part}": {{\n'
            + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
            + "\n}"
            for part, rows in surface.items()
        )
        Path("interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
