"""The mean and the deciles of a sample, again and again over its units drawn with replacement."""

from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError

FEWEST_UNITS = 8

_MOST_UNITS = 2048  # more are joined into this many, which are as independent
_MOST_BINS = 4096


class Resampled(NamedTuple):
    """A statistic whose first axis has its value on the sample, and then on each resample."""

    mean: np.ndarray
    deciles: np.ndarray
    units: int

    @property
    def median(self) -> np.ndarray:
        return self.deciles[:, 4]


def resampled(
    values: np.ndarray,
    labels: np.ndarray,
    resamples: int,
    seed: int | list[int],
    means: np.ndarray | None = None,
) -> Resampled:
    """Resample values by their independent units.

    Samples that share a seed and a number of units are resampled alike, so they may be paired.

    Args:
        values: By tree, and then by any samples of each.
        labels: Each tree's unit.
        means: Each tree's exact mean, if its values are only a sample.
    """
    from scipy.sparse import csr_array

    values, unit = values.reshape(len(values), -1), np.unique(labels, return_inverse=True)[1]
    if (found := unit.max() + 1) < FEWEST_UNITS:
        raise InputError(
            f"A bootstrap needs {FEWEST_UNITS} independent replicas, and there are {found}. Sample "
            "more; 50 or more are better."
        )
    units = min(found, _MOST_UNITS)
    unit = unit * units // found
    picks = np.random.default_rng(seed).multinomial(units, [1 / units] * units, resamples)
    weights = np.concatenate([np.ones((1, units)), picks])
    totals = np.bincount(unit, values.mean(axis=1) if means is None else means)
    edges = _bin_edges(values)
    bins = np.searchsorted(edges[1:-1], values.ravel(), side="right")
    cells = np.ones(values.size), (bins, np.repeat(unit, values.shape[1]))
    counts = csr_array(cells, shape=(len(edges) - 1, units)) @ weights.T
    mean = weights @ totals / (weights @ np.bincount(unit))
    return Resampled(mean, _deciles(np.ascontiguousarray(counts.T), edges), int(units))


def _bin_edges(values: np.ndarray) -> np.ndarray:
    """A whole number k stands for k - 1/2 to k + 1/2. Otherwise a median would move in jumps."""
    is_whole = np.issubdtype(values.dtype, np.integer)
    if is_whole and np.ptp(values) < _MOST_BINS:
        return np.arange(values.min(), values.max() + 2) - 0.5
    edges = np.quantile(values, np.linspace(0, 1, min(values.size, _MOST_BINS) + 1))
    return np.unique(np.floor(edges) + 0.5) if is_whole else edges


def _deciles(counts: np.ndarray, edges: np.ndarray) -> np.ndarray:
    below, rows, found = np.cumsum(counts, axis=1), np.arange(len(counts)), []
    for level in np.arange(1, 10) / 10:
        wanted = level * below[:, -1]
        cell = (below < wanted[:, np.newaxis]).sum(axis=1)
        excess = (below[rows, cell] - wanted) / counts[rows, cell]
        found.append(edges[cell + 1] - excess * np.diff(edges)[cell])
    return np.column_stack(found)


class Interval(NamedTuple):
    value: float
    error: float
    low: float
    high: float


def interval(estimates: np.ndarray, units: int, level: float) -> Interval:
    """A bootstrap interval of percentiles, widened as Student's t is for a small sample
    (Hesterberg, 2015).
    """
    from scipy.special import ndtr, stdtrit

    value, others = float(estimates[0]), estimates[1:]
    if not np.isfinite(estimates).all():
        return Interval(value, np.nan, np.nan, np.nan)
    widening = np.sqrt(units / (units - 1))
    tail = ndtr(widening * stdtrit(units - 1, (1 - level) / 2))
    low, high = np.quantile(others, [tail, 1 - tail]).tolist()
    return Interval(value, float(widening * others.std(ddof=1)), low, high)
