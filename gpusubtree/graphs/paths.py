"""Sums along the paths from the roots of parent arrays."""

import numpy as np


def summed_from_root(steps: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """The sum of `steps` over the edges above each slot, found by doubling."""
    totals, above = steps.copy(), np.maximum(parents, 0)
    totals[0] = 0
    while above.any():
        totals, above = totals + totals.take(above, axis=0), above.take(above)
    return totals
