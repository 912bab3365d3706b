"""Proofs of TSPLIB's p-median problems, beside the published totals and the package pbp-pmedian."""

from __future__ import annotations

import multiprocessing
import statistics
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, crossed, figure, note, side_by_side, timed
from benchmarks.location_data import median_distances, timed_median

TIME_LIMIT = 60
_QUICKLY_PUBLISHED = 30


def run(settings: Settings) -> str:
    answers = pd.read_csv(ANSWERS / "tsplib-median.csv").query("instance != 'usa13509'")
    cases = answers[["instance", "k"]].to_numpy()
    cells, excesses, quick, ratios = {}, [], [], []
    runs = side_by_side(partial(_both, settings.data), cases)
    for (name, k, known, status, published), (seconds, total, result, peer) in zip(
        answers.itertuples(index=False), runs, strict=True
    ):
        assert result.gap is not None
        if total * (1 - result.gap) > known + 0.5 or (total < known and status == "optimal"):
            raise RuntimeError(f"{name} at k = {k} contradicts the published total")
        proven = result.status == "optimal"
        excesses.append(total / known - 1)
        quick += [proven] if published <= _QUICKLY_PUBLISHED else []
        ratios += [peer / seconds if proven else peer / TIME_LIMIT] if peer else []
        ours = figure(seconds) if proven else f"gap {result.gap:.2%}"
        cells[k, name] = f"{ours} ({figure(published) if published > 0 else 'open'})"
        note(name, k, cells[k, name], f"{excesses[-1]:.3%}", peer)
    return (
        f"{crossed('k', dict(sorted(cells.items())))}\n\n"
        f"{sum('gap' not in cell for cell in cells.values())} of {len(cells)} are proven. "
        f"Of the {len(quick)} published at {_QUICKLY_PUBLISHED} s or less, {sum(quick)} are proven. "
        f"No total is more than {max(excesses):.3%} above the published one. On the {len(ratios)} that "
        f"`pbp-pmedian` finishes, `exact` is {statistics.geometric_mean(ratios):.0f} times faster, as a "
        "geometric mean."
    )


def solved(
    data: Path, name: str, k: int, time_limit: float, mip_gap: float | None = None
) -> tuple[float, float, bsmilp.Result]:
    bsmilp.solve(bsmilp.gaussian_blobs(), 30, objective="utility", threads=1)  # loads the compiled code
    return timed_median(median_distances(data, name), k, time_limit=time_limit, mip_gap=mip_gap)


def _both(data: Path, name: str, k: int) -> tuple[float, float, bsmilp.Result, float | None]:
    seconds, total, result = solved(data, name, k, TIME_LIMIT)
    # The peer can overrun its time limit, so it runs in a process that can be ended.
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    peer = context.Process(target=_peer, args=(data, name, k, theirs))
    peer.start()
    theirs.close()
    ours.recv()
    peer_seconds, peer_total = ours.recv() if ours.poll(TIME_LIMIT) else (None, None)
    peer.kill()
    if peer_total is not None and result.status == "optimal" and peer_total != total:
        raise RuntimeError(f"on {name} at k = {k} the peer proved {peer_total}, and we {total}")
    return seconds, total, result, peer_seconds


def _peer(data: Path, name: str, k: int, pipe: Connection) -> None:
    from pbp_pmedian import solve

    distances = median_distances(data, name)
    pipe.send("started")
    seconds, (total, _, _, status, _) = timed(lambda: solve(distances, k, time_limit=TIME_LIMIT))
    pipe.send((seconds, round(total)) if status == 0 else (None, None))
