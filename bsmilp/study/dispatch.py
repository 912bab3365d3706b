"""Getting every piece of a study: from the store where it is there, and else from the workers."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from graphlib import TopologicalSorter

from approx.base.deadline import Progress
from bsmilp.gap.methods import Method, check_names_differ
from bsmilp.study.asked.keys import naming
from bsmilp.study.asked.settings import Entry, Settings
from bsmilp.study.catalogue import Catalogue
from bsmilp.study.plan import Need, StudyPlan
from bsmilp.study.stored.pieces import FrontierPiece, MethodPiece, Piece
from bsmilp.study.stored.store import Store
from bsmilp.study.workers.jobs import Parcel, Pool, Reply, StudyJob
from instances.errors import InputWarning

_OF_THE_MACHINE = re.compile(
    r"[\w.]*(Memory|Import|ModuleNotFound|OS|FileNotFound|Permission|Connection\w*)Error\b"
)
"""Crashes that may not happen again, and so are not stored."""


class Dispatcher:
    """`add` each entry, then `run`. `failures` tells of the references that could not be computed."""

    def __init__(
        self, store: Store, catalogue: Catalogue, progress: Callable[[Progress], object] | None
    ) -> None:
        self.pieces: dict[str, Piece] = {}
        self.failures: list[str] = []
        self.computed = 0
        self.missing: dict[str, tuple[Need, Parcel]] = {}
        self._reused: set[str] = set()
        self._store, self._catalogue = store, catalogue
        self._progress = progress or (lambda _: None)

    @property
    def reused(self) -> int:
        return len(self._reused - self.missing.keys())

    def add(self, settings: Settings, entry: Entry) -> StudyPlan:
        """Find what is missing. An instance with work to do is built and checked now, not hours later."""
        self._progress(Progress(f"reading {entry.name}"))
        with naming(f"instance {entry.name!r}"):
            listed = self._catalogue.look_up(entry)
            missing = self._lacking(plan := StudyPlan(settings, entry, listed.note))
            if missing and listed.goods is None:
                listed = self._catalogue.build(entry)
                missing = self._lacking(plan := StudyPlan(settings, entry, listed.note))
            methods = [Method(settings.reference.method), *(graded.method for graded in plan.methods)]
            check_names_differ([*(method.name for method in methods), *listed.note.filed])
            parcel = self._catalogue.pack(listed, methods) if missing else None
        for text in listed.note.warnings:
            warnings.warn(text, InputWarning, stacklevel=4)
        for need in missing:
            assert parcel
            if need.method:
                need.method.pack()  # so that a function that cannot be sent is refused before any work
            if need.key not in self.missing or need.time_limit > self.missing[need.key][0].time_limit:
                self.missing[need.key] = need, parcel
        return plan

    def run(self, pool: Pool) -> None:
        waits = {key: self.missing.keys() & need.after for key, (need, _) in self.missing.items()}
        order, running, ended = TopologicalSorter(waits), dict[StudyJob, Need](), 0
        order.prepare()
        self._progress(Progress(f"0 of {len(waits):,} pieces"))
        while order.is_active():
            while ready := order.get_ready():
                for key in ready:
                    if job := self._job(*self.missing[key]):
                        running[job] = self.missing[key][0]
                        pool.submit(job)
                    else:
                        order.done(key)
                        ended += 1
            if running:
                job, reply = pool.collect()
                self._keep(need := running.pop(job), reply)
                order.done(need.key)
                ended += 1
                self._progress(Progress(f"{ended:,} of {len(waits):,} pieces; {need.about}"))

    def _lacking(self, plan: StudyPlan) -> list[Need]:
        lacking: dict[str, Need] = {}
        for need in plan.needs:
            piece = self.pieces.get(need.key) or self._store.get(need.kind, need.key)
            if piece := piece and plan.trusted(need, piece, self.pieces):
                self.pieces[need.key] = piece
            if piece and piece.is_enough(need.time_limit):
                self._reused.add(need.key)
            elif not lacking.keys().isdisjoint(need.after) or need.work(self.pieces):
                lacking[need.key] = need
        return list(lacking.values())

    def _job(self, need: Need, instance: Parcel) -> StudyJob | None:
        if (prepare := need.work(self.pieces)) is None:
            return None
        limit = need.time_limit if need.killed_at_limit and math.isfinite(need.time_limit) else None
        return StudyJob(
            prepare, (instance, need.method) if need.method else (instance,), (instance.key, need.k), limit
        )

    def _keep(self, need: Need, reply: Reply) -> None:
        piece, lasting = reply.value, True
        if reply.error is None:
            lasting = not (need.failed and _OF_THE_MACHINE.match(piece.attempt.error or ""))
        elif need.failed:
            attempt, lasting = replace(need.failed, error=reply.error), reply.timed_out
            piece = MethodPiece(attempt=attempt, stopped=True, time_limit=need.time_limit)
        elif need.kind is FrontierPiece:
            warnings.warn(f"{need.about} is left out: {reply.error}", InputWarning, stacklevel=1)
            return
        else:
            self.failures.append(f"{need.about}: {reply.error}")
            return
        self.pieces[need.key] = piece = replace(piece, about=need.about)
        if lasting:
            self._store.put(need.key, piece)
        self.computed += 1
