import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from bsmilp.paper.data_sets import PAPER_INSTANCES, SWEEP_INSTANCES, paper_instance, paper_source
from instances.errors import InputError


def test_the_sweep_is_that_of_the_known_optima(answers):
    known = pd.read_csv(answers / "optima.csv")
    assert {name: PAPER_INSTANCES[name].k for name in SWEEP_INSTANCES} == dict(
        known[["instance", "k"]].values
    )


def test_a_mistyped_name():
    with pytest.raises(InputError, match="did you mean 'mc-dblp'"):
        paper_source("mc-dlbp", "data")


@pytest.mark.filterwarnings("ignore:.*counts 6,966 edges")
@pytest.mark.parametrize("name", PAPER_INSTANCES)
def test_each_instance_against_a_plain_reading(data, name):
    found = paper_instance(name, data / "paper")
    rows = {
        role: np.loadtxt(path, skiprows=1)
        for role, path in paper_source(name, data / "paper").paths().items()
    }
    assert list(found.users) == [str(user) for user in range(found.n_users)]
    expected_groups = rows["groups"][:, 1] if "groups" in rows else np.arange(1000)
    assert np.array_equal(found.population.group_of, expected_groups)
    if "graph" in rows:
        assert np.array_equal(np.column_stack([found.graph.sources, found.graph.targets]), rows["graph"])
        assert not found.graph.directed
    else:
        distances = cdist(rows["users"][:, 1:], rows.get("sites", rows["users"])[:, 1:])
        linear = np.maximum(0, distances.max() / np.sqrt(8) - distances)
        assert np.allclose(found.columns.toarray(), linear if "sites" in rows else np.exp(-distances))
