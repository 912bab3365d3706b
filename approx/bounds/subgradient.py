"""The kernel of the Lagrangian relaxation.

For any θ_u, a user's utility is at most θ_u + Σ_{v in S} max(b_uv − θ_u, 0). Weigh the levels with any prices
p ≥ 0, and the right-hand side becomes a constant plus a profit for each item, which `most_profit` bounds over
the allowed selections. If even that is below p·targets, none reaches the targets. Deflected subgradient steps
on θ and p lower the bound toward that of the linear program. The constants below affect only how fast.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.base.user_lists import FREE, IN, OUT, Fixings, ShortLists
from approx.constraints.knapsack import ROUNDING, Choice, most_profit
from approx.constraints.prices import PriceBasis
from instances.base.arrays import Floats, Ints
from instances.kernels.jit import compiled, portable

_ROUNDING_A_USER = 3e-16  # the errors of equal terms add up, and pass ROUNDING at about a million users

# The rest trade speed against zigzagging. Set on the paper's instances and p-median problems.
_NEW_SLOPE, _LEAST_NEW_SLOPE = 0.2, 0.02  # a low step size shows zigzagging, which a longer memory damps
_NEW_USAGE = 0.05
"""The latest step's weight in an item's usage: more forgets sooner, and is noisier."""
_PRICE_SPEED = 10.0
"""How much faster the groups' prices move than the users' θ."""
_PRICE_LIFT = 0.3
"""Prices move in proportion to themselves, so without this one at 0 would stay there."""
_OVERSHOOT = 0.3
"""A step aims this share of the gap below the incumbent, or steps would vanish near it."""
_PATIENCE = 10
"""Steps without a better bound before the step size falls: more is slower, and goes further."""


class Aim(NamedTuple):
    """For each level: its target, its floor, its weight, and that weight again if its mean is maximised."""

    targets: Floats
    floors: Floats
    weights: Floats
    counted: Floats
    whole: bool
    """Then a settled level less its target is exact, so a heavy user who is settled adds no margin."""


class Multipliers(NamedTuple):
    """θ for each user, a price for each level, and how often each item was chosen of late."""

    theta: Floats
    prices: Floats
    usage: Floats

    def copy(self) -> Multipliers:
        return Multipliers(*(array.copy() for array in self))


@compiled
def descend_dual(
    short: ShortLists,
    aim: Aim,
    point: Multipliers,
    fixings: Fixings,
    basis: PriceBasis | None,
    found: Ints,
    steps: int,
    step_size: float,
) -> tuple[float, float, int, int]:
    """Move `point` to the best of `steps` steps, and fix the items that it decides.

    `found` has a place for each open slot, and gets any free items that turn up to reach the targets.
    Returns the least bound (minus infinity if the targets are out of reach), the step size to go on with,
    the work done, and how many items were found, or -1.
    """
    m, n, levels, slots = len(short.users), len(short.free_items), len(aim.targets), len(found)
    theta, theta_way, slope, served = np.empty(m), np.zeros(m), np.empty(m), np.empty(m)
    prices, price_way, price_step = point.prices.copy(), np.zeros(levels), np.empty(levels)
    reached, attained, profits = np.empty(levels), np.empty(levels), np.empty(n)
    choice = Choice(np.arange(n), np.empty(n), np.empty(n))
    worth, relaxed = np.empty(m), np.empty(m)
    spread = _start(short, point.theta, theta, worth)
    bound, best_excess, stalled, work = np.inf, np.inf, 0, 0

    for step in range(steps):
        _price_users(short, prices, worth)
        lead, size, entries = _profits(short, aim, theta, prices, worth, profits)
        profit, count, spent = most_profit(basis, profits, slots, choice)
        work += 2 * entries + 16 * m + 4 * len(short.member_rows) + 20 * levels + 10 * n + spent
        margin = ROUNDING + _ROUNDING_A_USER * max(m, len(short.member_rows))
        size, asked = size + max(profit, 0.0), dot(prices, aim.targets)
        excess = lead + profit + margin * size + (0.0 if aim.whole else ROUNDING * asked)
        if excess < 0 or not _fix(short, choice.margins, excess, fixings):
            return -np.inf, step_size, work, -1
        if excess == np.inf:
            break
        owed = dot(prices, aim.floors) * (1 - ROUNDING)
        total = excess + asked * (1 + ROUNDING * aim.whole)
        bound = min(bound, (total - owed) / dot(prices, aim.counted))

        if excess < best_excess:
            best_excess, stalled, step_size = excess, 0, min(step_size * 1.05, 2.0)
            for row in range(m):
                point.theta[short.users[row]] = theta[row]
            for level in range(levels):
                point.prices[level] = prices[level]
        else:
            stalled += 1
            step_size *= 0.7 if stalled % _PATIENCE == 0 else 1.0
        for index, item in enumerate(short.free_items):
            point.usage[item] += max(_NEW_USAGE, 1 / (step + 1)) * (choice.shares[index] - point.usage[item])

        chosen = choice.order[:count]
        if _slopes(short, aim, theta, chosen, choice.shares, slope, served, relaxed, reached, attained):
            count = 0
            for index in chosen:
                if choice.shares[index] == 1 and count < slots:
                    found[count], count = short.free_items[index], count + 1
            return bound, step_size, work, count
        blend = max(min(_NEW_SLOPE, max(2 * step_size, _LEAST_NEW_SLOPE)), 1 / (step + 1))
        norm = _turn_theta(short, theta, worth, slope, blend, theta_way)
        norm += _turn_prices(aim, prices, reached, spread, blend, price_way, price_step)
        if norm > 1e-14:
            length = step_size * (excess + _OVERSHOOT * best_excess + 4 * ROUNDING * size) / norm
            _move(short, aim, theta, theta_way, prices, price_step, min(length, spread), spread)
    return bound, step_size, work, -1


@portable
def _start(short: ShortLists, given: Floats, theta: Floats, ranges: Floats) -> float:
    """Bring each θ into the range of its short list. Returns the mean range, the unit for steps in price."""
    spread = weight = 1e-300
    for row in range(len(theta)):
        top = short.benefits[short.starts[row]]
        theta[row] = min(max(given[short.users[row]], short.lowest[row]), top)
        ranges[row] = top - max(short.lowest[row], 0.0)
        spread += short.weights[row] * ranges[row]
        weight += short.weights[row]
    for member in range(len(short.member_rows)):
        spread += short.member_people[member] * ranges[short.member_rows[member]]
        weight += short.member_people[member]
    return spread / weight


@portable
def _price_users(short: ShortLists, prices: Floats, worth: Floats) -> None:
    """What a unit of each user's utility adds to p·levels."""
    for row in range(len(worth)):
        worth[row] = short.weights[row] * prices[-1]
    for member in range(len(short.member_rows)):
        worth[short.member_rows[member]] += short.member_people[member] * prices[short.member_groups[member]]


