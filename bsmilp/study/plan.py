"""The pieces that one instance of a study needs, and how they become its records."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, cast

from bsmilp.base.choices import EXACT_METHODS
from bsmilp.gap.intervals import narrowest
from bsmilp.gap.records import Attempt, Records
from bsmilp.study import work
from bsmilp.study.asked.graded import Graded
from bsmilp.study.asked.settings import Entry, Settings
from bsmilp.study.catalogue import selections_key
from bsmilp.study.stored.old_proofs import rechecked
from bsmilp.study.stored.pieces import (
    FrontierPiece,
    InstanceNote,
    MethodPiece,
    OptimaPiece,
    Piece,
    ReferencePiece,
)
from bsmilp.study.stored.store import key_of
from bsmilp.study.workers.jobs import Parcel

Pieces = Mapping[str, Piece]


@dataclass(frozen=True, kw_only=True, eq=False)
class Need:
    """A piece, and how to make it once the pieces in `after` are settled.

    `work` gives None if the piece proves needless. `failed` is the row to show if a method gives no answer.
    """

    kind: type[Piece]
    key: str
    about: str
    k: int | None
    time_limit: float
    work: Callable[[Pieces], Callable[..., Callable[[], Any]] | None]
    after: tuple[str, ...] = ()
    method: Parcel | None = None
    killed_at_limit: bool = False
    failed: Attempt | None = None


@dataclass(frozen=True)
class StudyPlan:
    """A key holds only what its piece depends on, so no name, and no other τ or method."""

    settings: Settings
    entry: Entry
    note: InstanceNote

    @cached_property
    def methods(self) -> list[Graded]:
        asked = self.settings.default_methods if self.entry.methods is None else self.entry.methods
        two_groups = len(self.note.subject.groups) == 2
        return [graded for graded in asked if two_groups or graded.method.builtin != "smsc"]

    @cached_property
    def needs(self) -> list[Need]:
        """Each comes after those that it waits for."""
        ks = self.entry.ks
        needs = [need for k in ks for part in (self._references, self._attempts) for need in part(k)]
        return [*needs, self._frontier(ks[0])] if self.entry.frontier_time_limit else needs

    def records(self, pieces: Pieces) -> Records | None:
        """Leaves out each k and τ whose reference failed."""
        entry, references = self.entry, []
        for k in entry.ks:
            keys = [self._reference_key(k, tau) for tau in entry.taus]
            solved = [cast(ReferencePiece, pieces[key]) for key in keys if key in pieces]
            by_tau = tuple(piece.reference for piece in solved)
            if by_tau and (optima := cast(OptimaPiece | None, pieces.get(self._reference_key(k)))):
                opt_g = narrowest([optima.references.opt_g, *filter(None, (piece.opt_g for piece in solved))])
                references.append(replace(optima.references, opt_g=opt_g, by_tau=by_tau))
        attempts = [
            replace(cast(MethodPiece, pieces[need.key]).attempt, method=need.failed.method)
            for need in self.needs
            if need.failed
        ]
        frontiers = [pieces.get(need.key) for need in self.needs if need.kind is FrontierPiece]
        frontier = next((cast(FrontierPiece, piece).frontier for piece in frontiers if piece), None)
        if not references:
            return None
        return Records(
            subject=self.note.subject,
            references=tuple(references),
            attempts=tuple(attempts),
            frontier=frontier,
        )

    def trusted(self, need: Need, stored: Piece, pieces: Pieces) -> Piece | None:
        """As much of a stored piece as can be relied on. `pieces` holds those of the earlier needs."""
        optima = cast(OptimaPiece | None, pieces.get(self._reference_key(need.k)))
        return stored if stored.strict else rechecked(stored, optima, self.note.subject)

    def _setting(self, k: int | None) -> work.Setting:
        reference = self.settings.reference
        builtins = [reference.method, *filter(None, (graded.method.builtin for graded in self.methods))]
        return work.Setting(k, self.entry.time_limit, reference, tuple(builtins))

    def _reference_key(self, k: int | None, tau: float | None = None) -> str:
        reference = self.settings.reference
        return key_of(self.note.key, k, tau, reference.method, reference.solver)

    def _need(self, kind: type[Piece], key: str, k: int | None, about: str, **rest: Any) -> Need:
        fields: dict[str, Any] = {"time_limit": self.entry.time_limit} | rest
        where = self.entry.name + f", k = {k}" * (k is not None)
        return Need(kind=kind, key=key, k=k, about=f"{where}: {about}", **fields)

    def _references(self, k: int | None) -> Iterator[Need]:
        setting, optima = self._setting(k), self._reference_key(k)

        def optima_work(pieces: Pieces) -> Any:
            return partial(work.optima_work, setting, cast(OptimaPiece | None, pieces.get(optima)))

        def reference_work(tau: float, earlier: list[str], pieces: Pieces) -> Any:
            if optima not in pieces:
                return None
            known = [cast(ReferencePiece, pieces[key]) for key in earlier if key in pieces]
            return partial(work.reference_work, setting, tau, cast(OptimaPiece, pieces[optima]), known)

        yield self._need(OptimaPiece, optima, k, "OPT_f and OPT_g", work=optima_work)
        lower: list[str] = []
        for tau in self.entry.taus:
            key, about = self._reference_key(k, tau), f"the optimum at τ = {tau:g}"
            solve = partial(reference_work, tau, [*lower, key])
            yield self._need(ReferencePiece, key, k, about, work=solve, after=(optima, *lower))
            if self.settings.reference.method == "exact":  # the others take nothing from a lower τ
                lower.append(key)

    def _attempts(self, k: int | None) -> Iterator[Need]:
        setting, settings = self._setting(k), self.settings

        def need(name: str, tau: float, content: object, prepare: Any, **rest: Any) -> Need:
            key, failed = (
                key_of(self.note.key, k, tau, content),
                Attempt(method=name, k=k, tau=tau, status="crashed"),
            )
            about = f"{name} at τ = {tau:g}"
            return self._need(MethodPiece, key, k, about, work=lambda _: prepare, failed=failed, **rest)

        for graded in self.methods:
            method, parcel = graded.method, graded.parcel
            limit = self.entry.time_limit if method.builtin in EXACT_METHODS else settings.method_time_limit
            options = {
                "method": parcel,
                "time_limit": limit,
                "killed_at_limit": method.builtin not in EXACT_METHODS,
            }
            for tau in self.entry.taus:
                seed = int(key_of(settings.seed, self.note.key, k, tau)[:8], 16)
                prepare = partial(work.method_work, setting, tau, seed)
                yield need(
                    method.name, tau, (parcel.key, None if method.builtin else seed), prepare, **options
                )
        files = selections_key(self.entry)
        for place, name in enumerate(self.note.filed):
            for tau in self.entry.taus:
                yield need(name, tau, (files, name), partial(work.filed_work, setting, tau, place))

    def _frontier(self, k: int | None) -> Need:
        optima, limit = self._reference_key(k), self.entry.frontier_time_limit
        prepare = partial(work.frontier_work, replace(self._setting(k), time_limit=limit))

        def if_in_reach(pieces: Pieces) -> Any:
            return prepare if optima in pieces and not pieces[optima].stopped else None

        key = key_of(self.note.key, k, "frontier")
        return self._need(
            FrontierPiece, key, k, "the frontier", work=if_in_reach, after=(optima,), time_limit=limit
        )
