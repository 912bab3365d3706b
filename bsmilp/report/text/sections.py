"""The figures of a service, chosen and named for a reader."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bsmilp.methods.answers import QuotaUse
from bsmilp.report.text.amounts import aligned, amount, money, share
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.rules import standing
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment
from bsmilp.service.summary import Served
from bsmilp.service.tables import by_item
from instances.instance import Instance

_MOST_ROWS = 12
_MOST_SITES = 20


@dataclass(frozen=True)
class Section:
    """Columns of text by their headings, and what a reader must know of them."""

    columns: dict[str, list[str]]
    notes: list[str]

    def as_text(self) -> str:
        left = [
            place == 0 or name in ("name", "category", "items") for place, name in enumerate(self.columns)
        ]
        return "\n".join([aligned([list(self.columns), *self.rows], left), *self.notes])

    def as_html(self) -> str:
        def tagged(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        head = f"<thead><tr>{tagged('th', self.columns)}</tr></thead>"
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in self.rows)
        return f"<table>{head}<tbody>{body}</tbody></table>{tagged('p', self.notes)}"

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values(), strict=True))


def in_notebook(content: str) -> str:
    """MathJax would read a label between dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def figure_columns(assignment: Assignment, figures: pd.DataFrame) -> dict[str, list[str]]:
    """Coverage and distances as text. A column that would say nothing is left out."""
    instance, geometry, columns = assignment.instance, assignment.instance.geometry, {}
    unreachable = figures["unreachable"] if "unreachable" in figures else 0 * figures["people"]
    beyond_cutoff = figures["covered"] + unreachable < figures["people"] * (1 - 1e-12)
    if geometry is None or geometry.radius is not None or beyond_cutoff.any():
        columns["reached" if assignment.by_chance else "covered"] = [amount(n) for n in figures["covered"]]
        columns["share"] = [share(part) for part in figures["covered_share"]]
    if unreachable.any():
        columns["unreachable"] = [amount(people) for people in unreachable]
    for name in ("mean_distance", "largest_distance") if "mean_distance" in figures else ():
        columns[name.replace("_", " ")] = [Terms.of(instance).distance(value) for value in figures[name]]
    return columns


def column_notes(assignment: Assignment, headings: Iterable[str]) -> list[str]:
    instance, geometry, notes = assignment.instance, assignment.instance.geometry, []
    if geometry is not None and "covered" in headings:
        limit = geometry.cutoff if geometry.radius is None else geometry.radius
        notes.append(f"Covered means within {Terms.of(instance).reach(limit or 0)} of a selected site.")
    if "unreachable" in headings:
        notes.append("Distances leave out the unreachable, who have no way to any selected site.")
    if assignment.by_chance:
        notes.append("People reached are means over simulated cascades.")
    return notes


def overlap_notes(instance: Instance) -> list[str]:
    """Why the groups' people do not add up to everyone, where they do not."""
    people = instance.population
    if people.counts is None:
        return []
    spare = people.counts.sum(axis=1) - people.weights
    over, under = ((sign * spare > 1e-9 * people.weights).any() for sign in (1, -1))
    causes = ["overlap"] * int(over) + ["leave some people out"] * int(under)
    return [f"The groups {' and '.join(causes)}, so they need not add up to everyone."] if causes else []


def service_sections(service: Served) -> list[Section]:
    assignment, sites, names = service._assignment, service.sites, service.names
    sections = [group_section(assignment, service.groups, service.overall)]
    if assignment.distances is not None and sites is not None and len(sites):
        sections.append(site_section(assignment, sites))
    items, listed = by_item(assignment), len(sections[1].columns["site"]) if len(sections) > 1 else 0
    if names and listed < len(names):
        sections.append(item_section(items, len(items)))
    elif not (listed or items.empty):
        sections.append(item_section(items))
    return sections


def group_section(
    assignment: Assignment,
    groups: pd.DataFrame,
    overall: pd.Series[float],
    most_rows: int = _MOST_ROWS,
    more_columns: Mapping[str, Sequence[str]] | None = None,
) -> Section:
    """The worst-off groups first, then everyone. `more_columns` go by group, and end with everyone."""
    several = len(groups) > 1
    order = np.argsort(groups["mean_utility"].to_numpy(), kind="stable")[: most_rows if several else 0]
    shown = groups.iloc[order]
    figures = pd.DataFrame([*shown.to_numpy(), overall.to_numpy()], columns=groups.columns)
    utilities = [f"{value:.6g}" for value in figures["mean_utility"]]
    utilities[-1] = f"{'f' if several else 'f = g'} = {utilities[-1]}"
    if several:
        utilities[0] = f"g = {utilities[0]}"
    columns = {
        "group": [*map(printable, shown.index), "everyone"],
        **{name: [texts[at] for at in (*order, -1)] for name, texts in (more_columns or {}).items()},
        "people": [amount(people) for people in figures["people"]],
        **figure_columns(assignment, figures),
        "mean utility": utilities,
    }
    cut = [f"These are the {most_rows:,} worst off of {len(groups):,} groups."] * (len(groups) > most_rows)
    return Section(columns, cut + overlap_notes(assignment.instance) + column_notes(assignment, columns))


def site_section(assignment: Assignment, sites: pd.DataFrame, most_rows: int = _MOST_SITES) -> Section:
    """The busiest sites first."""
    shown = sites.sort_values("people", ascending=False, kind="stable").head(most_rows)
    columns = {
        "site": [printable(site) for site in shown.index],
        **_mark_columns(shown),
        "serves" if assignment.distances is None else "nearest for": [
            amount(people) for people in shown["people"]
        ],
        **figure_columns(assignment, shown),
    }
    cut = [f"These are the {most_rows:,} busiest of {len(sites):,} sites."] * (len(sites) > most_rows)
    return Section(columns, cut)


def item_section(items: pd.DataFrame, most_rows: int = _MOST_SITES) -> Section:
    shown = items.head(most_rows)
    cut = [f"These are the first {most_rows:,} of {len(items):,} items."] * (len(items) > most_rows)
    return Section({"item": [*map(printable, shown.index)], **_mark_columns(shown)}, cut)


def quota_section(quotas: Sequence[QuotaUse], most_rows: int) -> Section:
    """Those that are broken come first, and then those that bind."""
    shown = sorted(quotas, key=lambda quota: (standing(quota) != "broken", not quota.binds))[:most_rows]
    columns = {
        "quota": [printable(quota.name) for quota in shown],
        "at least": [f"{quota.at_least:,}" if quota.at_least else "-" for quota in shown],
        "at most": ["-" if quota.at_most is None else f"{quota.at_most:,}" for quota in shown],
        "selected": [f"{quota.count:,}" for quota in shown],
        "binds": [standing(quota) or "no" for quota in shown],
    }
    cut = [f"These are {most_rows:,} of {len(quotas):,} quotas."] * (len(quotas) > most_rows)
    return Section(columns, [*cut, "A quota binds where the selection is at its limit."])


def _mark_columns(items: pd.DataFrame) -> dict[str, list[str]]:
    texts: dict[str, Callable[[Any], str]] = {
        "name": printable,
        "category": lambda category: "-" if category is None else printable(category),
        "cost": money,
    }
    return {name: [*map(text, items[name])] for name, text in texts.items() if name in items}
