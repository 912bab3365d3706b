"""A study's instances: known by their content, and built only if there is work to do on them."""

from __future__ import annotations

import tempfile
import threading
import warnings
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from bsmilp.base.lists import item_labels
from bsmilp.base.quotas import listed_quotas
from bsmilp.base.version import __version__
from bsmilp.gap.arguments import check_methods_apply, checked_sizes
from bsmilp.gap.measuring import describe_subject
from bsmilp.gap.methods import Method
from bsmilp.gap.selections import read_selections
from bsmilp.methods.rules import Rules
from bsmilp.study.asked.identity import Identity
from bsmilp.study.asked.settings import Entry
from bsmilp.study.stored.pieces import FiledRun, InstanceNote
from bsmilp.study.stored.store import Store, file_digest, key_of
from bsmilp.study.work import Goods
from bsmilp.study.workers.jobs import Parcel
from bsmilp.study.workers.shipping import packed
from instances.errors import InputError, InputWarning
from instances.facility import FacilityLocation
from instances.influence.model import Influence
from instances.influence.sample import SAME_SAMPLES_SINCE
from instances.instance import Instance
from instances.readers.geography.sidecars import sidecars
from instances.sources.loading import read
from instances.sources.source import Source

_MOST_BYTES_IN_MEMORY = 2**28


@dataclass(frozen=True)
class Listed:
    """An entry, what is known of its instance, and the instance itself once it is built."""

    entry: Entry
    note: InstanceNote
    goods: Goods | None = None


class Catalogue:
    """Packed instances wait in a temporary file, so that only one at a time is in memory."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._spool = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()
        self._parcels: dict[str, Parcel] = {}

    def close(self) -> None:
        self._spool.close()

    def look_up(self, entry: Entry) -> Listed:
        if not isinstance(entry.origin, Source):
            return self.build(entry)
        note = self._store.get(InstanceNote, _note_key(entry, _content(entry.origin)))
        complete = note and (note.tells_cutoff or note.subject.model != FacilityLocation.__name__)
        return Listed(entry, note) if note and complete else self.build(entry)

    def build(self, entry: Entry) -> Listed:
        origin, rules = entry.origin, entry.rules
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            if isinstance(origin, Source):
                content, instance = _content(origin), read(origin).instance
                if content != _content(origin):
                    raise InputError("a data file changed while it was being read")
                rules = _relabelled(rules, lambda given: item_labels(instance, map(str, given)))
            else:
                content, instance = _code_of(origin).digest, origin
            constraints = rules.unchecked(instance)
            required, forbidden = map(instance.labels_of, (constraints.required, constraints.forbidden))
            rules = replace(rules, required=required, forbidden=forbidden)
            filed = read_selections(
                entry.selections, instance, entry.ks, entry.asks, entry.name, rules.size_only
            )
        subject = describe_subject(instance, rules)
        # What is absent adds nothing to the key, so earlier releases' keys hold. They read no costs from a
        # set-cover file, and `content` covers those.
        unused = isinstance(origin, Source) and rules.size_only
        bare = instance.with_marks(replace(instance.marks, costs=None, categories=())) if unused else instance
        counted = [(q.items.tolist(), q.at_least, q.at_most) for q in constraints.quotas]
        limits = [] if rules.size_only else [subject.budget, subject.quotas, counted]
        # A loss must compare values on the same sample.
        drawn_by = [SAME_SAMPLES_SINCE] if isinstance(instance, Influence) else []
        note = InstanceNote(
            key=key_of(content, bare.fingerprint(), subject.required, subject.forbidden, *drawn_by, *limits),
            subject=subject,
            filed=tuple(method.name for method in filed),
            filed_runs=tuple(
                FiledRun(method.name, k, ask, seed)
                for method, k, ask in product(filed, entry.ks, entry.asks)
                for seed in method.seeds(k, ask)
            ),
            warnings=tuple(str(warning.message) for warning in caught if warning.category is InputWarning),
            tells_cutoff=True,
        )
        if isinstance(origin, Source):
            self._store.put(_note_key(entry, content), note)
        return Listed(entry, note, Goods(instance, rules, filed))

    def pack(self, listed: Listed, methods: list[Method]) -> Parcel:
        """Check that the work can be done on a built instance, and set it aside for the workers."""
        assert listed.goods
        entry, goods = listed.entry, listed.goods
        instance = goods.instance
        check_methods_apply(methods, instance, checked_sizes(instance, entry.ks, goods.rules))
        entry.asks[0].floor(instance)  # refuses one that does not fit
        key = key_of(listed.note.key, selections_key(entry))
        if key not in self._parcels:
            data = packed(goods, "the instance", _code_of(instance).modules)
            try:
                start = self._spool.seek(0, 2)
                self._spool.write(data)
                self._spool.flush()
            except OSError as error:
                raise InputError(f"cannot write to {tempfile.gettempdir()}: {error.strerror}") from error
            self._parcels[key] = Parcel("instance", key, partial(self._read, start, len(data)))
        return self._parcels[key]

    def _read(self, start: int, size: int) -> bytes:
        with self._lock:
            self._spool.seek(start)
            return self._spool.read(size)


def selections_key(entry: Entry) -> str:
    """All that decides which selections are read from an entry's files."""
    files = [(path.name, file_digest(path)) for path in entry.selections]
    return key_of(files, entry.name, list(entry.ks), [ask.key for ask in entry.asks]) if files else ""


def _content(source: Source) -> str:
    """The flags, with each file's bytes in place of its path. The suffix may say how it is read."""
    files = {role: (path.suffixes, file_digest(path)) for role, path in source.paths().items()}
    beside = {
        f"{role}{part.suffix}": file_digest(part)
        for role, path in source.paths().items()
        for part in sidecars(path)
    }
    return key_of(source.given() | files | beside)


def _note_key(entry: Entry, content: str) -> str:
    rules = _relabelled(entry.rules, lambda given: list(map(str, given)))
    limits = [] if rules.size_only else [rules.budget, repr(rules.quotas)]
    # Another release may read the files, or draw from a seed, differently.
    versions = __version__, np.__version__
    names = [path.name for path in entry.origin.files()] if isinstance(entry.origin, Source) else []
    pins = [rules.required, rules.forbidden]
    return key_of(content, names, pins, selections_key(entry), *versions, *limits)


def _relabelled(rules: Rules, relabel: Callable[[Iterable[Hashable]], list[Hashable]]) -> Rules:
    """With each list of items in the rules changed so."""
    quotas = [
        q if q.items is None else replace(q, items=relabel(q.items)) for q in listed_quotas(rules.quotas)
    ]
    return replace(rules, required=relabel(rules.required), forbidden=relabel(rules.forbidden), quotas=quotas)


def _code_of(instance: Instance) -> Identity:
    """A user's own utility holds a function, which its fingerprint does not cover."""
    return Identity([type(instance), *filter(callable, instance.__getstate__().values())])
