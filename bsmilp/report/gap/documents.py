"""gap.json: the table and the summary for other programs, and the records from which they are made again."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bsmilp.base.version import FORMAT_VERSION, __version__
from bsmilp.gap.records import Records, from_json, to_json
from bsmilp.gap.summary import has_rules, summarise
from bsmilp.gap.table import gap_table, joined
from bsmilp.report.tables import json_rows
from instances.errors import InputError
from instances.readers.bytes.encodings import as_text
from instances.readers.bytes.storage import read_bytes
from instances.readers.understanding import FileReading

FILE_NAME = "gap.json"
_VERSION_WITH_RULES = max(FORMAT_VERSION, 2)
"""Only under a budget or quotas. Earlier releases would reopen such a report as one of k alone."""
_VERSION_WITH_ASKS = max(FORMAT_VERSION, 3)
"""Only without a τ, or with repeats, which earlier releases would count as cases."""


def report_document(reports: Records | Mapping[str, Records]) -> dict[str, Any]:
    """One instance's report has `records`; a study has `instances`, which holds them by name."""
    if isinstance(reports, Records):
        table = gap_table(reports)
        kept = {"understood": reports.subject.understood, "records": to_json(reports)}
    else:
        table = joined({name: gap_table(records) for name, records in reports.items()})
        kept = {"instances": {name: to_json(records) for name, records in reports.items()}}
    version = _VERSION_WITH_RULES if has_rules(table) else FORMAT_VERSION
    sources = [reports] if isinstance(reports, Records) else reports.values()
    if table["tau"].isna().any() or any(records.repeated for records in sources):
        version = _VERSION_WITH_ASKS
    return {
        "format_version": version,
        "bsmilp_version": __version__,
        "summary": json_rows(summarise(table)),
        "table": json_rows(table),
        **kept,
    }


def read_records(path: str | os.PathLike[str]) -> Records:
    file, document = _read(path)
    if "instances" in document:
        file.refuse("holds a study of several instances, not the report of one")
    return _records(file, document.get("records"))


def read_study_records(path: str | os.PathLike[str]) -> dict[str, Records]:
    file, document = _read(path)
    if not isinstance(instances := document.get("instances"), dict) or not instances:
        file.refuse("holds no study")
    return {name: _records(file, records) for name, records in instances.items()}


def _read(path: str | os.PathLike[str]) -> tuple[FileReading, dict[str, Any]]:
    file = FileReading("report", Path(path) / FILE_NAME if Path(path).is_dir() else Path(path))
    text = as_text(read_bytes(file), file)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        file.refuse(f"not a gap report's JSON, or cut short ({error})")
    if not isinstance(document, dict) or not isinstance(version := document.get("format_version"), int):
        file.refuse("not a gap report: it has no format_version")
    if version > _VERSION_WITH_ASKS:
        file.refuse(f"has format version {version}, which needs a newer bsmilp than {__version__}")
    return file, document


def _records(file: FileReading, value: object) -> Records:
    try:
        records = from_json(Records, value)
    except ValueError as error:
        file.refuse(f"not a gap report, or a damaged one: {error}")
    if not records.references or not all(references.by_tau for references in records.references):
        file.refuse("a damaged gap report: it has no references")
    if records.subject.size_only and any(references.k is None for references in records.references):
        file.refuse("a damaged gap report: it has no k, budget or quotas")
    best = [at.attempt for references in records.references for at in references.by_tau]
    try:
        for ask in {attempt.ask for attempt in [*best, *records.attempts]}:
            ask.check(records.subject.groups, records.subject.scale)
    except InputError as error:
        file.refuse(f"a damaged gap report: {error}")
    return records
