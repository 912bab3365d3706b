"""A plan as a page with a map, or as GeoJSON."""
