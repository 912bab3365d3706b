"""Reports on head counts, where f can be below g."""

import pandas as pd
import pytest

import bsmilp
from bsmilp.gap.table import gap_table
from bsmilp.report.gap.documents import read_records
from bsmilp.report.gap.plots.groups import plot_groups
from bsmilp.report.gap.view import View
from tests.oracles import random_case


@pytest.mark.filterwarnings("error::bsmilp.InputWarning")
@pytest.mark.parametrize("seed", range(40))
def test_intervals_of_a_stopped_report_hold_the_optima(seed):
    case = random_case(seed, counts=True)
    report = bsmilp.gap_report(case.instance, case.k, case.tau, ["greedy"], time_limit=0, **case.pins)
    row = report.table.iloc[0]
    for name, objective in {"opt_f": "utility", "opt_g": "fairness", "reference": "bsm"}.items():
        assert row[f"{name}_lo"] * (1 - 1e-12) <= case.optimum(objective) <= row[f"{name}_hi"] * (1 + 1e-12)


def test_a_group_is_shown_with_its_share_of_everyone(tmp_path):
    counts = pd.DataFrame({"old": [30, 20], "poor": [5, 5]})
    instance = bsmilp.Coverage([[1, 0], [0, 1]], counts, weights=[120, 80])
    bsmilp.gap_report(instance, 1, 0.5, ["greedy"]).save(tmp_path / "gap.json")
    records = read_records(tmp_path / "gap.json")
    optimum = View(gap_table(records), [records]).rows.iloc[0]
    figure = plot_groups(
        records.subject, records.attempts, optimum, {"greedy": {"marker": "o", "markersize": 5}}
    )
    assert {label.get_text() for label in figure.axes[0].get_yticklabels()} == {"old (25%)", "poor (5%)"}
