"""Studies under a budget and quotas."""

import math
from dataclasses import replace

import pytest

import bsmilp
from bsmilp import InputError, Quota
from bsmilp.base.options import Options
from bsmilp.gap.asks import Ask
from bsmilp.methods.rules import Rules
from bsmilp.study.asked.settings import read_settings
from bsmilp.study.catalogue import Catalogue
from bsmilp.study.stored.store import Store
from bsmilp.study.work import Goods, Setting, optima_work, reference_work
from tests.bsmilp.gap.ruled import club, ruled_case
from tests.bsmilp.study.helpers import run


def telling(instance, k, tau, budget, quotas):
    raise InputError(f"{budget} {len(quotas)}")


def test_workers_keep_each_instances_rules_and_a_rerun_reuses_all(tmp_path):
    cases = {f"case {seed}": ruled_case(seed) for seed in (0, 1, 2, 3)}
    instances = [{"name": name, "instance": own.instance, **own.keywords} for name, own in cases.items()]
    instances[2]["k"] = [3, 4]
    instances.append({"name": "plain", "example": "karate", "k": 1})
    study = {"instances": instances, "methods": ["greedy", telling]}
    report = run(study, tmp_path)
    for name, ruled in cases.items():
        for row in report.reports[name].table.to_dict("records"):
            assert row["reference_hi"] == pytest.approx(ruled.optima(row["k"], 0.8)[2], 1e-6, 0)
            assert row["error"] == f"{ruled.budget} {len(ruled.quotas)}" * (row["method"] == "telling")
    assert report.table.iloc[-1][["k", "quotas", "error"]].tolist() == [1, "", "None 0"]
    assert "its own budget and quotas" in report.finding
    again = run(study, tmp_path)
    assert (again.computed, again.reused, again.finding) == (0, report.computed, report.finding)


def keys_of(instances, folder):
    catalogue = Catalogue(Store(folder))
    entries = read_settings({"k": 3, "instances": instances}).entries
    return [catalogue.look_up(entry).note.key for entry in entries]


def test_whatever_changes_the_allowed_selections_changes_the_key(tmp_path):
    instance, lists = club(), [Quota(items=[1, 2, 3, last], at_most=1) for last in (4, 5)]
    variants = [{}, {"budget": 5}, {"budget": 6}, {"budget": 5, "instance": instance.with_costs(1)}]
    variants += [{"quotas": quota} for quota in ("1..", "..1", "red=..1", *lists)]
    variants += [{"quotas": "1..", "instance": instance.with_categories("red")}]
    variants += [{"quotas": []}, {"budget": math.inf}, {"budget": 5.0}, {"quotas": Quota(at_least=1)}]
    keys = keys_of([{"instance": instance} | own for own in variants], tmp_path)
    assert len(set(keys[:10])) == 10
    assert keys[10:] == [keys[0], keys[0], keys[1], keys[4]]
    # These are known by a stored note, without being built.
    from_source = [{"example": "karate", "quotas": quotas} for quotas in ([], *lists)]
    assert len(set(keys_of(from_source, tmp_path))) == 3


def test_a_set_cover_files_costs_leave_the_key_that_release_0_2_0_gave(tmp_path):
    (path := tmp_path / "scp.txt").write_text("3 4\n1 2 3 4\n2 1 2\n2 2 3\n2 3 4\n")
    assert bsmilp.load(sets=path).costs is not None
    assert keys_of([{"sets": str(path)}], tmp_path) == [
        "da7ff35344a05a2d75b63f4634b4b56d7c3db990f6681074796b201b486fe907"
    ]


def test_the_keys_as_toml_writes_them(tmp_path):
    (path := tmp_path / "study.toml").write_text(
        'budget = [2, 3.5]\nquotas = ["school=..3", { items = [1, 2], at-least = 1 }]\n'
        '[[instances]]\nexample = "karate"\n'
        '[[instances]]\nexample = "karate"\nname = "free"\nbudget = inf\nquotas = "1..2"\nk = 4\n'
    )
    quotas = Quota("school", at_most=3), Quota(items=[1, 2], at_least=1)
    assert [(e.name, e.ks, e.rules.budget, e.rules.quotas) for e in read_settings(path).entries] == [
        ("karate budget 2", [None], 2, quotas),
        ("karate budget 3.5", [None], 3.5, quotas),
        ("free", [4], None, (Quota(at_least=1, at_most=2),)),
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"budget": math.inf, "quotas": []}, "k is missing"),
        ({"budget": "ten"}, "budget must be"),
        ({"quotas": "1-2"}, "cannot read the quota"),
        ({"quotas": {"items": [1], "atmost": 1}}, "at_most"),
        ({"quotas": "blue=1"}, "unknown category 'blue'"),
        ({"quotas": "1..", "budget": 1}, "no selection meets"),
        ({"budget": 3, "instances": ["karate"]}, "needs the items' costs"),
    ],
)
def test_bad_rules_are_refused_before_any_work(keys, message):
    with pytest.raises(InputError, match=f"^instance .*{message}"):
        bsmilp.run_study({"instances": [club()]} | keys)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("foreign", [False, True])
def test_resuming_ends_at_the_optimum_whatever_selections_were_stored(seed, foreign):
    ruled = ruled_case(seed)
    goods, stopped = (
        Goods(ruled.instance, Rules(**ruled.keywords), []),
        Setting(None, 0, Options(), ()),
    )
    optima = optima_work(stopped, [], None, goods)()
    reference = reference_work(stopped, Ask.at_tau(0.8), optima, [], goods)()
    if foreign:
        wrong = replace(optima.utility, selection=(0, 0) if seed % 2 else (99,), bound=0.0)
        optima, reference = replace(optima, utility=wrong), replace(reference, incumbent=wrong)
    whole = replace(stopped, time_limit=math.inf)
    optima = optima_work(whole, [], optima, goods)()
    reference = reference_work(whole, Ask.at_tau(0.8), optima, [reference], goods)()
    found = optima.references.opt_f, optima.references.opt_g, reference.reference.optimum
    assert all(known.optimal for known in found)
    assert [known.lo for known in found] == pytest.approx(ruled.optima(None, 0.8)[:3], 1e-6, 0)
