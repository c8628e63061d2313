"""Resampling several populations at once."""

import numpy as np


def resampled_in_runs(
    weights: np.ndarray, sizes: np.ndarray, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Systematic resampling within runs of these sizes: the rows chosen, and each run's mean.

    Shares are rounded to integers, so that a run's choices do not depend on the runs before it.
    """
    run, ends = np.repeat(np.arange(len(sizes)), sizes), np.cumsum(sizes)
    totals = np.bincount(run, weights)
    sums = np.cumsum((weights / totals[run] * 2**36).astype(np.int64))
    before = np.append(0, sums[ends[:-1] - 1])
    fractions = (np.arange(len(run)) - (ends - sizes)[run] + offsets[run]) / sizes[run]
    positions = before[run] + (fractions * (sums[ends - 1] - before - 1)[run]).astype(np.int64)
    return np.searchsorted(sums, positions, side="right"), totals / sizes
