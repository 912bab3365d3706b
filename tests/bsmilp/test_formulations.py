import datetime
import itertools
import json
import re
import subprocess

import highspy
import numpy as np
import pandas as pd
import pulp
import pytest
from matplotlib.mathtext import MathTextParser
from ortools.linear_solver.python import model_builder
from scipy.optimize import linprog

import bsmilp
from tests.oracles import random_case

OBJECTIVES = ("utility", "fairness", "bsm")


def read_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    return highs.getObjectiveValue(), dict(
        zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    )


def read_by_cbc(path):
    solution = path.with_suffix(".txt")
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, path, "-solve", "-solution", solution]
    subprocess.run(command, check=True, capture_output=True)
    verdict, *lines = (line.split() for line in solution.read_text().splitlines())
    return float(verdict[-1]), {name: float(value) for _, name, value, _ in lines}


def read_by_scip(path):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    solver.solve(model)
    return solver.objective_value, {
        variable.name: solver.value(variable) for variable in model.get_variables()
    }


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_saved_models_give_the_optimum_in_other_solvers(tmp_path, seed, objective):
    case = random_case(seed)
    formulation = bsmilp.formulate(
        case.instance, case.k, case.tau, objective=objective, opt_g=case.optimum("fairness"), **case.pins
    )
    optimum = pytest.approx(case.optimum(objective), rel=1e-6, abs=1e-9 * case.benefits.max())
    for suffix, readers in [("mps", [read_by_cbc, read_by_scip]), ("lp", [read_by_cbc, read_by_highs])]:
        path = tmp_path / f"model.{suffix}"
        about = json.loads(formulation.save(path).read_text())
        assert "OBJSENSE" not in path.read_text()
        for read in readers:
            value, values = read(path)
            chosen = [about["variables"][x]["item"] for x in values if x[0] == "x" and values[x] > 0.5]
            assert value * about["objective_scale"] == optimum
            assert case.score(chosen)[objective == "fairness"] == optimum
            assert set(case.required) <= set(chosen) <= {*case.required, *case.free}


def test_an_lp_file_has_a_term_in_every_row(tmp_path):
    bsmilp.formulate(bsmilp.FacilityLocation([[0, 0]]), 1, objective="utility").save(tmp_path / "model.lp")
    assert {" obj: 0 x0 ", " user0: 0 x0 <= +1"} <= set((tmp_path / "model.lp").read_text().splitlines())


def test_labels_reach_the_map_and_never_the_model(tmp_path):
    items = ["ENDATA\n", "a b: <= 3", "Zürich", ("t", 1), datetime.date(2020, 1, 2)]
    frame = pd.DataFrame(
        [[1, 0, 2, 0, 0], [0, 3, 2, 1, 1]], ["007", "7"], pd.Index(items, tupleize_cols=False)
    )
    formulation = bsmilp.formulate(bsmilp.FacilityLocation(frame, ["NA", "Rest"]), 1, 0.5)
    beside = formulation.save(tmp_path / "model.lp")
    about = json.loads(beside.read_text())
    variables = about.pop("variables")
    assert beside.name == "model.lp.labels.json"
    assert about == {
        "floor": pytest.approx(1),
        "floors": pytest.approx({"group0": 1, "group1": 1}),
        "format_version": 1,
        "objective": "bsm",
        "k": 1,
        "budget": None,
        "quotas": [],
        "tau": 0.5,
        "opt_g": 2,
        "objective_scale": -0.5,
        "groups": {"group0": "NA", "group1": "Rest"},
        "understood": None,
    }
    assert [variables[f"x{index}"]["item"] for index in range(5)] == [*items[:3], ["t", 1], "2020-01-02"]
    assert variables["y0_2"] == formulation.labels["y0_2"] == {"user": "007", "item": "Zürich"}
    assert set(read_by_highs(tmp_path / "model.lp")[1]) == set(variables)


