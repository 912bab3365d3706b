import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from bsmilp import Coverage, FacilityLocation, Influence, InputError
from instances.base import memory

GIB = 2**30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Writes the files of a machine with 8 GiB free."""
    monkeypatch.setattr(memory, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path / "cgroup")

    def write(files):
        for name, text in {"proc/meminfo": f"MemAvailable: {8 * 2**20} kB\n", **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


def test_with_no_limit_the_machine_decides(machine):
    machine({"proc/self/cgroup": "0::/", "cgroup/memory.max": "max", "cgroup/memory.current": GIB})
    assert memory.available_memory() == 8 * GIB


def test_the_limit_of_an_enclosing_cgroup_counts_and_cached_files_do_not(machine):
    stat = f"anon {GIB}\ninactive_file {GIB}"
    job = {"memory.max": 4 * GIB, "memory.current": 2 * GIB, "memory.stat": stat}
    machine({"proc/self/cgroup": "0::/job/step"} | {f"cgroup/job/{name}": text for name, text in job.items()})
    assert memory.available_memory() == 3 * GIB


def test_the_older_cgroups_count(machine):
    limits = {"cgroup/memory/memory.limit_in_bytes": 2 * GIB, "cgroup/memory/memory.usage_in_bytes": GIB}
    machine({"proc/self/cgroup": "5:cpu:/docker/1\n4:memory:/docker/1", **limits})
    assert memory.available_memory() == GIB


@pytest.mark.parametrize(
    ("build", "advice"),
    [
        (lambda: FacilityLocation.from_points(np.arange(50_000)), "50,000 items .* give a cutoff"),
        (lambda: FacilityLocation(np.broadcast_to(1, (50_000, 50_000))), "pass a sparse matrix"),
        (lambda: FacilityLocation.from_graph(sparse.eye_array(50_000)), "give a cutoff"),
        (lambda: Coverage.from_points(np.arange(50_000), radius=1e6), "smaller radius"),
        (lambda: Influence(nx.path_graph(300), p=1, epsilon=0.02).for_size(1), "raise epsilon"),
    ],
)
def test_what_cannot_fit_is_refused(machine, build, advice):
    machine({"proc/meminfo": "MemAvailable: 100000 kB"})
    with pytest.raises(InputError, match=advice):
        build()


def test_sparse_input_is_never_made_dense(machine):
    machine({"proc/meminfo": "MemAvailable: 100000 kB"})
    matrix = sparse.eye_array(100_000)
    for instance in (FacilityLocation(matrix), FacilityLocation.from_distances(matrix, kernel="rbf")):
        assert instance.benefits.nnz == 100_000
