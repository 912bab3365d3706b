"""The paper's instances, as sources over its authors' data folder."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from instances.base.suggestions import did_you_mean
from instances.errors import InputError
from instances.sources.loading import read
from instances.sources.source import Source

if TYPE_CHECKING:
    from instances.instance import Instance


@dataclass(frozen=True)
class PaperInstance:
    """A source with paths inside the data folder, and the k of the paper's τ sweep, if it has one."""

    source: Source
    k: int | None


def _graph(edges: str, groups: str, k: int, p: float | None = None) -> PaperInstance:
    return PaperInstance(Source(graph=edges, groups=groups, influence=p), k)


def _random(stem: str, p: float | None = None) -> PaperInstance:
    return _graph(f"rand_graph/{stem}_edges.txt", f"rand_graph/{stem}_attr.txt", 5, p)


def _facebook(attribute: int, p: float | None = None) -> PaperInstance:
    return _graph("facebook/facebook-edges.txt", f"facebook/facebook-attr{attribute}.txt", 5, p)


def _points(stem: str, groups: str, k: int | None = None) -> PaperInstance:
    return PaperInstance(Source(users=f"{stem}features.txt", groups=f"{stem}{groups}.txt", kernel="rbf"), k)


def _city(city: str) -> PaperInstance:
    users, sites = (f"foursquare/{city}-{part}.txt" for part in ("users", "items"))
    source = Source(users=users, sites=sites, groups="each", kernel="kmedian", cutoff_fraction=8**-0.5)
    return PaperInstance(source, None)


PAPER_INSTANCES = {
    "mc-rand-c2": _random("mc_rand_c2"),
    "mc-rand-c4": _random("mc_rand_c4"),
    "mc-facebook-c2": _facebook(1),
    "mc-facebook-c4": _facebook(2),
    "mc-dblp": _graph("dblp/author-author.csv", "dblp/countries.csv", 10),
    "fl-rand-c2": _points("rand_data/rand_c2_", "attr", 5),
    "fl-rand-c3": _points("rand_data/rand_c3_", "attr", 5),
    "fl-adult-small": _points("adult-small/adult-", "attr2", 5),
    "fl-adult-gender": _points("adult/adult-", "attr1"),
    "fl-adult-race": _points("adult/adult-", "attr2"),
    "fl-nyc": _city("nyc"),
    "fl-tky": _city("tky"),
    "im-rand-c2": _random("im_rand_c2", 0.1),
    "im-rand-c4": _random("im_rand_c4", 0.1),
    "im-dblp": _graph("dblp/author-author.csv", "dblp/countries.csv", 10, 0.1),
    "im-facebook-c2": _facebook(1, 0.01),
    "im-facebook-c4": _facebook(2, 0.01),
}
SWEEP_INSTANCES = tuple(PAPER_INSTANCES)[:8]
"""The instances that the paper solves exactly."""


def paper_source(name: str, folder: str | os.PathLike[str]) -> Source:
    """The flags of one of the paper's instances. `folder` holds dblp/, facebook/ and the rest."""
    if name not in PAPER_INSTANCES:
        raise InputError(f"the paper has no instance {name!r}{did_you_mean(name, PAPER_INSTANCES)}")
    return Source.from_mapping(PAPER_INSTANCES[name].source.given(), folder)


def paper_instance(name: str, folder: str | os.PathLike[str]) -> Instance:
    """Read one of the paper's instances."""
    return read(paper_source(name, folder)).instance
