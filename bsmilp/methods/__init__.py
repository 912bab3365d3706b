"""Any method on one problem, up to its answer as data. It neither words nor draws."""
