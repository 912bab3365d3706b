"""Branch and cut: the route for places, where a linear bound gives a small region a fraction of a site."""
