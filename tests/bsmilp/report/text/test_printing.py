"""Redirected on Windows, standard output has an encoding with no Greek letters."""

import io

import pytest

import bsmilp
from tests.bsmilp.study.helpers import run


def test_every_kind_of_result_prints_under_any_encoding(tmp_path, monkeypatch):
    instance = bsmilp.Coverage([[1, 0, 1], [0, 1, 1], [1, 1, 0]], ["東", "西", "西"], items=["α", "β", "γ"])
    result, formulation = bsmilp.solve(instance, 1), bsmilp.formulate(instance, 1)
    report = bsmilp.gap_report(instance, 1, methods=["greedy"])
    study = run({"instances": {"東": instance}, "k": 1, "methods": ["greedy"]}, tmp_path)
    shown = [
        *(result, [result], result.group_values, bsmilp.evaluate(instance, ["α"])),
        *(formulation, formulation.algebra(general=True), report, report.finding, study, study.finding),
        *(bsmilp.frontier(instance, 1), bsmilp.describe_service(instance, ["α"])),
        bsmilp.worst_case("greedy", steps=20),
    ]
    for encoding in ("ascii", "cp1252", "utf-8"):
        monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
        print(*shown, flush=True)
        assert f"BSM, {'τ' if encoding == 'utf-8' else 'tau'} = 0.8".encode() in stream.buffer.getvalue()


def test_a_name_that_the_file_system_cannot_encode_is_bad_input(tmp_path):
    with pytest.raises(bsmilp.InputError, match="lacks some of the characters"):
        bsmilp.formulate(bsmilp.example("paper"), 2).save(tmp_path / "\ud800" / "m.lp")
