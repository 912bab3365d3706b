"""Running jobs on this machine's cores."""

from __future__ import annotations

import queue
from collections import deque
from collections.abc import Hashable
from concurrent.futures import Future, ThreadPoolExecutor

from bsmilp.study.workers.jobs import Reply, StudyJob
from bsmilp.study.workers.process import Worker


class LocalPool:
    """A worker keeps to the jobs of one affinity, and joins another worker only when nothing else is left."""

    def __init__(self, processes: int, threads: int) -> None:
        self._idle = [Worker(threads) for _ in range(processes)]
        self._affinities: dict[Worker, Hashable] = dict.fromkeys(self._idle)
        self._waiting: dict[Hashable, deque[StudyJob]] = {}
        self._running: dict[Future[Reply], tuple[Worker, StudyJob]] = {}
        self._ended: queue.SimpleQueue[Future[Reply]] = queue.SimpleQueue()
        self._threads = ThreadPoolExecutor(processes)

    def submit(self, job: StudyJob) -> None:
        self._waiting.setdefault(job.affinity, deque()).append(job)

    def collect(self) -> tuple[StudyJob, Reply]:
        self._dispatch()
        while True:
            try:  # with a timeout, since on Windows Ctrl-C cannot end an endless wait
                future = self._ended.get(timeout=1)
            except queue.Empty:
                continue
            worker, job = self._running.pop(future)
            self._idle.append(worker)
            if job.affinity in self._waiting:
                self._dispatch()  # so that it does not wait while this piece is written to disk
            return job, future.result()

    def close(self) -> None:
        for worker in self._affinities:
            worker.close()
        self._threads.shutdown()

    def _dispatch(self) -> None:
        while self._idle and self._waiting:
            worker = self._idle.pop()
            job = self._next_for(worker)
            future = self._threads.submit(worker.run, job)
            self._running[future] = worker, job
            future.add_done_callback(self._ended.put)

    def _next_for(self, worker: Worker) -> StudyJob:
        if self._affinities[worker] not in self._waiting:
            taken = set(self._affinities.values())
            free = (affinity for affinity in self._waiting if affinity not in taken)
            self._affinities[worker] = next(free, None) or next(iter(self._waiting))
        jobs = self._waiting[self._affinities[worker]]
        job = jobs.popleft()
        if not jobs:
            del self._waiting[job.affinity]
        return job
