"""What the contracts in pyproject.toml cannot say of the layout."""

from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

ROOT = Path(__file__).parents[1]
PACKAGES = ("bsmilp", "approx", "instances")


def test_no_import_cycle():
    """Imports inside functions, and those for types, count too."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("instances.instance") < order.index("bsmilp.solving")


def test_a_folder_can_be_read_at_a_glance():
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("[!_]*.py"))
    assert {folder: n for folder, n in Counter(path.parent for path in files).items() if n > 15} == {}


def test_tests_mirror_the_rooms():
    files = (path for package in PACKAGES for path in (ROOT / "tests" / package).rglob("*.py"))
    assert [path for path in files if not (ROOT / path.parent.relative_to(ROOT / "tests")).is_dir()] == []
