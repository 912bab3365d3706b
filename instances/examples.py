"""Instances that need no file."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from importlib import resources
from typing import Any

import numpy as np

from instances.base.labels import as_index
from instances.base.suggestions import did_you_mean
from instances.coverage import Coverage
from instances.errors import InputError
from instances.generators import gaussian_blobs, inapproximable, stochastic_block_model
from instances.graphs import Graph
from instances.instance import Instance


def _paper() -> Coverage:
    covers = {"v1": (11, 12, 13, 14, 15), "v2": (16, 17, 18, 19), "v3": (16, 19, 21), "v4": (22, 23)}
    groups = {f"u{user}": f"U{user // 10}" for user in (*range(11, 20), 21, 22, 23)}
    return Coverage.from_sets(
        {item: [f"u{user}" for user in users] for item, users in covers.items()}, groups
    )


def _karate() -> Coverage:
    text = (resources.files("instances") / "data" / "karate.txt").read_text("utf-8")
    rows = [line.split(";") for line in text.splitlines() if not line.startswith("#")]
    edges = [(int(member), int(friend)) for member, _, friends in rows for friend in friends.split()]
    sources, targets = np.array(edges, np.int32).T.copy()
    clubs = {"club": [club for _, club, _ in rows]}
    return Coverage.from_graph(
        Graph(as_index(range(len(rows))), sources, targets, False, None, clubs), "club"
    )


EXAMPLES: Mapping[str, Callable[..., Instance]] = {
    "paper": _paper,
    "karate": _karate,
    "sbm": stochastic_block_model,
    "blobs": gaussian_blobs,
    "inapproximable": inapproximable,
}


def example(name: str, **parameters: Any) -> Instance:
    """An instance that needs no file.

    Parameters
    ----------
    name
        "paper" is the paper's Example 1, and "karate" is coverage on Zachary's karate club, with the two
        clubs as groups. "sbm", "blobs" and "inapproximable" call `stochastic_block_model`,
        `gaussian_blobs` and `inapproximable`.
    **parameters
        Passed to the generator.
    """
    if not isinstance(name, str) or name not in EXAMPLES:
        hint = did_you_mean(name, EXAMPLES) or f"; choose from {', '.join(EXAMPLES)}"
        raise InputError(f"unknown example {name!r}{hint}")
    known = inspect.signature(EXAMPLES[name]).parameters
    for parameter in parameters:
        if parameter not in known:
            hint = did_you_mean(parameter, known) or f"; it takes {', '.join(known) or 'none'}"
            raise InputError(f"the example {name!r} has no parameter {parameter!r}{hint}")
    instance = EXAMPLES[name](**parameters)
    given = ", ".join(f"{parameter}={value}" for parameter, value in parameters.items())
    instance.data_name = name + f" ({given})" * bool(given)
    return instance
