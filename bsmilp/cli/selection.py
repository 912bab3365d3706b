"""What `solve` and `evaluate` both say of a selection."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from bsmilp.cli.answer import FIGURES, Answer
from bsmilp.cli.destination import Destination
from instances.errors import InputError

if TYPE_CHECKING:
    from bsmilp.service.summary import Service
    from instances.instance import Instance

OUT_HELP = (
    "A folder for all files, or one file: .json (result), .csv or .xlsx (each user's site), .png (map)."
)


def check_drawable(instance: Instance, out: Destination | None) -> None:
    if out is not None and out.suffix in FIGURES:
        from bsmilp.service.drawing import obstacle

        if reason := obstacle(instance):
            raise InputError(reason)


def selection_answer(
    instance: Instance, service: Service, text: Callable[[], str], record: Callable[[], Mapping[str, Any]]
) -> Answer:
    from bsmilp.service.drawing import obstacle, plot_assignment

    tables = {"assignments": lambda: service.assignments, "by_group": lambda: service.groups}
    if (sites := service.sites) is not None:
        tables["by_site"] = lambda: sites
    figures = {} if obstacle(instance) else {"map": partial(plot_assignment, service._assignment)}
    return Answer(text, lambda: {**record(), "service": service.to_dict()}, tables, figures)
