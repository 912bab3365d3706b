"""From the users' and the sites' points to an instance."""

from __future__ import annotations

from typing import Any

import numpy as np

from instances.base.labels import some
from instances.coverage import Coverage
from instances.distances.areas import ServiceAreas, users_inside
from instances.distances.places import Places
from instances.distances.points import PointDistances
from instances.errors import InputError
from instances.facility import FacilityLocation
from instances.geometry import Geometry
from instances.instance import Instance
from instances.readers.understanding import FileReading
from instances.sources.points.columns import Points, read_sites, read_users
from instances.sources.points.measuring import positions
from instances.sources.points.placing import placed
from instances.sources.populations import PopulationReader
from instances.sources.source import Source
from instances.sources.user_table import UserTable
from instances.sources.utility import kernel_options

_USERS_SAMPLED = 1000
_MANY_IN_TWO_AREAS = 0.1
"""A share of the users. Parks and parcels do not overlap, and catchments do."""


def points_instance(
    source: Source, file: FileReading, sites_file: FileReading | None, people: PopulationReader
) -> tuple[Instance, list[UserTable]]:
    users = read_users(source, file, people)
    people.listed_users(users.labels)
    own, placement = UserTable.of(users.table, users.labels), users.table.placement
    groups, weights = people.describe(users.labels, file, own)
    if weights is None and not people.amount_names and placement and placement.weight:
        weights = own.weights(users.table.column(placement.weight))
        file.note(f"weights are the {placement.weight}s")
    sites = read_sites(source, sites_file, users, people) if sites_file else None
    site_tables = (
        [UserTable.of(sites.table, sites.labels)] if sites else [own, *filter(None, [people.user_table])]
    )
    places = placed(source, users, sites)
    if sites and source.service_areas:
        areas = _service_areas(sites, places)
        population, geometry = areas.population(groups, weights), Geometry(areas, radius=0.0)
        return Coverage.assemble(population, areas.sites, areas.covers, geometry=geometry), site_tables
    if sites and places and places[1] and places[1].shapes is not None:
        _doubt_centres(source, sites.file, places[0], places[1])
    instance = _by_distance(source, users, sites, places, {"groups": groups, "weights": weights})
    if source.standardise or (places and places[1] and places[0].system != places[1].system):
        assert instance.geometry is not None
        instance.geometry.distances.as_read = places or _plain_places(users, sites)
    return instance, site_tables


def _by_distance(
    source: Source,
    users: Points,
    sites: Points | None,
    places: tuple[Places, Places | None] | None,
    people: dict[str, Any],
) -> Instance:
    where, metric = positions(source, users, sites, places)
    rounding = source.rounding or (users.placement.rounding if users.placement else None)
    if rounding or (users.placement and users.placement.metric):
        users.file.note(
            f"distances are rounded: {rounding}" if rounding else "distances are not rounded; see --rounding"
        )
    shared: dict[str, Any] = people | {"metric": metric, "rounding": rounding}
    if source.radius is not None:
        return Coverage.from_points(*where, radius=source.radius, **shared)
    options = kernel_options(source, lambda: PointDistances(*where, metric, None, None, rounding))
    return FacilityLocation.from_points(*where, **shared, **options)


def _plain_places(users: Points, sites: Points | None) -> tuple[Places, Places | None] | None:
    if len(users.names) != 2:
        return None
    of_users = Places.of_columns(users.labels, users.values, users.names)
    return of_users, Places.beside(of_users, sites.labels, sites.values, sites.names, None) if sites else None


def _service_areas(sites: Points, places: tuple[Places, Places | None] | None) -> ServiceAreas:
    file, needed = sites.file, "--service-areas needs a polygon for each site"
    if places is None or places[1] is None or places[1].shapes is None:
        file.refuse(f"{needed}, and the features here are points")
    if len(lone := sites.labels[["Point" in shape.geom_type for shape in places[1].shapes]]):
        file.refuse(f"{needed}, and these are points: {some(lone)}")
    areas = ServiceAreas(places[0], places[1])
    file.note("each site covers the users inside its polygon, or on its edge")
    if not areas.covers.nnz:
        file.warn("no user lies inside any of the areas; if a file's system was mistaken, name it with --crs")
    return areas


def _doubt_centres(source: Source, file: FileReading, users: Places, sites: Places) -> None:
    """Polygons that stand at their centres may be catchments."""
    sample = users.points[:: -(-len(users.points) // _USERS_SAMPLED)]
    try:
        some_users = Places(users.labels[: len(sample)], sample, users.system).into(sites.system)
    except InputError:  # the sites' system does not reach that far, and need not
        return
    areas_around = users_inside(some_users, sites, "contains").sum(axis=1)
    if (source.radius == 0 and areas_around.any()) or np.mean(areas_around > 1) > _MANY_IN_TWO_AREAS:
        file.warn(
            "distances are measured from the centre of each polygon; if a site covers the users inside its "
            "polygon, use --service-areas in place of --radius or --kernel"
        )
