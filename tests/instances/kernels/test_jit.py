import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

import bsmilp
from instances.kernels import cache, jit

OFFSET = 0


def first(values):
    return values[0] + OFFSET


@pytest.fixture
def was_cached(tmp_path, monkeypatch):
    """Run a kernel as a new process would, with sources whose one constant has this value."""
    monkeypatch.setattr("numba.core.config.CACHE_DIR", str(tmp_path / "cache"))

    def run(offset):
        monkeypatch.setattr(cache, "sources_digest", lambda: str(offset))
        monkeypatch.setitem(globals(), "OFFSET", offset)
        kernel = jit.compiled(first)
        assert kernel(np.array([3.0])) == 3 + offset
        return bool(kernel.stats.cache_hits)

    return run


def test_cached_code_is_dropped_when_the_sources_change(was_cached):
    assert [was_cached(offset) for offset in (1, 1, 2)] == [False, True, False]


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_failed_write_ends_no_run_and_revives_no_old_code(step, was_cached, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    was_cached(1)
    with monkeypatch.context() as full_disk:
        full_disk.setattr(IndexDataCacheFile, step, fail)
        was_cached(2)
    assert [was_cached(2), was_cached(2)] == [False, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_written_anew(suffix, was_cached, tmp_path):
    was_cached(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert [was_cached(1), was_cached(1)] == [False, True]


def test_the_digest_covers_what_kernels_import_and_no_more(tmp_path):
    files = {
        "approx/kernel.py": "from approx.goal import SLACK\nfrom instances import (\n a,\n b,\n)\n@compiled",
        "approx/goal.py": "from instances.deep import SLACK",
        "instances/deep/__init__.py": "SLACK = 1",
        "instances/b.py": "",
        "bsmilp/page.py": "from approx.kernel import run",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    digest, noticed = cache.sources_digest.__wrapped__, []
    for name, text in files.items():
        before = digest(tmp_path)
        (tmp_path / name).write_text(f"{text}\n# edited")
        noticed.append(digest(tmp_path) != before)
    assert noticed == [True, True, True, True, False]


def test_kernels_give_the_same_without_the_compiler():
    tests = ["tests/instances/kernels/test_layouts.py", f"{__file__}::test_every_model_is_solved"]
    ran = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-W", "error::RuntimeWarning", *tests],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stdout


def test_every_model_is_solved(tmp_path):
    (tmp_path / "edges.txt").write_text("".join(f"{n} {(n * n + 1) % 12}\n" for n in range(12)))
    graph = bsmilp.load(graph=tmp_path / "edges.txt")
    models = [
        bsmilp.Influence(graph.graph, np.arange(12) % 2, model=model, epsilon=0.5, simulations=50)
        for model in ("ic", "lt")
    ]
    for instance in (graph, bsmilp.example("karate"), bsmilp.gaussian_blobs((4, 8)), *models):
        best = bsmilp.solve(instance, 2, method="enumerate").value
        assert bsmilp.solve(instance, 2).value == pytest.approx(best)
        assert bsmilp.solve(instance, 2, method="bsm-polish").bound >= best * (1 - 1e-9)


def test_parallel_parts_cover_the_range_once_even_when_nested():
    counts = np.zeros((40, 30), int)

    def rows(start, stop):
        for row in counts[start:stop]:
            jit.in_parallel(lambda a, b, row=row: np.add(row[a:b], 1, out=row[a:b]), 30, 10**9, 4)

    jit.in_parallel(rows, 40, 10**9, 4)
    assert (counts == 1).all()


def test_the_first_failing_part_is_reported():
    def fail_from_ten(start, stop):
        if stop > 10:
            raise ValueError(max(start, 10))

    with pytest.raises(ValueError, match=r"^10$"):
        jit.in_parallel(fail_from_ten, 100, 10**9, 4)
