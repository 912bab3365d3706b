"""What fuzzing found stays mended, and a little fresh damage gives only InputError."""

from itertools import islice
from pathlib import Path

import pytest

from instances.readers import limits
from tests.fuzzing.mutation import mutations
from tests.fuzzing.targets import TARGETS

FOUND = sorted(Path(__file__).parent.glob("found/*.*"))


@pytest.fixture(autouse=True)
def _few_nodes(monkeypatch):
    monkeypatch.setattr(limits, "MOST_NODES", 2000)


@pytest.mark.parametrize("name", TARGETS)
def test_damage_gives_only_input_errors(name, tmp_path):
    target = TARGETS[name]
    inputs = target.inputs()
    assert any(target.run(data, tmp_path) for data in inputs)
    found = [path.read_bytes() for path in FOUND if path.stem == name]
    for data in [*found, *islice(mutations(inputs, name), 8 if name in ("ods", "xls") else 60)]:
        target.run(data, tmp_path)
