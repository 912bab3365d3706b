"""The best lottery: `generation` alternates between `master`, over the selections so far, and `pricing`."""
