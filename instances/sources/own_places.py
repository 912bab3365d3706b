"""A table of places against themselves, which often leaves out what goes without saying."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from instances.base import spellings
from instances.base.arrays import Floats, Ints
from instances.base.labels import Labels, some
from instances.readers.understanding import FileReading
from instances.sources.source import Source

Pairs: TypeAlias = "sparse.coo_array[Any, Any]"


def with_both_ways(
    source: Source, file: FileReading, pairs: Pairs, users: Labels, sites: Labels
) -> tuple[Pairs, Labels, Labels]:
    """Under --symmetric, every place is a user and a site, and a pair stands for its reverse too."""
    places = users.append(sites[~sites.isin(users)])
    half = len(places) * (len(places) - 1) // 2
    may_be_half = 2 < len(places) <= min(pairs.shape) + 1 and half <= pairs.nnz <= half + len(places)
    if not (may_be_half if source.symmetric is None else source.symmetric):
        return pairs, users, sites
    starts, ends = pairs.row.astype(np.int64), places.get_indexer(sites)[pairs.col].astype(np.int64)
    lone = ~np.isin(ends * len(places) + starts, starts * len(places) + ends)
    if source.symmetric is None:
        if lone.sum() == (starts != ends).sum() == half:
            file.warn(
                "lists each pair of places once, so the other way is out of reach; "
                "--symmetric lets it hold both ways, and --no-symmetric leaves it so"
            )
        return pairs, users, sites
    file.note(f"pairs that also stand for their reverse: {lone.sum():,}")
    where = np.r_[starts, ends[lone]], np.r_[ends, starts[lone]]
    return (
        sparse.coo_array((np.r_[pairs.data, pairs.data[lone]], where), shape=(len(places),) * 2),
        places,
        places,
    )


def with_self_pairs(source: Source, file: FileReading, pairs: Pairs, users: Labels, sites: Labels) -> Pairs:
    """Add the pairs of a place and itself that the table lacks, as QGIS and ArcGIS leave them out."""
    own_user = users.get_indexer(sites)
    is_own = own_user[pairs.col] == pairs.row
    lacking = own_user >= 0
    lacking[pairs.col[is_own]] = False
    if not lacking.any():
        return pairs
    places, distance = np.flatnonzero(lacking), source.self_distance
    if distance is None:
        shared = int((own_user >= 0).sum())
        if not is_own.any() and shared > 1 and _are_the_same_places(pairs, own_user, sites[places]):
            distance = 0.0
            file.note(
                "has no row from a place to itself, so that distance is 0; --self-distance gives another"
            )
        else:
            distance = np.inf
            if not pairs.data[is_own].any() and 2 * shared > min(pairs.shape) and shared > 1:
                file.warn(
                    f"users and sites share ids, but no row leads from {some(sites[places])} to itself, so "
                    "that is out of reach; if they are the same places use --self-distance 0, and else inf"
                )
    where = np.r_[pairs.row, own_user[places]], np.r_[pairs.col, places]
    values = np.r_[pairs.data, np.full(len(places), distance, pairs.dtype)]
    return sparse.coo_array((values, where), shape=pairs.shape)


def _are_the_same_places(pairs: Pairs, own_user: Ints, shared: Labels) -> bool:
    """Users 1, 2, 3 and sites 1, 2, 3 need not be, so it takes the table's pattern, or telling ids."""
    if len(shared) > 2 and pairs.nnz + len(shared) == pairs.shape[0] * pairs.shape[1]:
        return True
    if all((spellings.is_word(name) and len(name) > 1) or len(name) > 4 for name in shared):
        return True
    if len(shared) < max(4, pairs.shape[1]):
        return False
    starts, ends = pairs.row.astype(np.int64), own_user[pairs.col].astype(np.int64)
    return np.array_equal(np.sort(starts * pairs.shape[0] + ends), np.sort(ends * pairs.shape[0] + starts))


def fill_blanks(source: Source, file: FileReading, values: Floats, users: Labels, sites: Labels) -> None:
    """Likewise for a wide table, in which what is left out is NaN."""
    own_user = users.get_indexer(sites)
    columns = np.flatnonzero(own_user >= 0)
    rows = own_user[columns]
    square = np.ix_(rows, columns)
    if len(columns) < 2 or not np.isnan(values).any():
        return
    among = values[square]
    blank = np.isnan(among)
    if source.symmetric:
        among[blank] = among.T[blank]
    elif source.symmetric is None and len(among) > 2 and (blank != blank.T).sum() == among.size - len(among):
        file.warn("only half of the table is filled in; --symmetric lets each distance hold both ways")
    own = np.flatnonzero(blank.diagonal())
    if source.self_distance is not None:
        among[own, own] = source.self_distance
    elif len(own) == len(among):
        among[own, own] = 0
        file.note("the distance from a place to itself is blank, and so 0; --self-distance gives another")
    values[square] = among
