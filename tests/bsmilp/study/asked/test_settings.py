import pytest

import bsmilp
from bsmilp.study.asked.settings import read_settings
from instances.sources.values import example_parameters


def test_a_file_expands_ranges_seeds_and_parameters(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "town.toml").write_text('users = "town.csv"\nfeatures = "x,y"\nradius = 1')
    (tmp_path / "study.toml").write_text("""
        k = "2:6:2"
        tau = "0.1:0.3:0.1"
        methods = ["exact", "greedy", { method = "bsm-saturate", epsilon = [0.1, 0.2] }]
        [[instances]]
        example = "sbm"
        parameters = { sizes = [5, 9] }
        seeds = "3:4"
        [[instances]]
        graph = "edges.txt"
        influence = 0.1
        seeds = [7]
        k = 1
        time-limit = inf
        [[instances]]
        file = "town.toml"
        [[instances]]
        file = "town.toml"
        radius = 2
    """)
    entries = read_settings(tmp_path / "study.toml", tmp_path / "data").entries
    assert [entry.name for entry in entries] == [
        "sbm seed 3",
        "sbm seed 4",
        "edges seed 7",
        "town",
        "town (4)",
    ]
    _, generated, graph, _, town = entries
    assert (generated.ks, generated.time_limit) == ([2, 4, 6], 60)
    assert [ask.tau for ask in generated.asks] == [0.1, 0.2, 0.3]
    assert example_parameters(generated.origin.parameters) == {"sizes": [5, 9], "seed": 4}
    assert (graph.ks, graph.time_limit, graph.origin.influence_seed) == ([1], float("inf"), 7)
    assert graph.origin.files() == (tmp_path / "data" / "edges.txt",)
    assert (town.origin.files(), town.origin.radius) == ((tmp_path / "town.csv",), 2)
    names = [graded.method.name for graded in town.methods]
    assert names == ["greedy", "bsm-saturate(epsilon=0.1)", "bsm-saturate(epsilon=0.2)"]
    assert len({graded.parcel.key for graded in town.methods}) == 3


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"metods": []}, "did you mean 'methods'"),
        ({"instances": []}, "needs instances"),
        ({"instances": [3]}, "expected an instance"),
        ({"instances": [{"example": "karate", "raduis": 1}]}, "instance 1: .*did you mean 'radius'"),
        ({"instances": [{"graph": "nowhere.txt"}]}, "nowhere.txt: no such file"),
        ({"instances": [{"example": "sbm", "seeds": 5}]}, "seeds takes a list"),
        ({"instances": [{"example": "karate", "seeds": [1]}]}, "no parameter 'seed'"),
        ({"instances": [{"sets": "x.txt", "seeds": [1]}]}, "seeds needs a generator"),
        ({"instances": [{"example": "paper", "name": "a"}] * 2}, "more than one instance"),
        ({"instances": ["karate", "paper"], "k": 5}, "instance 'paper': k must be"),
        ({"instances": ["inapproximable"], "methods": ["smsc"]}, "SMSC needs exactly two groups"),
        ({"k": None}, "k is missing"),
        ({"k": 2.5}, "k must be a whole number"),
        ({"tau": 2}, "tau must be"),
        ({"objective": "fair"}, "unknown objective"),
        ({"objective": "fairness", "tau": 0.5}, "tau is for the objective 'bsm'"),
        ({"objective": "utility", "instances": [{"example": "karate", "min_g": 1}]}, "min_g is for the"),
        ({"tau": 0.5, "min_g": 0.5}, "give only one"),
        ({"min_g": "a lot"}, "min_g 'a lot'"),
        ({"min_g": {"Oficer": 0.5}}, "instance 'karate': .*did you mean 'Officer'"),
        ({"stretch": 1.2}, "instance 'karate': .*needs the kernel 'kmedian'"),
        ({"instances": ["paper", {"example": "karate", "objective": "fairness"}]}, "one objective"),
        ({"instances": ["paper", {"example": "karate", "min_g": 0.1}]}, "with tau, .* with min_g"),
        ({"mip_gap": -1}, "mip_gap must be"),
        ({"seed": -1}, "seed must be"),
        ({"repeats": 0}, "repeats must be"),
        ({"methods": [{"method": "bsm-polish", "repeats": "5"}]}, "repeats must be"),
        ({"methods": [{"method": "greedy", "repeats": 5}]}, "greedy cannot be repeated"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"required": [1], "forbidden": [1]}, "both required and forbidden"),
        ({"required": [1, 2, 3]}, "3 items are required"),
        ({"methods": ["greedy", "greedy"]}, "more than one method"),
        ({"methods": [{"epsilon": 0.1}]}, "needs the key method"),
        ({"methods": ["nowhere:f"]}, "cannot load nowhere"),
        ({"reference": "greedy"}, "unknown reference"),
    ],
)
def test_bad_input_names_its_cause_before_any_work(keys, cause, monkeypatch):
    monkeypatch.setattr("bsmilp.study.running.LocalPool", None)
    with pytest.raises(bsmilp.InputError, match=cause):
        bsmilp.run_study({"instances": ["karate"], "k": 2} | keys)


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": 2, "scheduler": "x"}, {"data": "nowhere"}])
def test_bad_options_are_refused(options):
    with pytest.raises(bsmilp.InputError, match=next(iter(options))):
        bsmilp.run_study({"instances": ["karate"], "k": 2}, **options)
