"""Users so heavy that any better selection gives them their best benefit.

Such a user swamps the subgradient's steps, and the margins for rounding. So only as many of their people are
kept as make any worse benefit miss the target. The rest are granted their best, which can only overstate.
"""

from __future__ import annotations

import numpy as np

from approx.base.user_lists import UserLists
from instances.base.arrays import Floats

_NEAR = 1e-5
"""Lightening weakens a bound, so a target must be within this share of its ceiling."""


def lightened(lists: UserLists, targets: Floats, ceiling: Floats) -> tuple[UserLists, Floats]:
    """The lists with fewer people, and what the others are granted in each level."""
    granted = np.zeros(len(targets))
    if not (near := (targets > 0) & (ceiling - targets <= _NEAR * ceiling)).any():
        return lists, granted
    users = np.arange(len(lists.weights))
    owners, best, second = np.repeat(users, np.diff(lists.starts)), lists.rest.copy(), lists.rest.copy()
    np.maximum.at(best, owners, lists.benefits)
    np.maximum.at(second, owners, np.where(lists.benefits < best[owners], lists.benefits, 0.0))

    # An entry for each user in everyone's level, then one for each member of a group.
    starts, groups, people = lists.members
    who, level = np.append(users, np.repeat(users, np.diff(starts))), np.full(len(users), len(targets) - 1)
    level, people = np.append(level, groups), np.append(lists.weights, people)
    slack = np.where(near, np.maximum(ceiling - targets, 0), np.inf)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        kept = np.fmin(people, np.floor(2 * slack[level] / (best - second)[who]) + 1)
    np.add.at(granted, level, (people - kept) * best[who])
    members = lists.members._replace(people=kept[len(users) :])
    return lists._replace(weights=kept[: len(users)], members=members), granted
