"""The algorithms as their pseudo-code has them: no laziness, and none of the product's code."""

import math

import numpy as np


def greedy(case, objective, size=None, fill=True):
    if hasattr(case, "allowed"):
        return limited_greedy(case, objective, fill)
    chosen = list(case.required)
    for current in (objective, lambda f, groups: f) if fill else (objective,):
        while len(chosen) < (size or case.k):
            before = current(*case.values(chosen))
            gains = {v: current(*case.values([*chosen, v])) - before for v in case.free if v not in chosen}
            best, noise = max(gains.values()), 1e-13 * before
            if best <= noise and current is objective:
                break
            chosen.append(next(v for v, gain in gains.items() if gain >= best * (1 - 1e-12) - noise))
    return chosen


def limited_greedy(case, objective, fill):
    """Under a budget or quotas. It leaves out the items without gain that a lower quota needs at the end."""
    objectives = (objective, lambda f, groups: f) if fill else (objective,)
    if case.budget is None:
        return grow(case, case.required, objectives)
    single = case.k is None and not case.quotas
    by_gain = grow(case, case.required, objectives, size=len(case.required) + 1 if single else math.inf)
    per_cost = grow(case, case.required, objectives, per_cost=True)
    for current in objectives:
        first, second = (current(*case.values(chosen)) for chosen in (per_cost, by_gain))
        if abs(first - second) > 1e-12 * first:
            return per_cost if first > second else by_gain
    return per_cost


def grow(case, start, objectives, per_cost=False, size=math.inf, among=None):
    chosen = list(start)
    for current in objectives:
        while len(chosen) < size:
            before = current(*case.values(chosen))
            items = [v for v in within_reach(case, chosen) if among is None or v in among]
            gains = {v: current(*case.values([*chosen, v])) - before for v in items}
            gains = {v: gain for v, gain in gains.items() if gain > 1e-13 * before}
            if per_cost:
                free = {v: gain for v, gain in gains.items() if case.costs[v] == 0}
                gains = free or {v: gain / case.costs[v] for v, gain in gains.items()}
            if not gains:
                break
            chosen.append(next(v for v, gain in gains.items() if gain >= max(gains.values()) * (1 - 1e-11)))
    return chosen


def within_reach(case, chosen):
    if hasattr(case, "allowed"):
        return case.within_reach(chosen)
    return [v for v in case.free if v not in chosen and len(chosen) < case.k]


def part(value, target):
    return 1.0 if value >= target * (1 - 1e-9) else value / target


def plain_greedy(case):
    return greedy(case, lambda f, groups: f)


def saturate(case):
    def probe(t):
        return greedy(case, lambda f, groups: sum(part(value, t) for value in groups))

    low, high = 0.0, case.score([*case.required, *case.free])[1]
    probes = [probe(high)]
    if part(case.score(probes[0])[1], high) == 1:
        return probes[0]
    while low < 0.999 * high and len(probes) < 40:
        t = (low + high) / 2
        probes.append(probe(t))
        low, high = (t, high) if part(case.score(probes[-1])[1], t) == 1 else (low, t)
    best = max(case.score(found)[1] for found in probes)
    return next(found for found in probes if case.score(found)[1] >= best * (1 - 1e-12))


def bsm_tsgreedy(case):
    s_f, s_g = plain_greedy(case), saturate(case)
    target = case.tau * case.score(s_g)[1]
    if target == 0:
        return s_f
    chosen = greedy(case, lambda f, groups: sum(part(value, target) for value in groups), fill=False)
    if part(case.score(chosen)[1], target) < 1:
        return s_g
    if not hasattr(case, "allowed"):
        return (chosen + [v for v in s_f if v not in chosen])[: case.k]
    for v in s_f:
        chosen += [v] * (v in case.within_reach(chosen))
    return grow(case, chosen, [lambda f, groups: f], per_cost=case.budget is not None)


