"""Grading selections from files: which one belongs to each case and seed, and which items its text names."""

from __future__ import annotations

import json
import os
import re
import unicodedata
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from bsmilp.base.formulas import csv_text
from bsmilp.gap.asks import STAND_IN_TAUS, Ask
from bsmilp.gap.measuring import measure_selection
from bsmilp.gap.records import Attempt, case_name
from bsmilp.gap.selection_files import Entry, read_entries
from bsmilp.methods.workspace import Workspace
from instances.base.labels import json_label, python_value, some
from instances.errors import InputError, InputWarning
from instances.instance import Instance
from instances.readers.understanding import FileReading

_SAME_FLOOR = 1e-6
"""Wide enough for one that was held in single precision."""

_Labels = tuple[Hashable, ...]


@dataclass(frozen=True)
class FiledMethod:
    """One method's selections, with their labels: by case, and then by seed."""

    name: str
    selections: dict[tuple[int | None, Ask], dict[int | None, tuple[Entry, _Labels]]]

    def seeds(self, k: int | None, ask: Ask) -> list[int | None]:
        """One for each row of this case, so None for the row of a selection that is missing."""
        return list(self.selections.get((k, ask)) or [None])

    def measure(self, workspace: Workspace, ask: Ask, seed: int | None = None) -> Attempt:
        k = workspace.problem.constraints.k
        if found := self.selections.get((k, ask), {}).get(seed):
            entry, labels = found
            return measure_selection(
                workspace, self.name, ask, labels, entry.seconds, seed, entry.evaluations
            )
        error = f"the file has no selection for {case_name(k, ask)}"
        return Attempt.of(ask, method=self.name, k=k, status="missing", seed=seed, error=error)


def read_selections(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None,
    instance: Instance,
    ks: Sequence[int | None],
    asks: Sequence[Ask],
    instance_name: str | None = None,
    size_only: bool = True,
) -> list[FiledMethod]:
    """The methods in these files. With `instance_name`, the rows of other instances are passed over."""
    listed = (
        []
        if paths is None
        else list(paths)
        if not isinstance(paths, str) and isinstance(paths, Iterable)
        else [paths]
    )
    if not all(isinstance(path, str | os.PathLike) for path in listed):
        raise InputError("selections must be the path of a CSV or JSON file, or a list of such paths")
    names, methods = _ItemNames(instance), []
    for path in listed:
        file = FileReading("selections", Path(path))
        entries = read_entries(file)
        if instance_name is not None:
            entries = [entry for entry in entries if entry.instance in (None, instance_name)]
        elif len(instances := {entry.instance for entry in entries} - {None}) > 1:
            file.refuse(f"holds selections for several instances: {some(sorted(map(str, instances)))}")
        for name in dict.fromkeys(entry.method for entry in entries):
            own = {entry.place: entry for entry in entries if entry.method == name}
            labels = {place: names.labels(entry) for place, entry in own.items()}
            cases = {(k, ask): _chosen(file, own, labels, k, ask, size_only) for k in ks for ask in asks}
            used = {entry.place for runs in cases.values() for entry, _ in runs.values()}
            if unused := [place for place in own if place not in used]:
                floor = "τ" if (keyword := asks[0].keyword) == "tau" else keyword or "objective"
                file.warn(
                    f"{len(unused)} of the selections of {name!r} are for no k and {floor} of this report, "
                    f"and are not graded; the first is {unused[0]}"
                )
            methods.append(FiledMethod(name, cases))
        for text in file.warnings:
            warnings.warn(f"{file.path}: {text}", InputWarning, stacklevel=3)
    return methods


def _chosen(
    file: FileReading,
    entries: dict[str, Entry],
    labels: dict[str, _Labels],
    k: int | None,
    ask: Ask,
    size_only: bool,
) -> dict[int | None, tuple[Entry, _Labels]]:
    """For each seed, the entry that fits most closely. With no floor it fits any; with no k, its own size.

    Under a budget or quotas it then fits a larger k too, and a report with no k takes any entry.
    """
    fits: dict[int | None, dict[tuple[int, bool, int], list[str]]] = {}
    for place, entry in entries.items():
        room = 0 if k is None else k - (entry.k or len(labels[place]))
        sized = room == 0 or (room > 0 and entry.k is None and not size_only)
        if sized and (rank := _floor_rank(entry, ask)) is not None:
            fits.setdefault(entry.seed, {}).setdefault((rank, entry.k != k, room), []).append(place)
    chosen = {}
    for seed, by_fit in fits.items():
        first, *others = by_fit[min(by_fit)]
        if other := next((place for place in others if labels[place] != labels[first]), None):
            file.refuse(
                f"{first} and {other} are both for {entries[first].method!r} at {case_name(k, ask)}; "
                "name each its own method, or give each its own seed"
            )
        chosen[seed] = entries[first], labels[first]
    return chosen


def _floor_rank(entry: Entry, ask: Ask) -> int | None:
    """0 if it is for this floor, 1 if for none, 2 if for another kind of floor; None if for another value.

    Where the case has no floor, the τ that a function would get counts as its own.
    """
    keyword, wanted = (ask.keyword, ask.value) if ask.keyword else ("tau", STAND_IN_TAUS[ask.objective])
    if (cell := next((cell for cell in entry.floors if cell.keyword == keyword), None)) is None:
        return 2 if entry.floors else 1
    if wanted is None or cell.number is None:
        same = cell.text == ask.cell
    else:
        same = abs(cell.number - wanted) <= _SAME_FLOOR * (1 if keyword == "tau" else wanted)
    return 0 if same else None if ask.keyword else 2


@dataclass
class _ItemNames:
    """Finds items by their text. What matches none is kept, for the marked row to name."""

    instance: Instance

    @cached_property
    def _by_text(self) -> dict[str, Hashable]:
        labels = [python_value(label) for label in self.instance.items]
        texts = [str(json_label(label)) for label in labels]
        spellings = [map(csv_text, texts), map(_tidied, texts), texts]  # the last has the final word
        return {text: label for spelled in spellings for text, label in zip(spelled, labels, strict=True)}

    def labels(self, entry: Entry) -> tuple[Hashable, ...]:
        parts = (
            [part for cell in entry.items for part in self._unpacked(cell)] if entry.packed else entry.items
        )
        return tuple(map(self._label, parts))

    def _label(self, value: Any) -> Hashable:
        if type(value) in (int, str) and value in self.instance.items:
            return value  # type: ignore[no-any-return]
        text = str(tuple(value) if isinstance(value, list) else value)
        for spelled in (text, _tidied(text), re.sub(r"^(-?\d+)\.0+$", r"\1", text)):
            if spelled in self._by_text:
                return self._by_text[spelled]
        return text

    def _knows(self, value: Any) -> bool:
        return self._label(value) in self.instance.items

    def _unpacked(self, text: str) -> list[Any]:
        """One label, a JSON array, or labels parted by whichever sign leaves the fewest unknown."""
        if self._knows(text):
            return [text]
        try:
            if isinstance(array := json.loads(text), list):
                return array
        except (ValueError, RecursionError):
            pass
        inner = text.strip("[](){}")
        splits = [
            [
                part if self._knows(part) else part.strip("[]'\"")
                for part in filter(None, map(str.strip, re.split(sign, whole)))
            ]
            for whole in (text, inner)
            for sign in ("[;\t\n]", r"\|", ",", r"\s")
        ]
        return max(splits, key=lambda parts: (all(map(self._knows, parts)), sum(map(self._knows, parts))))


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))
