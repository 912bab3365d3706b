"""Where the results that release 0.2.0 pickled look for `Fewest`."""

from bsmilp.fewest_items import Fewest

__all__ = ["Fewest"]
