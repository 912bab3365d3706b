import pytest

from bsmilp import InputError
from bsmilp.base.files import write_files


@pytest.mark.parametrize("name", ["{}", "new/{}"])
def test_a_name_that_is_too_long_replaces_no_other_file(tmp_path, name):
    (old := tmp_path / "old").write_bytes(b"old")
    with pytest.raises(InputError, match="too long"):
        write_files({tmp_path / name.format("a" * 300): b"", old: b"new"})
    assert (list(tmp_path.iterdir()), old.read_bytes()) == ([old], b"old")
