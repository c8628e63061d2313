"""Recording chains, and reading their autocorrelation."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import gpusubtree as gs

SLOW_OBSERVABLES = ("width", "distance", "diameter", "leaves", "perimeter", "gyration2")
"""An independent sample must be so in each of these, and in the count of each degree."""


class Correlation(NamedTuple):
    records: float
    """Records per independent sample: 1 + 2 x the sum of the autocorrelations."""
    relative_error: float


def correlation(traces: np.ndarray) -> Correlation:
    """For stationary traces of shape (chains, records), with Sokal's automatic window."""
    length = traces.shape[1]
    spectra = np.abs(np.fft.rfft(traces - traces.mean(), 2 * length)) ** 2
    covariance = np.fft.irfft(spectra.mean(axis=0))[:length] / np.arange(length, 0, -1)
    if covariance[0] == 0:
        return Correlation(1.0, 0.0)
    sums = 2 * np.cumsum(covariance / covariance[0]) - 1
    window = np.flatnonzero(np.arange(length) >= 4 * sums)
    if len(window) == 0:
        raise SystemExit("The chains are too short to show their autocorrelation. Run longer.")
    return Correlation(sums[window[0]], math.sqrt(2 * (2 * window[0] + 1) / traces.size))


def record(
    ensemble: gs.Ensemble, gap: int, records: int, names: Sequence[str]
) -> tuple[np.ndarray, float]:
    """Traces of shape (observables, chains, records), and the CPU seconds spent advancing."""
    rows, seconds = [], 0.0
    for _ in range(records):
        started = time.process_time()
        ensemble.advance(gap)
        seconds += time.process_time() - started
        observed = ensemble.observe()
        rows.append([observed[name] for name in names])
    return np.array(rows, float).transpose(1, 2, 0), seconds


def slowest_observable(ensemble: gs.Ensemble, records: int) -> tuple[Correlation, str]:
    """The longest autocorrelation time of an ensemble in equilibrium, in steps, and its name."""
    observed = [ensemble.advance(1).observe() for _ in range(records)]
    traces = {name: np.array([x[name] for x in observed], float).T for name in SLOW_OBSERVABLES}
    degrees = np.array([x["degree_counts"] for x in observed], float).T
    traces |= {f"degree {k}": degrees[k] for k in range(2, len(degrees))}
    return max((correlation(trace), name) for name, trace in traces.items())