@portable
def _profits(
    short: ShortLists, aim: Aim, theta: Floats, prices: Floats, worths: Floats, profits: Floats
) -> tuple[float, float, int]:
    """Set the profits. Returns the constant less p·targets, the size of its terms, and the entries used."""
    total, size, entries = 0.0, 0.0, 0
    for level in range(len(prices)):
        lead = short.settled[level] - aim.targets[level]
        total += prices[level] * lead
        size += prices[level] * (abs(lead) if aim.whole else short.settled[level])
    for item in range(len(profits)):
        profits[item] = 0.0
    for row in range(len(theta)):
        worth, own = worths[row], theta[row]
        total += worth * own
        size += worth * abs(own)
        if worth > 0:
            for entry in range(short.starts[row], short.starts[row + 1]):
                surplus = short.benefits[entry] - own
                if surplus <= 0:
                    break
                profits[short.items[entry]] += worth * surplus
                entries += 1
    return total, size, entries


@portable
def _fix(short: ShortLists, margins: Floats, excess: float, fixings: Fixings) -> bool:
    """Fix each item whose margin is more than the excess. False if that undoes an earlier fixing."""
    for index, item in enumerate(short.free_items):
        if abs(margins[index]) > excess:
            verdict = IN if margins[index] > 0 else OUT
            if fixings[item] != FREE and fixings[item] != verdict:
                return False
            fixings[item] = verdict
    return True


