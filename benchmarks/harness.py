"""What every benchmark uses. A benchmark is a module with `run(settings) -> str`, which returns Markdown."""

from __future__ import annotations

import io
import multiprocessing
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from instances.errors import InputWarning
from instances.kernels.jit import available_threads

_Value = TypeVar("_Value")

ROOT = Path(__file__).parents[1]
ANSWERS = ROOT / "tests" / "answers"


@dataclass(frozen=True)
class Settings:
    """The folder of public data sets, and whether to run the baseline that takes half an hour."""

    data: Path
    slow_baseline: bool = True


def timed(work: Callable[[], _Value], repeats: int = 1) -> tuple[float, _Value]:
    """The median wall time in seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        seconds.append(time.perf_counter() - start)
    return sorted(seconds)[repeats // 2], value


def side_by_side(work: Callable[..., _Value], cases: Iterable[Sequence[Any]]) -> Iterator[_Value]:
    """A module-level function on each case, in order. Each core takes one case at a time."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(
        available_threads(), context, warnings.simplefilter, ("ignore", InputWarning)
    ) as pool:
        yield from pool.map(work, *zip(*cases, strict=True))


@contextmanager
def checkout(commit: str) -> Iterator[Path]:
    """A folder with the project as it was. It needs the git history."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def in_new_process(work: Callable[..., _Value], *arguments: Any) -> tuple[_Value, float]:
    """The result of a module-level function, and the peak memory of its process in GiB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def _with_peak_memory(work: Callable[..., _Value], *arguments: Any) -> tuple[_Value, float]:
    value = work(*arguments)
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts at the parent's peak
        peak = next(line for line in status.read_text().splitlines() if line.startswith("VmHWM"))
        return value, int(peak.split()[1]) / 2**20
    return value, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**30


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. Floats show three significant digits."""
    lines = [header, ["---"] * len(header), *([figure(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def crossed(corner: str, cells: Mapping[tuple[Any, Any], object]) -> str:
    """A Markdown table of cells by (row, column)."""
    rows, columns = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
    lines = ([row, *(cells.get((row, column), "") for column in columns)] for row in rows)
    return table([corner, *map(str, columns)], lines)


def figure(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)


def note(*parts: object) -> None:
    """Show progress."""
    print(*map(figure, parts), file=sys.stderr, flush=True)
