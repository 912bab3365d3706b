"""One plan, or a frontier's, as an HTML page that loads nothing from outside."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from bsmilp.methods.answers import Scored
from bsmilp.report.figures.selection import obstacle
from bsmilp.report.plan import sentences
from bsmilp.report.plan.map_data import map_data
from bsmilp.report.rendering import rendered
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.floors import own_floors
from bsmilp.report.text.results import Rows, understood_lines
from bsmilp.report.text.sections import Section, group_section, item_section, quota_section, site_section
from bsmilp.report.text.terms import Terms
from bsmilp.service.summary import Served
from bsmilp.service.tables import by_item

_MOST_ROWS = 40_000
"""Of each kind of table, over all plans."""
_MOST_ROWS_A_TABLE = 1000
_MOST_USERS_DRAWN = 250_000


@dataclass(frozen=True)
class Plan:
    """`verdict` says what is proven of it, and `rows` are the printed answer."""

    service: Served
    found: Scored
    verdict: Sequence[str] = ()
    rows: Rows = field(default_factory=list)


def plan_html(title: str, plans: Sequence[Plan], first: int = 0) -> str:
    """`first` is the plan that shows when the page opens."""
    assignments = [plan.service._assignment for plan in plans]
    instance, geometry = assignments[0].instance, assignments[0].instance.geometry
    reason = obstacle(instance)
    if instance.n_users > _MOST_USERS_DRAWN:
        reason = reason or f"a page draws at most {_MOST_USERS_DRAWN:,} users"
    note = "A dot's area shows its people." * (geometry is None or geometry.user_shapes is None)
    if geometry is not None and geometry.user_points is not None and geometry.user_points.shape[1] > 2:
        note += (
            " Points lie on their first two principal components, where distances look shorter than they are."
        )
    most = max(10, min(_MOST_ROWS_A_TABLE, _MOST_ROWS // len(plans)))
    return rendered(
        "plan.html",
        ("page.css", "plan.css"),
        "plan.js",
        title=printable(title),
        noun=sentences.noun(assignments[0]),
        plans=[_shown(plan, plans[0], most) for plan in plans],
        first=first,
        understood=understood_lines(instance.understood),
        map=None if reason else map_data(assignments),
        map_note=reason or note,
    )


def _floor_columns(found: Scored, terms: Terms) -> dict[str, list[str]]:
    """For each group, and then for everyone. There are none unless floors were given by group."""
    floors, below = own_floors(found, terms), set(found.groups_below_floor or ())
    met = {group: "no" if group in below else "yes" for group in floors}
    columns = {"needs": floors, "met": met} if floors else {}
    return {
        name: [*(own.get(group, "–") for group in found.group_values), "–"] for name, own in columns.items()
    }


def _shown(plan: Plan, first: Plan, most_rows: int) -> dict[str, Any]:
    service, own, base = plan.service, plan.service._assignment, first.service._assignment
    groups, said = service.groups, sentences.worst_group(own)
    more = _floor_columns(plan.found, Terms.of(own.instance))
    if plan is not first:
        said += sentences.against_first(own, base)
        more |= {"against plan 1": sentences.changes_by_group(own, base)}
    sites: Section = item_section(by_item(own), max(most_rows, len(service.items)))
    if service.sites is not None and len(service.sites):
        sites = site_section(own, service.sites, most_rows)
    by_group = group_section(own, groups, service.overall, most_rows, more)
    if Terms.of(own.instance).known:  # the other columns say the same in people or distances
        del by_group.columns["mean utility"]
    return {
        "headline": sentences.headline(own),
        "sentences": [*said, *plan.verdict],
        "groups": by_group,
        "sites": sites,
        "quotas": quota_section(plan.found.quotas, most_rows),
        "rows": plan.rows,
    }