def bisect(case, objective_at, enough, precision, size=None):
    low, high, best = 0.0, 1.0, None
    for _ in range(40):
        if (1 - precision) * high <= low:
            break
        objective = objective_at((low + high) / 2)
        found = greedy(case, objective, size)
        if objective(*case.values(found)) >= enough * (1 - 1e-12):
            low, best = (low + high) / 2, found
        else:
            high = (low + high) / 2
    return best or saturate(case)


def bsm_saturate(case, epsilon=0.05, theorem_size=False):
    s_f = plain_greedy(case)
    opt_f, target = case.score(s_f)[0], case.tau * case.score(saturate(case))[1]
    if target == 0:
        return s_f
    c = len(case.values([])[1])
    size = max(case.k, math.ceil(case.k * math.log(c / epsilon))) if theorem_size else 0
    size = min(len(case.required) + len(case.free), size)

    def objective_at(alpha):
        return lambda f, groups: part(f, alpha * opt_f) + sum(part(value, target) for value in groups) / c

    return bisect(case, objective_at, 2 * (1 - epsilon / c), epsilon, size)


def smsc(case):
    own = [case.values(greedy(case, lambda f, groups, i=i: groups[i]))[1][i] for i in (0, 1)]

    def objective_at(alpha):
        return lambda f, groups: part(groups[0], alpha * own[0]) + part(groups[1], case.tau * own[1])

    return bisect(case, objective_at, 2 * (1 - 1 / math.e), math.exp(-4))


def best_step(case, chosen, objective, among=None):
    """The item that gains most (under a budget, for its cost) and has room, or None if no such item gains."""
    grown = grow(case, chosen, [objective], case.budget is not None, len(chosen) + 1, among)
    return grown[-1] if len(grown) > len(chosen) else None


def filled(case, chosen):
    while (item := best_step(case, chosen, lambda f, groups: f)) is not None:
        chosen = [*chosen, item]
    return (
        chosen if hasattr(case, "allowed") else (chosen + [v for v in case.free if v not in chosen])[: case.k]
    )


def stochastic_greedy(case, epsilon=0.05, seed=0, most=None):
    rng, chosen, left = np.random.default_rng(seed), list(case.required), list(case.free)
    size = math.ceil(len(left) / max((most or case.k) - len(chosen), 1) * math.log(1 / epsilon))
    while left and len(chosen) < (most or case.k):
        sample = rng.choice(left, min(size, len(left)), replace=False).tolist()
        item = best_step(case, chosen, lambda f, groups: f, sample)
        chosen += [] if item is None else [item]
        left = [v for v in left if v not in (sample if item is None else [item])]
    return filled(case, chosen)


def myopic(case):
    first = None if case.required else best_step(case, [], lambda f, groups: f)
    chosen = list(case.required) if first is None else [first]
    while True:
        values = case.values(chosen)[1]
        steps = {i: best_step(case, chosen, lambda f, groups, i=i: groups[i]) for i in range(len(values))}
        hopeful = [i for i, item in steps.items() if item is not None]
        if not hopeful:
            return filled(case, chosen)
        least = min(values[i] for i in hopeful)
        chosen.append(steps[next(i for i in hopeful if values[i] <= least * (1 + 1e-12))])


def mwu(case, epsilon=0.05):
    c = len(case.values([])[1])
    weights, found, values, dual = np.ones(c), [], [], math.inf
    for _ in range(max(1, math.ceil(math.log(c) / epsilon**2))):
        found.append(greedy(case, lambda f, groups, w=weights: w @ groups / w.sum()))
        values.append(np.array(case.values(found[-1])[1]))
        dual, spread = min(dual, weights @ values[-1] / weights.sum()), np.ptp(values, axis=1).max()
        if dual - np.mean(values, axis=0).min() <= epsilon * min(dual, spread) + 1e-12 * dual:
            break
        weights = weights * (1 - epsilon * (values[-1] - values[-1].min()) / spread)
    for which in (1, 0):
        best = max(case.score(items)[which] for items in found)
        found = [items for items in found if case.score(items)[which] >= best * (1 - 1e-12)]
    return found[0]
