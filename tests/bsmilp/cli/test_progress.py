"""What is said as code is compiled."""

import shutil

import pytest

from bsmilp.cli.progress import COMPILING, COMPILING_UNKEPT, working
from instances.kernels import jit


def double(value):
    return 2 * value


def no_folder(_):
    raise RuntimeError("cannot cache function: no locator available")


@pytest.mark.parametrize("cache", ["writable", "gone", "none"])
def test_code_is_said_to_be_kept_only_if_it_can_be(cache, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("numba.core.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(double, "__module__", jit.__name__)
    if cache == "none":
        monkeypatch.setattr(jit, "KernelCache", no_folder)
    kernel = jit.compiled(double)
    if cache == "gone":
        shutil.rmtree(tmp_path / "cache")
        (tmp_path / "cache").touch()
    with working("testing"):
        assert kernel(2) == 4
    assert capsys.readouterr().err.strip() == (COMPILING if cache == "writable" else COMPILING_UNKEPT)
