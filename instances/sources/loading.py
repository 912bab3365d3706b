"""From a source to an instance, with a line on what was made of its files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from instances.errors import InputError
from instances.readers.understanding import ARRAYS, GRAPH_DOCUMENTS, FileReading
from instances.sources.source import Source
from instances.sources.values import example_parameters

if TYPE_CHECKING:
    from instances.base.labels import Labels
    from instances.instance import Instance

_MOST_LABELS, _LONGEST_LABEL = 4, 30


@dataclass(frozen=True)
class Reading:
    """An instance, and how each of its files was understood."""

    instance: Instance
    files: tuple[FileReading, ...] = ()


def read(source: Source) -> Reading:
    """Build the instance. What was dropped or is doubtful is also issued as an InputWarning."""
    if source.example:
        from instances.examples import example

        return Reading(example(source.example, **example_parameters(source.parameters)))
    from instances.sources.files import read_files

    instance, files = read_files(source)
    instance.understood = _understood(source, instance, files)
    instance.data_name = ", ".join(dict.fromkeys(file.path.name for file in files))
    return Reading(instance, files)


def load(path: str | os.PathLike[str] | None = None, /, **keys: Any) -> Instance:
    """Read an instance from files, as the command line does.

    Parameters
    ----------
    path
        An instance's TOML file. Paths inside it start at its own folder.
    **keys
        The command line's SOURCE flags, with underscores for dashes. They overrule the TOML file's.

    Examples
    --------
    >>> load(example="karate").n_items
    34
    """
    if path is None:
        return read(Source.from_mapping(keys)).instance
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the path of a TOML file, or keywords; got a {type(path).__name__}")
    return read(Source.from_toml(path, **keys)).instance


def _understood(source: Source, instance: Instance, files: Sequence[FileReading]) -> str:
    """Files go by their roles: the line is shown on pages that travel, and a study keeps it by content."""
    people, noun = instance.population, "item" if instance.geometry is None else "site"
    total = people.total_weight
    sizes = [
        _counted(instance.n_users, "user"),
        "1 person" if total == 1 else f"{total:,.0f} people" if total >= 1000 else f"{total:.4g} people",
        f"{_counted(instance.n_items, noun)} ({_first(instance.items)})",
    ]
    by_role = {file.role: file for file in files}
    main = next(file for file in files if file.role not in ("groups", "sites"))
    ids, site_ids = (
        _ids(source, main),
        by_role["sites"].ids if source.users and source.sites else main.site_ids,
    )
    parts = [
        ", ".join(sizes),
        f"ids from {ids}" if site_ids is None else f"user ids from {ids}, {noun} ids from {site_ids}",
        _weights(main, by_role.get("groups")),
    ]
    if (empty := people.empty_groups) is not None:
        parts.append(f"{_counted(len(empty), 'group')} of no people left out ({_first(empty)})")
    return "; ".join(parts)


def _ids(source: Source, main: FileReading) -> str:
    if main.ids:
        return main.ids
    if main.format in GRAPH_DOCUMENTS:
        return f"the nodes' {source.node_label!r}" if source.node_label else "the graph's nodes"
    if main.role == "sets":
        return "the sets"
    if main.role == "graph" and main.format not in (*ARRAYS, "mtx"):
        return "the edges' ends"
    return "row and column numbers"


def _weights(main: FileReading, groups: FileReading | None) -> str:
    if groups and groups.weights:
        return f"weights from {groups.weights} of the groups file, joined by {groups.ids or 'row order'}"
    return f"weights from {main.weights}" if main.weights else "no weights"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _first(labels: Labels) -> str:
    """Quoted, so that a stray bracket or comma shows as part of its label."""
    texts = [str(label) for label in labels[:_MOST_LABELS]]
    shown = [repr(text if len(text) <= _LONGEST_LABEL else f"{text[:_LONGEST_LABEL]}...") for text in texts]
    return ", ".join(shown) + ", ..." * (len(labels) > _MOST_LABELS)
