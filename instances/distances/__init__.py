"""Where distances between users and sites come from: a table, coordinates in any system, or a graph."""
