"""The warning for an answer that gains by leaving someone with no way to a site."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from instances.base.labels import some
from instances.benefits import LARGEST
from instances.errors import warn
from instances.instance import Instance


def warn_if_stranded(instance: Instance, selections: Callable[[], Iterable[Iterable[Hashable]]]) -> None:
    """Warn of the first such selection. A cutoff that the user gave says what stranding is to cost."""
    geometry = instance.geometry
    if geometry is None or geometry.cutoff_rule is None or geometry.user_points is not None:
        return
    for items in selections():
        selection = instance.indices_of(items)
        stranded = instance.users[geometry.stranded(selection) & instance.population.counted]
        if len(stranded) and selection:
            advice = (
                f"that costs only as much as the longest trip, {geometry.cutoff:,.6g}. To reach everyone "
                "first, use --reach-everyone (reach_everyone=True); --cutoff sets another cost"
                if geometry.cutoff_rule == LARGEST
                else "reaching everyone may take more sites than are allowed"
            )
            warn(
                f"the answer leaves out of reach users whom another site reaches ({some(stranded)}); {advice}"
            )
            return
