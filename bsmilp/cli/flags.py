"""The flags that several commands share."""

from typing import Annotated, Any

from typer import Option

from bsmilp.base.by_group import parsed_per_group
from bsmilp.base.choices import OBJECTIVES, SOLVERS
from bsmilp.base.options import DEFAULT_TAU, Fairness


def out_flag(text: str) -> Any:
    return Option("--out", metavar="PATH", help=text, show_default=False)


def time_limit_flag(text: str) -> Any:
    return Option("--time-limit", metavar="SECONDS", help=text)


def items_flag(name: str, text: str) -> Any:
    return Option(name, metavar="A,B", help=text, show_default=False)


def group_floors(min_g: list[str] | None, max_group_distance: list[str] | None) -> dict[str, Any]:
    """The keywords of these two flags."""
    return {
        "min_g": parsed_per_group("--min-g", min_g),
        "max_group_distance": parsed_per_group("--max-group-distance", max_group_distance),
    }


def fairness(
    tau: float | None, min_g: list[str] | None, max_group_distance: list[str] | None, stretch: float | None
) -> Fairness:
    return Fairness(
        DEFAULT_TAU if tau is None else tau, **group_floors(min_g, max_group_distance), stretch=stretch
    )


_BY_GROUP = "Repeat it to give groups their own; a bare number is then for the rest."

K = Annotated[
    int | None,
    Option("-k", "--k", metavar="K", help="How many items to choose; with a budget or quotas, the most."),
]
Tau = Annotated[
    float | None,
    Option(
        "--tau", metavar="T", help="The share of the best possible g that every group must get. Default: 0.8."
    ),
]
MinG = Annotated[
    list[str] | None,
    Option(
        "--min-g",
        metavar="[GROUP=]G",
        help=f"The least mean utility of every group; with a radius, a share. {_BY_GROUP}",
    ),
]
MaxGroupDistance = Annotated[
    list[str] | None,
    Option(
        "--max-group-distance",
        metavar="[GROUP=]D",
        help=f"The longest mean distance of any group. {_BY_GROUP}",
    ),
]
Stretch = Annotated[
    float | None,
    Option(
        "--stretch",
        metavar="S",
        help="That distance, as a multiple of the least possible for the worst group.",
    ),
]
Objective = Annotated[
    str,
    Option(
        "--objective",
        metavar="NAME",
        help=f"{', '.join(OBJECTIVES)}: the best f under the floor on g, the best f, or the best g.",
    ),
]
Solver = Annotated[str, Option("--solver", metavar="NAME", help=f"For ILPs: {', '.join(SOLVERS)}.")]
MipGap = Annotated[
    float | None,
    Option("--mip-gap", metavar="SHARE", help="Stop once the answer is certified within this, as 0.01."),
]
Threads = Annotated[
    int | None, Option("--threads", metavar="N", help="The most threads to use. Default: one a core.")
]
Epsilon = Annotated[
    float, Option("--epsilon", metavar="E", help="The accuracy of bsm-saturate, stochastic-greedy and mwu.")
]
TheoremSize = Annotated[
    bool, Option("--theorem-size", help="Let bsm-saturate take the larger size that its guarantee needs.")
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Seeds bsm-polish and stochastic-greedy.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
