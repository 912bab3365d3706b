"""Time limits and threads of the public calls, under influence."""

import json

import networkx as nx
import pytest

import bsmilp
from approx.base.deadline import Deadline
from bsmilp.cli.app import main
from bsmilp.gap.measuring import measure_frontier
from bsmilp.methods.rules import Rules
from instances.influence import reverse, simulation


def club(**keywords):
    return bsmilp.Influence(nx.karate_club_graph(), "club", **keywords)


@pytest.mark.parametrize("method", ["exact", "enumerate", "greedy"])
def test_a_short_sample_gives_stopped_with_its_accuracy_and_leaves_no_trace(method):
    instance = club()
    early = bsmilp.solve(instance, 2, method=method, time_limit=0)
    assert (early.status, early.settled, early.gap, early.sample_cut_short) == ("stopped", False, None, True)
    assert early.to_dict()["sample_epsilon"] > 1
    assert "guarantees nothing" in repr(early)
    later, fresh = (bsmilp.solve(one, 2, method=method) for one in (instance, club()))
    assert (later.sample_f, later.sample_epsilon, later.sample_cut_short) == (fresh.sample_f, 0.1, False)


def test_a_proof_on_a_short_sample_is_not_optimal(monkeypatch):
    monkeypatch.setattr("instances.influence.model._SHARE_OF_SAMPLING", 0)
    result, front = bsmilp.solve(club(), 2, time_limit=600), bsmilp.frontier(club(), 2, time_limit=600)
    assert result.bound == pytest.approx(result.value, rel=1e-6)
    assert result.status == front.at(0.8).status == "stopped"
    assert not front.complete
    assert not front.table["proven"].any()
    assert "cut short" in repr(front)


def test_the_command_line_reports_the_simulations_that_it_had_time_for(tmp_path, capsys, monkeypatch):
    for method in ("utilities", "score"):
        monkeypatch.setattr(bsmilp.Influence, method, None)  # it would run them all, for days
    nx.write_edgelist(nx.karate_club_graph(), tmp_path / "edges.txt", data=False)
    flags = f"--influence 0.1 --simulations {10**12} -k 2 --time-limit 0 --json --out {tmp_path}/plan/"
    with pytest.raises(SystemExit, match="0"):
        main(["solve", "--graph", str(tmp_path / "edges.txt"), *flags.split()])
    record = json.loads(capsys.readouterr().out)
    assert record["status"] == "stopped"
    assert record["simulations_cut_at"] >= 30
    assert record["f_interval"][0] < record["f"] < record["f_interval"][1]


def test_short_simulations_stop_a_proven_result(monkeypatch):
    monkeypatch.setattr("bsmilp.methods.workspace.Workspace._for_simulating", lambda _: Deadline().limited(0))
    result = bsmilp.solve(club(), 2)
    assert (result.status, result.settled, result.simulations_cut_at) == ("stopped", True, 625)
    assert "before the simulations ended" in repr(result)


def test_a_gap_report_uses_the_whole_sample_and_all_simulations():
    instance = club()
    row = bsmilp.gap_report(club(), 2, 0.8, methods=["greedy"], time_limit=1e-9).table.iloc[-1]
    assert row["sample_f"] == instance.for_size(2).score(row["items"]).f
    assert row["f"] == instance.score(row["items"]).f
    points = measure_frontier(fresh := club(), Rules(2), 0)
    assert fresh._samples[2].fingerprint() == instance.for_size(2).fingerprint()
    assert max(points.f) <= bsmilp.solve(instance, 2, 0).bound


@pytest.mark.parametrize("call", [bsmilp.solve, bsmilp.gap_report])
def test_threads_hold_for_sampling_and_simulation(call, monkeypatch):
    asked = set()
    for module in (reverse, simulation):

        def record(run, count, work, threads, name=module.__name__):
            asked.add((name, threads))
            run(0, count)

        monkeypatch.setattr(module, "in_parallel", record)
    call(club(), 2, 0.8, threads=3)
    assert asked == {(reverse.__name__, 3), (simulation.__name__, 3)}


def test_a_hub_that_the_budget_cannot_buy_does_not_shrink_the_sample():
    path = bsmilp.Influence(nx.path_graph(200), p=0.01, epsilon=0.5)
    hub = bsmilp.Influence(nx.DiGraph((0, leaf) for leaf in range(1, 200)), p=0.9, epsilon=0.5)
    sample = Rules(budget=3).problem(hub.with_costs([100] + [1] * 199)).instance
    assert sample.sets_a_group > path.for_size(3).sets_a_group > 10 * hub.for_size(3).sets_a_group
