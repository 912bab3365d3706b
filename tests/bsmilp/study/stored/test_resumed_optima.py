import math

import numpy as np
import pytest

from bsmilp.base.options import Options
from bsmilp.gap.asks import Ask, checked_asks
from bsmilp.gap.records import from_json, to_json
from bsmilp.methods.rules import Rules
from bsmilp.study.work import Goods, Setting, optima_work, reference_work
from tests.oracles import random_case


def as_stored(piece):
    return from_json(type(piece), to_json(piece))


@pytest.mark.parametrize("seed", range(30))
def test_going_on_from_stored_pieces_never_loses_a_bound_and_ends_at_the_optimum(seed):
    case, taus = random_case(seed), [0.4, 0.9, 1.0]
    goods = Goods(case.instance, Rules(None, case.required, case.forbidden), [])
    reference = Options("exact" if seed % 4 else "enumerate")
    optima, pieces, before = None, {}, [(0, math.inf)] * 5
    for limit in (0, 0.0005, 0, math.inf, 0):
        setting = Setting(case.k, limit, reference, ())
        optima = as_stored(optima_work(setting, [], optima, goods)())
        for tau in taus:
            earlier = [piece for at, piece in pieces.items() if at <= tau]
            pieces[tau] = as_stored(reference_work(setting, Ask.at_tau(tau), optima, earlier, goods)())
        known = [optima.references.opt_f, optima.references.opt_g]
        known += [piece.reference.optimum for piece in pieces.values()]
        truths = [case.optimum("utility"), case.optimum("fairness"), *(case.optimum("bsm", t) for t in taus)]
        for interval, truth, (lo, hi) in zip(known, truths, before, strict=True):
            assert lo * (1 - 1e-6) <= interval.lo <= truth * (1 + 1e-9)
            assert truth * (1 - 1e-6) <= interval.hi <= hi * (1 + 1e-6)
            assert interval.optimal or limit < math.inf
        before = [(interval.lo, interval.hi) for interval in known]


LIMITS = 0, 0.0005, math.inf, 0


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("objective", ["utility", "fairness"])
def test_one_optimum_is_resumed_without_the_other(seed, objective):
    case, piece = random_case(seed), None
    goods, truth = (
        Goods(case.instance, Rules(None, case.required, case.forbidden), []),
        case.optimum(objective),
    )
    for limit in LIMITS:
        piece = as_stored(
            optima_work(Setting(case.k, limit, Options(), ()), [Ask(objective)], piece, goods)()
        )
        (at,) = piece.references.by_tau
        assert at.optimum.lo * (1 - 1e-9) <= truth <= at.optimum.hi * (1 + 1e-6)
        assert (piece.utility is None, piece.fairness is None) == (
            objective != "utility",
            objective == "utility",
        )
    assert at.optimum.optimal
    assert not piece.stopped


@pytest.mark.parametrize("seed", range(24))
def test_fixed_floors_are_resumed_from_looser_ones_and_from_their_own(seed):
    case, rng = random_case(seed), np.random.default_rng(seed)
    values = np.array([case.values(items)[1] for items in case.selections])
    if seed % 2:
        floors = values[rng.integers(len(values))] * rng.choice([0.7, 1, 1.1], values.shape[1])
        asks = checked_asks(min_g=dict(zip(case.instance.groups.tolist(), floors, strict=True)))
    else:
        asks = checked_asks(min_g=values.min(axis=1).max() * np.array([0.5, 0.9, 1, 1.05, 2]))
    goods = Goods(case.instance, Rules(None, case.required, case.forbidden), [])
    optima, pieces = None, {}
    for limit in LIMITS[:-1]:
        setting = Setting(case.k, limit, Options(), ())
        optima = as_stored(optima_work(setting, [Ask("utility")], optima, goods)())
        for ask in asks:
            earlier = [piece for own, piece in pieces.items() if own.tightness <= ask.tightness]
            pieces[ask] = as_stored(reference_work(setting, ask, optima, earlier, goods)())
            at = pieces[ask].reference
            allowed = (values >= np.array(ask.values or ask.value) * (1 - 1e-9)).all(axis=1)
            truth = case.scores[allowed, 0].max(initial=0)
            assert at.optimum.lo * (1 - 1e-9) <= truth <= at.optimum.hi * (1 + 1e-6)
            assert not (at.out_of_reach and allowed.any())
            assert limit < math.inf or (at.optimum.optimal and at.out_of_reach != allowed.any())
