import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

import bsmilp

ROOT = Path(__file__).parents[1]


def test_wheel_holds_every_file_of_the_packages(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    packed = set(zipfile.ZipFile(wheel).namelist())
    files = (path for package in ("bsmilp", "approx", "instances") for path in (ROOT / package).rglob("*"))
    needed = {
        path.relative_to(ROOT).as_posix()
        for path in files
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert (
        {"bsmilp/py.typed", "bsmilp/report/templates/page.html", "instances/data/karate.txt"}
        <= needed
        <= packed
    )
    assert Path(wheel).name.startswith(f"bsmilp-{bsmilp.__version__}-")


def test_citation_has_the_version():
    assert f"\nversion: {bsmilp.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_users_file_that_hides_our_package_is_named(tmp_path):
    (tmp_path / "instances.py").touch()
    ran = subprocess.run(
        [sys.executable, "-c", "import bsmilp"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert "instances.py hides bsmilp's own package" in ran.stderr


def test_every_dependency_declares_its_lowest_version():
    ran = subprocess.run([sys.executable, ".ci/lowest_versions.py"], cwd=ROOT, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert "typer==0.18" in ran.stdout
