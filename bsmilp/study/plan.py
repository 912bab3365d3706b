"""The pieces that one instance of a study needs, and how they become its records."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any, cast

from bsmilp.base.choices import EXACT_METHODS
from bsmilp.gap.asks import Ask
from bsmilp.gap.intervals import narrowest
from bsmilp.gap.records import Attempt, Records, References, shown_count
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
    """A key holds only what its piece depends on, so no name, and no other floor, method or repeat."""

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
        """Leaves out each case whose reference failed."""
        references = [found for k in self.entry.ks if (found := self._solved(k, pieces))]
        attempts = [  # a piece may be another method's, or be of a release that noted no seed
            replace(cast(MethodPiece, pieces[need.key]).attempt, method=row.method, seed=row.seed)
            for need in self.needs
            if (row := need.failed)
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
        optima = cast(OptimaPiece | None, pieces.get(self._optima_key(need.k)))
        return stored if stored.strict else rechecked(stored, optima, self.note.subject)

    @cached_property
    def _sole_optimum(self) -> Ask | None:
        """The objective whose optimum is all that the cases need. None where they need both."""
        ask = self.entry.asks[0]
        if ask.needs_opt_f and ask.needs_opt_g:
            return None
        return Ask("utility" if ask.needs_opt_f else "fairness")

    @cached_property
    def _floors(self) -> list[Ask]:
        return [ask for ask in self.entry.asks if ask.keyword]

    def _solved(self, k: int | None, pieces: Pieces) -> References | None:
        if (optima := cast(OptimaPiece | None, pieces.get(self._optima_key(k)))) is None:
            return None
        if not self._floors:
            return optima.references
        keys = [self._reference_key(k, ask) for ask in self._floors]
        solved, opt_g = (
            [cast(ReferencePiece, pieces[key]) for key in keys if key in pieces],
            optima.references.opt_g,
        )
        opt_g = opt_g and narrowest([opt_g, *filter(None, (piece.opt_g for piece in solved))])
        by_tau = tuple(piece.reference for piece in solved)
        return replace(optima.references, opt_g=opt_g, by_tau=by_tau) if by_tau else None

    def _setting(self, k: int | None) -> work.Setting:
        reference = self.settings.reference
        builtins = [reference.method, *(graded.method.builtin for graded in self.methods)]
        return work.Setting(k, self.entry.time_limit, reference, tuple(builtins), self.entry.mip_gap)

    def _optima_key(self, k: int | None) -> str:
        return self._reference_key(k, self._sole_optimum)

    def _reference_key(self, k: int | None, ask: Ask | None) -> str:
        """A bound that ended at a gap is kept apart, so that it is the same whatever was stored before."""
        reference, gap = self.settings.reference, filter(None, [self.entry.mip_gap])
        return key_of(self.note.key, k, ask and ask.key, reference.method, reference.solver, *gap)

    def _need(self, kind: type[Piece], key: str, k: int | None, about: str, **rest: Any) -> Need:
        fields: dict[str, Any] = {"time_limit": self.entry.time_limit} | rest
        where = self.entry.name + f", k = {k}" * (k is not None)
        return Need(kind=kind, key=key, k=k, about=f"{where}: {about}", **fields)

    def _references(self, k: int | None) -> Iterator[Need]:
        setting, optima, sole = self._setting(k), self._optima_key(k), self._sole_optimum

        def optima_work(pieces: Pieces) -> Any:
            earlier = cast(OptimaPiece | None, pieces.get(optima))
            return partial(work.optima_work, setting, [sole] if sole else [], earlier)

        def reference_work(ask: Ask, earlier: list[str], pieces: Pieces) -> Any:
            if optima not in pieces:
                return None
            known = [cast(ReferencePiece, pieces[key]) for key in earlier if key in pieces]
            return partial(work.reference_work, setting, ask, cast(OptimaPiece, pieces[optima]), known)

        about = "OPT_f and OPT_g" if sole is None else "OPT_f" if sole.needs_opt_f else "OPT_g"
        yield self._need(OptimaPiece, optima, k, about, work=optima_work)
        looser: list[str] = []
        for ask in self._floors:
            key, about = self._reference_key(k, ask), f"the optimum at {ask}"
            solve = partial(reference_work, ask, [*looser, key])
            yield self._need(ReferencePiece, key, k, about, work=solve, after=(optima, *looser))
            if self.settings.reference.method == "exact":  # the others take nothing from a looser floor
                looser.append(key)

    def _attempts(self, k: int | None) -> Iterator[Need]:
        setting, settings = self._setting(k), self.settings

        def need(name: str, ask: Ask, seed: int | None, content: object, prepare: Any, **rest: Any) -> Need:
            key = key_of(self.note.key, k, ask.key, content)
            failed = Attempt.of(ask, method=name, k=k, status="crashed", seed=shown_count(seed))
            about = name + f" at {ask}" * bool(ask.keyword) + f", seed {seed}" * (seed is not None)
            return self._need(MethodPiece, key, k, about, work=lambda _: prepare, failed=failed, **rest)

        for graded in self.methods:
            method, exact = graded.method, graded.method.builtin in EXACT_METHODS
            limit = self.entry.time_limit if exact else settings.method_time_limit
            for run, ask in product(graded.runs(settings.seed, self.entry.repeats), self.entry.asks):
                drawn = [run.seed] * run.drawn
                global_seed = int(key_of(settings.seed, self.note.key, k, ask.key, *drawn)[:8], 16)
                yield need(
                    method.name,
                    ask,
                    run.seed,
                    (run.parcel.key, None if method.builtin else global_seed, *drawn),
                    partial(work.method_work, setting, ask, run.seed, global_seed),
                    method=run.parcel,
                    time_limit=limit,
                    killed_at_limit=not exact,
                )
        files = selections_key(self.entry)
        for filed in (own for own in self.note.filed_runs if own.k == k):
            content = files, filed.method, *[filed.seed] * (filed.seed is not None)
            yield need(filed.method, filed.ask, filed.seed, content, partial(work.filed_work, setting, filed))

    def _frontier(self, k: int | None) -> Need:
        optima, limit = self._optima_key(k), self.entry.frontier_time_limit
        prepare = partial(work.frontier_work, replace(self._setting(k), time_limit=limit))

        def if_in_reach(pieces: Pieces) -> Any:
            known = cast(OptimaPiece | None, pieces.get(optima))
            return prepare if known and known.references.optimal else None

        key = key_of(self.note.key, k, "frontier")
        return self._need(
            FrontierPiece, key, k, "the frontier", work=if_in_reach, after=(optima,), time_limit=limit
        )
