"""Where the results that release 0.2.0 pickled look for their floors."""

from approx.base.floors import MaxGroupDistance, MinG, Stretch, Tau

__all__ = ["MaxGroupDistance", "MinG", "Stretch", "Tau"]
