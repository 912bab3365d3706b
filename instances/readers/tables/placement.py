"""What a format says of where its rows are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from instances.base.arrays import Bools, Floats
from instances.distances.antimeridian import crossing, unwrapped
from instances.distances.shapes import NO_PLACE, Shapes, stand_points
from instances.distances.systems import System, told_system
from instances.errors import InputError
from instances.readers.understanding import FileReading

GLOBE, PLANE = ("latitude", "longitude"), ("x", "y")


@dataclass(frozen=True, eq=False)
class Placement:
    """A table's columns of coordinates, latitude first, and what holds for them."""

    columns: tuple[str, ...]
    system: System | None = None
    shapes: Shapes | None = None
    obstacle: tuple[str, int | None] | None = None
    """An error and its row, for when the coordinates are asked for. The other columns can be used."""
    doubt: str | None = None
    """Likewise a warning."""
    metric: str | None = None
    """The format's own. It, `rounding` and `weight`, a column, are what flags would otherwise give."""
    rounding: str | None = None
    weight: str | None = None
    presumed: bool = False
    """Whether the system is only the format's default."""

    @classmethod
    def in_system(cls, definition: str | None) -> Placement:
        try:
            system = System.named(definition) if definition else None
        except InputError as error:
            return cls(PLANE, doubt=str(error))
        return cls(GLOBE if system and system.geographic else PLANE, system)

    def of_shapes(self, file: FileReading, shapes: Shapes) -> tuple[Placement, Floats]:
        """With these shapes, and the points that stand for them."""
        import shapely

        system = self.system or (told_system(file.hints.crs) if file.hints.crs else None)
        try:
            if self.columns == GLOBE or (system and system.geographic):
                shapes = unwrapped(shapes)
            elif system is None and crossing(shapes).any():
                file.warn(
                    "a polygon seems to cross 180°, but was read as flat, which puts its centre on the far "
                    f"side of the globe; if it is in degrees, use --crs {file.role}=EPSG:4326"
                )
            points, polygons, placeless = stand_points(shapes)
        except shapely.errors.ShapelyError as error:
            file.refuse(f"a shape is damaged ({error})")
        if placeless.any():
            row = int(placeless.argmax())
            kind = shapes[row].geom_type
            text = "a coordinate is not finite" if "Polygon" in kind else f"a {kind} {NO_PLACE}"
            return replace(self, obstacle=(text, row + 1)), points
        if polygons.any():
            file.note("each polygon stands at its centre, or at an inner point if that lies outside")
        return replace(self, shapes=shapes if polygons.any() else None), points

    def rows(
        self, records: Sequence[Mapping[str, object]], points: Sequence[Sequence[object]]
    ) -> list[dict[str, object]]:
        """Each record, followed by its point, which is (east, north)."""
        axes = self.columns[::-1] if self.columns == GLOBE else self.columns
        return [
            {f"{name} (property)" if name in axes else name: value for name, value in record.items()}
            | dict(zip(axes, point, strict=False))
            for record, point in zip(records, points, strict=True)
        ]

    def keep(self, rows: Bools) -> Placement:
        return self if self.shapes is None else replace(self, shapes=self.shapes[rows])
