"""Estimators of x in Y ~ n^x. Each works on a sample and on all of its resamples at once."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gpusubtree.estimators.bootstrap import Resampled

Estimator = Callable[[float, Resampled, float, Resampled], np.ndarray]
"""A function that estimates an exponent from the samples at two sizes, n < m."""


def by_mean(n: float, first: Resampled, m: float, second: Resampled) -> np.ndarray:
    return np.log(second.mean / first.mean) / math.log(m / n)


def by_median(n: float, first: Resampled, m: float, second: Resampled) -> np.ndarray:
    return np.log(second.median / first.median) / math.log(m / n)


def by_deciles(n: float, first: Resampled, m: float, second: Resampled) -> np.ndarray:
    """The x with the least sum of (Dec(Y_n) m^x - Dec(Y_m) n^x)^2, in units of sqrt(n m)."""
    norms = [np.linalg.norm(sample.deciles, axis=1) for sample in (first, second)]
    return np.log(norms[1] / norms[0]) / math.log(m / n)


def by_deciles_as_printed(n: float, first: Resampled, m: float, second: Resampled) -> np.ndarray:
    """The estimate by deciles as the paper prints it, with a vertex as the unit, and x from 1/2 to
    1. Any misfit then drags x down.
    """
    a, b, log_n, log_m = first.deciles, second.deciles, math.log(n), math.log(m)
    aa, ab, bb = (a * a).sum(axis=1), (a * b).sum(axis=1), (b * b).sum(axis=1)
    # The sum is stationary where a quadratic in (m / n)^x vanishes; its larger root is the dip.
    linear = ab * (log_n + log_m)
    root = np.sqrt(np.maximum(0, linear**2 - 4 * aa * bb * log_n * log_m))
    dip = np.log((linear + root) / (2 * aa * log_m)) / (log_m - log_n)
    candidates = np.stack([np.clip(dip, 0.5, 1), np.full_like(dip, 0.5)])
    powers = candidates[..., np.newaxis]
    sums = ((a * m**powers - b * n**powers) ** 2).sum(axis=2)
    return np.where(sums[0] <= sums[1], *candidates)


AS_PRINTED = "deciles as printed"
ESTIMATORS: dict[str, Estimator] = {
    "mean": by_mean,
    "median": by_median,
    "deciles": by_deciles,
    AS_PRINTED: by_deciles_as_printed,
}


class PowerLaw(NamedTuple):
    """A fit of log(mean) = log(amplitude) + exponent log(n) + correction n^-decay."""

    exponent: np.ndarray
    amplitude: float
    correction: float
    decay: float | None
    chi_square: float
    degrees_of_freedom: int

    def at(self, n: np.ndarray) -> np.ndarray:
        return (
            self.amplitude
            * n ** self.exponent[0]
            * np.exp(self.correction / n ** (self.decay or 0))
        )


def fit_power_law(
    sizes: Sequence[float], samples: Sequence[Resampled], decay: float | None
) -> PowerLaw:
    """Fit a power law by weighted least squares.

    With no `decay` there is no correction to scaling.
    """
    n, logs = np.array(sizes, float), np.log([sample.mean for sample in samples])
    terms = np.column_stack([np.ones_like(n), np.log(n), *([] if decay is None else [n**-decay])])
    errors = logs[:, 1:].std(axis=1, keepdims=True)
    errors = np.maximum(errors, 1e-3 * errors.max() or 1)  # a constant must not weigh infinitely
    fitted = np.linalg.lstsq(terms / errors, logs / errors)[0]
    residuals, freedom = (logs - terms @ fitted) / errors, len(n) - terms.shape[1]
    # Sizes that share a seed may be correlated, so the residuals' covariance is the bootstrap's.
    variances, axes = np.linalg.eigh(np.cov(residuals[:, 1:]))
    kept = (np.arange(len(n)) >= terms.shape[1]) & (variances > 1e-12)
    chi_square = float(((residuals[:, 0] @ axes)[kept] ** 2 / variances[kept]).sum())
    correction = 0.0 if decay is None else float(fitted[2, 0])
    return PowerLaw(fitted[1], math.exp(fitted[0, 0]), correction, decay, chi_square, freedom)
