"""Running jobs on a Dask cluster."""

from __future__ import annotations

import itertools
import secrets
import threading
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from bsmilp.base.version import __version__
from bsmilp.study.workers.jobs import Parcel, Reply, StudyJob
from bsmilp.study.workers.process import Worker
from instances.errors import InputError, InputWarning

_SECONDS_TO_CONNECT = 10
_WORKERS: dict[tuple[str, int], Worker] = {}
"""In a Dask worker: the child process of each study and thread."""


class ClusterPool:
    """Each thread of a Dask worker hands its jobs to a child process, which a user's function may kill."""

    def __init__(self, address: str, threads: int) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('a scheduler needs Dask: pip install ".[dask]"') from None
        try:
            self._client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from error
        if not self._client.nthreads():
            warnings.warn(f"waiting for a Dask worker to join {address}", InputWarning, stacklevel=2)
        self._address, self._threads, self._study = address, threads, secrets.token_hex(8)
        self._ending = distributed.as_completed(loop=self._client.loop)
        self._parcels: dict[Parcel, Any] = {}
        self._jobs: dict[str, StudyJob] = {}
        self._numbers = itertools.count()

    def submit(self, job: StudyJob) -> None:
        number = next(self._numbers)
        contents = [self._sent(parcel) for parcel in job.parcels]
        bare = replace(job, parcels=tuple(replace(parcel, pack=bytes) for parcel in job.parcels))
        run = partial(_run, self._study, __version__, self._threads, bare)
        future = self._client.submit(run, *contents, key=f"piece-{self._study}-{number}", priority=-number)
        self._jobs[future.key] = job
        self._ending.add(future)

    def collect(self) -> tuple[StudyJob, Reply]:
        from distributed import KilledWorker

        future = next(self._ending)
        job = self._jobs.pop(future.key)
        try:
            return job, future.result()
        except KilledWorker:
            return job, Reply(error="every Dask worker that ran it died, perhaps for want of memory")
        except (CancelledError, OSError, ImportError, RuntimeError) as error:
            raise InputError(
                f"the cluster at {self._address} failed ({error!r}). It needs bsmilp {__version__} on the "
                "scheduler and on every worker. Run the study again to go on from the stored pieces"
            ) from error

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.cancel([*self._ending.futures, *self._parcels.values()])
                self._client.run(_end_children, self._study, on_error="ignore")
        self._client.close()

    def _sent(self, parcel: Parcel) -> Any:
        if parcel not in self._parcels:
            # A task, not `scatter`: the scheduler can then give the bytes again after a worker's death.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                key = f"parcel-{self._study}-{len(self._parcels)}"
                self._parcels[parcel] = self._client.submit(bytes, parcel.pack(), key=key)
        return self._parcels[parcel]


def _run(study: str, version: str, threads: int, job: StudyJob, *contents: bytes) -> Reply:
    if version != __version__:
        raise InputError(f"a Dask worker has bsmilp {__version__}, but the study runs on {version}")
    thread = threading.get_ident()
    for other in [key for key in list(_WORKERS) if key[1] == thread and key[0] != study]:
        _end(other)  # left by a study that was killed, or that shares the cluster
    parcels = (replace(p, pack=partial(bytes, data)) for p, data in zip(job.parcels, contents, strict=True))
    return _WORKERS.setdefault((study, thread), Worker(threads)).run(replace(job, parcels=tuple(parcels)))


def _end_children(study: str) -> None:
    for key in list(_WORKERS):
        if key[0] == study:
            _end(key)


def _end(key: tuple[str, int]) -> None:
    if worker := _WORKERS.pop(key, None):
        worker.close()
