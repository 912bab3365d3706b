"""From a source that names files to an instance."""

from __future__ import annotations

from dataclasses import fields

from instances.errors import InputError, warn
from instances.instance import Instance
from instances.readers.formats import applicable_hints
from instances.readers.tables import durations
from instances.readers.understanding import FileReading, Hints
from instances.sources.marks import mark_sites, read_site_table
from instances.sources.populations import PopulationReader
from instances.sources.source import Source
from instances.sources.user_table import UserTable
from instances.sources.values import by_file, dashed


def read_files(source: Source) -> tuple[Instance, tuple[FileReading, ...]]:
    """The instance, and how each file was understood."""
    paths = source.paths()
    said = {hint.name: by_file(hint.name, getattr(source, hint.name), paths) for hint in fields(Hints)}
    files = {}
    for role, path in paths.items():
        hints = {name: values.get(role, values.get("")) for name, values in said.items()}
        if (role == "groups" or (role == "sites" and not source.users)) and "" in said["format"]:
            hints["format"] = None  # a graph's format cannot be that of its groups
        files[role] = FileReading(role, path, Hints(**hints))
    try:
        instance, site_tables = _build(source, files, PopulationReader(source, files.get("groups")))
        if "sites" in files and not source.users:
            site_tables = [read_site_table(source, files["sites"], instance.items), *site_tables]
        mark_sites(source, instance, site_tables)
    except MemoryError:
        raise InputError(
            f"there is not enough memory to read {' and '.join(map(str, paths.values()))}"
        ) from None
    finally:  # a doubt may explain the error that follows it
        for file in files.values():
            for text in file.warnings:
                warn(f"{file.path}: {text}")
    for name, values in said.items():
        for role in values:
            meant = [files[role]] if role else list(files.values())
            if not any(name in applicable_hints(file) for file in meant):
                meant[0].refuse(f"{dashed(name)} has no effect on the format {meant[0].format}")
            if name == "duration_unit" and not any(map(durations.were_read, meant)):
                meant[0].refuse(
                    "--duration-unit has no effect on plain numbers, only on durations such as 0:12:30"
                )
    return instance, tuple(files.values())


def _build(
    source: Source, files: dict[str, FileReading], people: PopulationReader
) -> tuple[Instance, list[UserTable]]:
    """The instance, and the tables that have rows about its items."""
    if source.graph:
        from instances.sources.graphs import graph_instance

        return graph_instance(source, files["graph"], people)
    if source.users:
        from instances.sources.points.building import points_instance

        return points_instance(source, files["users"], files.get("sites"), people)
    from instances.sources.matrices import table_instance

    return table_instance(
        source, next(file for role, file in files.items() if role not in ("groups", "sites")), people
    )
