"""The files that belong to a shapefile. Nothing heavy is imported here."""

from pathlib import Path

PARTS = (".shx", ".dbf", ".prj", ".cpg")


def sidecars(path: Path) -> list[Path]:
    """Those that lie beside a .shp file. Any other file has none."""
    if path.suffix.lower() != ".shp":
        return []
    spellings = ((path.with_suffix(part), path.with_suffix(part.upper())) for part in PARTS)
    return [found for pair in spellings if (found := next(filter(Path.is_file, pair), None))]
