"""Two answers that release 0.1.0 wrongly called optimal, and the study store in which it kept them."""

import shutil
from pathlib import Path

import pytest

import bsmilp

SAVED = Path(__file__).parent / "wrong-proofs-of-0.1.0"
BEST_F_AT_THE_NEAR_TIE, LEAST_WORST_DISTANCE = 0.0338126265, 4.865217  # by brute force


@pytest.mark.parametrize("method", ["exact", "ilp", "enumerate", "frontier"])
def test_a_near_tie_in_g_does_not_decide_the_threshold(method):
    instance = bsmilp.load(benefits=SAVED / "near-tie.csv", group_column="group")
    result = (
        bsmilp.frontier(instance, 4).at(1)
        if method == "frontier"
        else bsmilp.solve(instance, 4, 1, method=method)
    )
    assert (result.status, result.f) == ("optimal", pytest.approx(BEST_F_AT_THE_NEAR_TIE))


@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_one_vast_distance_does_not_hide_the_others(method):
    with pytest.warns(bsmilp.InputWarning, match="1 of the 3,200 distances dwarf the rest"):
        instance = bsmilp.load(distances=SAVED / "no-road.csv", kernel="kmedian", group_column="group")
    result = bsmilp.solve(instance, 5, objective="fairness", method=method)
    assert (result.status, 1e9 - result.g) == ("optimal", pytest.approx(LEAST_WORST_DISTANCE))


@pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
def test_stored_proofs_that_are_in_doubt_are_made_again(tmp_path):
    folder = shutil.copytree(SAVED, tmp_path / "saved")
    study = bsmilp.run_study(folder / "study.toml", out=folder / "study.json", jobs=1)
    table = study.table.set_index(["instance", "tau"]).sort_index()
    assert set(table["reference_status"]) == {"optimal"}
    assert table.loc[("near-tie", 1), "f"].tolist() == pytest.approx([BEST_F_AT_THE_NEAR_TIE] * 2)
    assert (1e9 - table.loc["no-road", "opt_g_lo"]).tolist() == pytest.approx([LEAST_WORST_DISTANCE] * 4)
    assert table["optimal"].all()
    assert study.reused >= 2  # at the near tie: OPT_f with OPT_g, and the optimum at τ = 0.5
    assert bsmilp.run_study(folder / "study.toml", out=folder / "study.json", jobs=1).computed == 0
