"""Places on a map: GIS files, coordinate systems, and the points that stand for shapes."""
