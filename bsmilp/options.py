"""A method with its parameters, checked."""

import math
import numbers
from dataclasses import dataclass

from bsmilp.choices import METHODS, SOLVERS, checked_choice
from instances.errors import InputError


@dataclass(frozen=True)
class Options:
    """`solve` documents the fields."""

    method: str = "exact"
    solver: str = "highs"
    epsilon: float = 0.05
    theorem_size: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        checked_choice("method", self.method, METHODS)
        checked_choice("solver", self.solver, SOLVERS)
        if not (isinstance(self.epsilon, numbers.Real) and 0 < self.epsilon < 1):
            raise InputError(f"epsilon must be a number between 0 and 1, not {self.epsilon!r}")
        if not (isinstance(self.seed, numbers.Integral) and self.seed >= 0):
            raise InputError(f"seed must be a whole number, 0 or more, not {self.seed!r}")
        if self.theorem_size and self.method != "bsm-saturate":
            raise InputError(f"theorem_size applies to bsm-saturate only, not to {self.method}")


def check_mip_gap(mip_gap: float | None) -> None:
    number = isinstance(mip_gap, numbers.Real) and not isinstance(mip_gap, bool)
    if mip_gap is not None and not (number and 0 <= mip_gap < math.inf):
        raise InputError(f"mip_gap must be a share, 0 or more, such as 0.01 for 1%, not {mip_gap!r}")