@portable
def _slopes(
    short: ShortLists,
    aim: Aim,
    theta: Floats,
    chosen: Ints,
    shares: Floats,
    slope: Floats,
    served: Floats,
    relaxed: Floats,
    reached: Floats,
    attained: Floats,
) -> bool:
    """Find the slope in each θ and each group's relaxed level. Whether the whole items meet the targets."""
    for row in range(len(theta)):
        slope[row], served[row], relaxed[row] = 1.0, short.sure[row], theta[row]
    for level in range(len(reached)):
        reached[level] = attained[level] = short.settled[level]
    for item in chosen:
        share = shares[item]
        for entry in range(short.item_starts[item], short.item_starts[item + 1]):
            row, benefit = short.item_users[entry], short.item_benefits[entry]
            served[row] = max(served[row], benefit if share == 1 else 0.0)
            slope[row] -= share * (benefit >= theta[row])
            relaxed[row] += share * max(benefit - theta[row], 0.0)
    for member in range(len(short.member_rows)):
        row, group = short.member_rows[member], short.member_groups[member]
        reached[group] += short.member_people[member] * relaxed[row]
        attained[group] += short.member_people[member] * served[row]
    everyone = 0.0
    for row in range(len(theta)):
        everyone += short.weights[row] * served[row]
    attained[-1] += everyone
    met = True
    for level in range(len(attained)):
        met &= attained[level] >= aim.targets[level]
    return met


@portable
def _turn_theta(
    short: ShortLists, theta: Floats, worth: Floats, slope: Floats, blend: float, way: Floats
) -> float:
    """Blend the slope into the way. Returns how fast the bound falls along it."""
    norm = 0.0
    for row in range(len(theta)):
        way[row] += blend * (slope[row] - way[row])
        top = short.benefits[short.starts[row]]
        if theta[row] > short.lowest[row] if way[row] > 0 else theta[row] < top:
            norm += worth[row] * way[row] * way[row]
    return norm


@portable
def _turn_prices(
    aim: Aim, prices: Floats, reached: Floats, spread: float, blend: float, way: Floats, step: Floats
) -> float:
    """Likewise for the groups' shares (price times weight), where a larger share moves faster."""
    groups, centre, total = len(prices) - 1, 0.0, 0.0
    for group in range(groups):
        surplus = (reached[group] - aim.targets[group]) / (aim.weights[group] * spread)
        way[group] += blend * (surplus - way[group])
        step[group] = prices[group] * aim.weights[group] + _PRICE_LIFT / len(prices)
        centre += way[group] * step[group]
        total += step[group]
    centre = centre / total if aim.counted[-1] == 0 else 0.0  # for g, the shares keep their sum
    norm = 0.0
    for group in range(groups):
        slope = way[group] - centre
        moves = aim.targets[group] > 0 and (slope < 0 or prices[group] > 0)
        step[group] *= _PRICE_SPEED * slope if moves else 0.0
        norm += step[group] * slope
    return norm


@portable
def _move(
    short: ShortLists,
    aim: Aim,
    theta: Floats,
    theta_way: Floats,
    prices: Floats,
    price_step: Floats,
    length: float,
    spread: float,
) -> None:
    for row in range(len(theta)):
        moved = theta[row] - length * theta_way[row]
        theta[row] = min(max(moved, short.lowest[row]), short.benefits[short.starts[row]])
    for group in range(len(prices) - 1):
        prices[group] = max(prices[group] - length / spread * price_step[group] / aim.weights[group], 0.0)
    unit = dot(prices, aim.counted)
    for level in range(len(prices)):
        prices[level] = prices[level] / unit if unit > 0 else 1 / aim.weights[-1] * (aim.counted[level] > 0)


@portable
def dot(left: Floats, right: Floats) -> float:
    """In one order of summing on every machine, which BLAS does not promise."""
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total
