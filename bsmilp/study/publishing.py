"""Writing a study's report, unless the one on disk is already right."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from bsmilp.base.version import __version__
from bsmilp.gap.records import Records, to_json
from bsmilp.report.gap.saving import save_reports
from bsmilp.study.stored.pieces import ReportNote, WrittenFile
from bsmilp.study.stored.store import Store, key_of
from bsmilp.study.workers.drawing import draw_on


def publish(
    records: Mapping[str, Records],
    title: str | None,
    out: Path,
    store: Store,
    jobs: int,
    with_claims: bool = False,
) -> None:
    """`with_claims` says that the paper's claims will be written beside it."""
    home = store.folder.parent
    key = key_of(os.path.relpath(out, home))
    content = key_of([(name, to_json(own)) for name, own in records.items()], title, __version__)
    earlier = store.get(ReportNote, key) or ReportNote(content="", files=())
    if earlier.content == content and all(file == _as_found(home, file.path) for file in earlier.files):
        return
    saved = save_reports(records, out, title=title, draw_all=partial(draw_on, jobs), with_claims=with_claims)
    files = (_as_found(home, os.path.relpath(path, home)) for path in saved)
    store.put(key, ReportNote(content=content, files=tuple(filter(None, files))))


def _as_found(home: Path, path: str) -> WrittenFile | None:
    try:
        status = (home / path).stat()
    except OSError:
        return None
    return WrittenFile(path=path, size=status.st_size, modified=status.st_mtime_ns)
