import math

import pytest

from bsmilp.base.options import Options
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
        optima = as_stored(optima_work(setting, optima, goods)())
        for tau in taus:
            earlier = [piece for at, piece in pieces.items() if at <= tau]
            pieces[tau] = as_stored(reference_work(setting, tau, optima, earlier, goods)())
        known = [optima.references.opt_f, optima.references.opt_g]
        known += [piece.reference.optimum for piece in pieces.values()]
        truths = [case.optimum("utility"), case.optimum("fairness"), *(case.optimum("bsm", t) for t in taus)]
        for interval, truth, (lo, hi) in zip(known, truths, before, strict=True):
            assert lo * (1 - 1e-6) <= interval.lo <= truth * (1 + 1e-9)
            assert truth * (1 - 1e-6) <= interval.hi <= hi * (1 + 1e-6)
            assert interval.optimal or limit < math.inf
        before = [(interval.lo, interval.hi) for interval in known]
