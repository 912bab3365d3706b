"""The interface between a utility model and the algorithms.

A *level* is a weighted sum of utilities. There are c + 1 of them: one for each group, then one for everyone.
Levels are sums, not means, so that whole-number data stays exact.
"""

import functools
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from numba.extending import overload
from numpy.typing import NDArray

from instances.base.arrays import Floats
from instances.kernels.jit import OPTIONS, compiled

State = NDArray[Any]
"""What a layout remembers of a selection. All zeros is the empty selection."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Layout(Protocol):
    """Marginal gains of a monotone submodular utility.

    A NamedTuple of arrays is compiled into the kernels that use it. Any other class runs as Python.
    """

    def empty_state(self) -> State: ...

    def cost(self) -> int:
        """Roughly how many operations one call of `gains` takes."""

    def add(self, state: State, item: int) -> None:
        """Put the item into the selection that `state` stands for."""

    def gains(self, state: State, item: int, out: Floats) -> None:
        """Write how much each level would rise with the item."""


def add_item(self: Layout, state: State, item: int) -> None:
    """`Layout.add`, in a form that kernels can call."""
    self.add(state, item)


def item_gains(self: Layout, state: State, item: int, out: Floats) -> None:
    """`Layout.gains`, in a form that kernels can call."""
    self.gains(state, item, out)


def _compile_add(self: Any, state: Any, item: Any) -> Any:
    return self.instance_class.add


def _compile_gains(self: Any, state: Any, item: Any, out: Any) -> Any:
    return self.instance_class.gains


overload(add_item, jit_options={"_nrt": False, **OPTIONS}, strict=False)(_compile_add)
overload(item_gains, jit_options={"_nrt": False, **OPTIONS}, strict=False)(_compile_gains)


def over_layouts(function: _Function) -> _Function:
    """Compile a function of a layout for the layouts that allow it, and run it as Python for the rest."""
    fast = compiled(function)

    @functools.wraps(function)
    def run(layout: Layout, *arguments: Any) -> Any:
        return (fast if isinstance(layout, tuple) else function)(layout, *arguments)

    return cast(_Function, run)
