"""A selection in people and distances, up to its tables. It neither words nor draws."""
