"""What `solve`, `fewest` and `evaluate` all say of a selection."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from bsmilp.base.options import DEFAULT_TAU
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import FIGURES, Output
from instances.errors import InputError

if TYPE_CHECKING:
    from bsmilp.frontiers import Frontier
    from bsmilp.plans import Plans
    from bsmilp.results import Evaluation
    from bsmilp.services import Service
    from instances.instance import Instance

OUT_HELP = (
    "A folder for all files, or one file: .html (page with a map), .json (result), .csv or .xlsx (each "
    "user's site), .geojson (for a GIS), .png (map)."
)


def check_drawable(instance: Instance, out: Destination | None, figures: Sequence[str] = FIGURES) -> None:
    """Refuse, before any long work, a map that cannot be made. The suffixes `figures` ask for one."""
    if out is not None and out.suffix in (*figures, ".geojson"):
        from bsmilp.report.figures.selection import obstacle
        from bsmilp.report.plan.geojson import geojson_obstacle

        if reason := (geojson_obstacle if out.suffix == ".geojson" else obstacle)(instance):
            raise InputError(reason)


def plans_of(
    instance: Instance, found: Evaluation | Frontier, tau: float = DEFAULT_TAU
) -> Callable[[], Plans]:
    def plans() -> Plans:
        from bsmilp.plans import Plans

        return Plans(instance, found, tau)

    return plans


def selection_output(
    instance: Instance, found: Evaluation, service: Service, record: Mapping[str, Any], more: str = ""
) -> Output:
    """`more` is printed last."""
    from bsmilp.report.figures.selection import obstacle, plot_assignment

    tables = {"assignments": lambda: service.assignments, "by_group": lambda: service.groups}
    if (sites := service.sites) is not None:
        tables["by_site"] = lambda: sites
    figures = {} if obstacle(instance) else {"map": partial(plot_assignment, service._assignment)}
    return Output(
        lambda: f"{found!r}\n\n{service!r}\n\n{more}".rstrip(),
        lambda: {**record, "service": service.to_dict()},
        tables,
        figures,
        plans_of(instance, found),
    )
