"""Recording chains, and reading their autocorrelation."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import gpusubtree as gs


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


def with_degrees(observed: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Add the count of each degree past the leaves', as "degree 2" and so on."""
    counts = np.transpose(observed.get("degree_counts", []))
    return observed | {f"degree {k}": counts[k] for k in range(2, len(counts))}


def slow_observables(graph: gs.Graph) -> list[str]:
    """An independent sample must be independent in each of these."""
    sizes = ["width", "distance", "diameter", "leaves", "perimeter", "gyration2"]
    return sizes + [f"degree {k}" for k in range(2, graph.max_degree + 1)]


def record(
    ensemble: gs.Ensemble, gap: int, records: int, names: Sequence[str]
) -> tuple[np.ndarray, float]:
    """Traces of shape (observables, chains, records), and the CPU seconds spent advancing."""
    rows, seconds = [], 0.0
    for _ in range(records):
        started = time.process_time()
        ensemble.advance(gap)
        seconds += time.process_time() - started
        observed = with_degrees(ensemble.observe())
        rows.append([observed[name] for name in names])
    return np.array(rows, float).transpose(1, 2, 0), seconds


def slowest_observable(ensemble: gs.Ensemble, records: int) -> tuple[Correlation, str]:
    """The longest autocorrelation time of an ensemble in equilibrium, in steps, and its name."""
    names = slow_observables(ensemble.graph)
    return max(zip(map(correlation, record(ensemble, 1, records, names)[0]), names, strict=True))