def test_a_failed_save_leaves_nothing(tmp_path):
    formulation = bsmilp.formulate(bsmilp.example("paper"), 2, objective="utility")
    (tmp_path / "taken.lp").mkdir()
    for name, cause in [("model.txt", r"\.mps or \.lp"), ("taken.lp", "cannot write")]:
        with pytest.raises(bsmilp.InputError, match=cause):
            formulation.save(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["taken.lp"]


def test_opt_g_is_solved_for_with_the_pins():
    instance = bsmilp.example("paper")
    assert bsmilp.formulate(instance, 2).opt_g == pytest.approx(5 / 9)
    assert bsmilp.formulate(instance, 2, forbidden=["v4"]).opt_g == pytest.approx(1 / 3)


def test_an_unproven_opt_g_is_refused():
    rng = np.random.default_rng(0)
    instance = bsmilp.Coverage(rng.random((600, 150)) < 0.06, rng.integers(0, 4, 600))
    with pytest.raises(bsmilp.InputError, match="only known to lie between"):
        bsmilp.formulate(instance, 10, time_limit=0)


@pytest.mark.parametrize(
    "options", [{"tau": 2}, {"objective": "best"}, {"opt_g": -1}, {"opt_g": float("nan")}, {"opt_g": "1"}]
)
def test_bad_input_is_named(options):
    with pytest.raises(bsmilp.InputError, match=next(iter(options))):
        bsmilp.formulate(bsmilp.example("paper"), 2, **options)


def test_sizes_are_the_appendixs():
    m, n, c = 6, 4, 2
    sizes = {
        bsmilp.Coverage: (n + m + 1, 1 + m + c, n + m * (n + 1) + m + c),
        bsmilp.FacilityLocation: (n + m * n + 1, 1 + m + m * n + c, n + 4 * m * n + c),
    }
    for model, expected in sizes.items():
        built = bsmilp.formulate(model(np.ones((m, n)), [0, 1] * 3), 2, objective="fairness")
        assert (built.n_variables, built.n_constraints, built.n_nonzeros) == expected


@pytest.mark.parametrize("seed", range(6))
def test_the_relaxation_is_that_of_the_appendix(seed):
    rng = np.random.default_rng(seed)
    covers, groups = rng.random((20, 9)) < 0.3, np.arange(20) % 3
    means = np.array([(groups == group) / (groups == group).sum() for group in range(3)])
    rows = np.block(
        [
            [np.ones((1, 9)), np.zeros((1, 21))],
            [-1.0 * covers, np.eye(20), np.zeros((20, 1))],
            [np.zeros((3, 9)), -means, np.ones((3, 1))],
        ]
    )
    expected = -linprog(-np.eye(30)[-1], rows, 2 * np.eye(24)[0], bounds=(0, 1)).fun
    for instance, scale in [
        (bsmilp.Coverage(covers, groups), 1),
        (bsmilp.FacilityLocation(covers * 3e-7, groups), 3e-7),
    ]:
        relaxation = bsmilp.formulate(instance, 2, objective="fairness").relaxation()
        assert relaxation.bound / scale == pytest.approx(expected)
        assert (means @ np.minimum(1, covers @ relaxation.x)).min() == pytest.approx(expected)


def test_a_floor_out_of_reach_has_no_relaxation():
    with pytest.raises(bsmilp.InputError, match="too large"):
        bsmilp.formulate(bsmilp.example("paper"), 2, opt_g=5).relaxation()


def test_algebra():
    instance = bsmilp.FacilityLocation([[0.5, 1], [0, 2e-7]], "each", weights=[1, 3])
    assert str(bsmilp.formulate(instance, 1, 0.5, opt_g=2e-7, forbidden=[0])).splitlines() == [
        "maximise    (0.5 y0_0 + y0_1 + 6e-07 y1_1) / 4",
        "subject to  x0 + x1 ≤ 1",
        "            y0_0 + y0_1 ≤ 1",
        "            y1_1 ≤ 1",
        "            y0_0 ≤ x0",
        "            y0_1 ≤ x1",
        "            y1_1 ≤ x1",
        "            (0.5 y0_0 + y0_1) / 1 ≥ 1e-07",
        "            (6e-07 y1_1) / 3 ≥ 1e-07",
        "            x0 = 0",
        "            x, y ∈ {0, 1}",
    ]


def test_a_large_model_prints_in_symbols():
    assert str(
        bsmilp.formulate(bsmilp.Coverage(np.ones((30, 30))), 2, objective="fairness")
    ).splitlines() == [
        "maximise    w",
        "subject to  Σ_l x_l ≤ k",
        "            y_j ≤ Σ_{l: j ∈ S_l} x_l  ∀j",
        "            Σ_{j ∈ U_i} y_j / m_i ≥ w  ∀i",
        "            x_l, y_j ∈ {0, 1}",
        "            w ≥ 0",
    ]


def test_latex_parses():
    instances = bsmilp.Coverage(np.eye(2)), bsmilp.FacilityLocation(np.eye(2) * 2e-7, weights=[1, 3])
    lines = set()
    for instance, objective, general in itertools.product(instances, OBJECTIVES, (False, True)):
        latex = bsmilp.formulate(instance, 1, objective=objective, opt_g=0.5).algebra(
            general=general, latex=True
        )
        assert latex.isascii()
        lines |= set(re.findall(r"& (.*?)(?: \\\\)?\n", latex))
    assert r"(2\cdot 10^{-7} y_{0,0} + 6\cdot 10^{-7} y_{1,1}) / 4" in lines
    for line in lines:
        MathTextParser("path").parse(f"${line}$")
