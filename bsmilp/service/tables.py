"""An assignment as tables: summed over any division of the users, or a row a user."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from bsmilp.service.assignment import NO_SITE, Assignment
from instances.base.arrays import Floats
from instances.base.labels import Labels


def totals(assignment: Assignment, people_in: sparse.csr_array[Any], parts: Labels) -> pd.DataFrame:
    """People, coverage and distances in each part. `people_in` is users × parts, and parts may overlap."""
    entries = people_in.tocoo()
    users, part_of, weights = entries.row, entries.col, entries.data

    def total(values: Floats) -> Floats:
        return np.bincount(part_of, values, len(parts)).astype(np.float64)

    people, covered = total(weights), total(weights * assignment.covered[users])
    columns = {"people": people, "covered": covered, "covered_share": _ratio(covered, people)}
    if assignment.distances is not None:
        distances = assignment.distances[users]
        counted = np.isfinite(distances) & (weights > 0)
        largest = np.full(len(parts), np.nan)
        np.fmax.at(largest, part_of[counted], distances[counted])
        columns |= {
            "unreachable": total(weights * ~counted),
            "mean_distance": _ratio(
                total(weights * np.where(counted, distances, 0)), total(weights * counted)
            ),
            "largest_distance": largest,
        }
    return pd.DataFrame(columns, index=parts)


def by_site(assignment: Assignment) -> pd.DataFrame | None:
    """The totals over the users of each selected site."""
    if assignment.sites is None:
        return None
    instance, chosen = assignment.instance, list(assignment.selection)
    served = np.flatnonzero(assignment.sites != NO_SITE)
    entries = instance.population.weights[served], (served, assignment.sites[served])
    people_at = sparse.csr_array(entries, (instance.n_users, instance.n_items))[:, chosen]
    table = totals(assignment, people_at, instance.items[chosen].rename("site"))
    return pd.concat([by_item(assignment), table.drop(columns="unreachable", errors="ignore")], axis=1)


def by_item(assignment: Assignment) -> pd.DataFrame:
    """Each selected item's name, category and cost, as far as the instance has them."""
    marks, chosen = assignment.instance.marks, list(assignment.selection)
    table = pd.DataFrame(index=assignment.instance.items[chosen].rename("site"))
    if marks.names:
        table["name"] = [marks.names[item] for item in chosen]
    if marks.categories:
        table["category"] = pd.Series([marks.categories[item] for item in chosen], table.index, object)
    if marks.costs is not None:
        table["cost"] = np.array([marks.costs[item] for item in chosen], np.float64)
    return table


def by_user(assignment: Assignment) -> pd.DataFrame:
    instance, population = assignment.instance, assignment.instance.population
    columns: dict[str, Any] = {}
    if (group_of := population.shown_group_of) is not None:
        names = population.groups.to_numpy()
        columns["group"] = (names if group_of.min() >= 0 else np.append(names, np.array([None])))[group_of]
    columns["people"] = population.weights
    if assignment.sites is not None:
        # As objects, so that a missing site does not turn whole-number labels into floats.
        labels = np.append(instance.items.to_numpy(object), np.array([None]))
        columns["site"] = pd.Series(labels[assignment.sites], instance.users, object)
        if instance.marks.names:
            names = np.array([*instance.marks.names, None], object)
            columns["site_name"] = pd.Series(names[assignment.sites], instance.users, object)
    if assignment.distances is not None:
        columns["distance"] = assignment.distances
    if not assignment.by_chance:
        columns["covered"] = assignment.covered > 0
    return pd.DataFrame(columns | {"utility": assignment.utilities}, instance.users).rename_axis("user")


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)
