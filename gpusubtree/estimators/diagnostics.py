"""R-hat, effective sample size and autocorrelation time, after Vehtari et al. (2021).

Each takes an array of shape (chains, draws). The tests hold them to ArviZ, which takes seconds to
import and is too slow for a pilot run's inner loop.
"""

import math

import numpy as np

FEWEST_DRAWS = 4
R_HAT_LIMIT = 1.03

_LINGERING = 0.1  # a correlation that is still this high at the longest lag is extrapolated
_TIMES_TO_PASS = 50  # with chains of k autocorrelation times, R-hat is about 1 + 1/k


def r_hat(traces: np.ndarray) -> float:
    """The rank-normalised split R-hat of some chains.

    A constant that all chains share gives 1. Chains frozen at different values give infinity.
    """
    split = _split(traces)
    bulk, tails = split, np.abs(split - np.median(split))
    return max(_variance_ratio(_normal_scores(values)) for values in (bulk, tails))


def effective_size(traces: np.ndarray) -> float:
    """The rank-normalised (bulk) effective sample size. A constant gives the number of values."""
    scores = _normal_scores(_split(traces))
    return scores.size / _integrated_time(_correlations(scores), scores.size)


def autocorrelation_time(traces: np.ndarray) -> float:
    """The autocorrelation time in draws: 1 + 2 (the sum of correlations), or 1 for independent
    ones.

    The sum cannot pass the chains' length. If they are still correlated by then, their decay is
    continued as an exponential; chains frozen apart give infinity.
    """
    split = _split(traces)
    if not np.ptp(split):
        return 1.0
    summed = _integrated_time(_correlations(split), split.size)
    lag = split.shape[1] // 2
    jumps = (split[:, lag:] - split[:, :-lag]) ** 2
    lingering = 1 - jumps.mean() / (2 * split.var(ddof=1))
    if lingering < _LINGERING or summed < lag:
        return summed
    decay = lingering ** (1 / lag)
    return max(summed, (1 + decay) / (1 - decay)) if decay < 1 else math.inf


def draws_needed(time: float, chains: int, effective: float = 0) -> float:
    """The draws that each chain needs for R-hat to pass, and for an effective sample size."""
    return max(1.0, time) * max(_TIMES_TO_PASS, effective / chains)


def _split(traces: np.ndarray) -> np.ndarray:
    half = traces.shape[1] // 2
    return np.concatenate([traces[:, :half], traces[:, -half:]]).astype(float)


def _normal_scores(values: np.ndarray) -> np.ndarray:
    from scipy.special import ndtri

    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[places].reshape(values.shape)


def _variance_ratio(chains: np.ndarray) -> float:
    if not np.ptp(chains, axis=1).any():
        return math.inf if np.ptp(chains) else 1.0
    draws = chains.shape[1]
    within, between = chains.var(axis=1, ddof=1).mean(), chains.mean(axis=1).var(ddof=1)
    return math.sqrt((draws - 1) / draws + between / within)


def _correlations(chains: np.ndarray) -> np.ndarray | None:
    """The correlation at each lag, against the variance of all the chains.

    It is None for a constant.
    """
    if not np.ptp(chains):
        return None
    draws, means = chains.shape[1], chains.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(chains - means, 2 * draws)) ** 2
    covariance = np.fft.irfft(power.mean(axis=0))[:draws] / draws
    within = covariance[0] * draws / (draws - 1)
    return np.append(1, 1 - (within - covariance[1:]) / (covariance[0] + means.var(ddof=1)))


def _integrated_time(correlations: np.ndarray | None, count: int) -> float:
    """Geyer's sum of pairs of lags, for as long as they are positive, and made to fall."""
    if correlations is None:
        return 1.0
    # ArviZ drops the last pair of lags; with chains of a few draws that would leave none.
    pairs = correlations[: max(1, (len(correlations) - 1) // 2) * 2].reshape(-1, 2).sum(axis=1)
    length = max(1, int(np.argmax(np.append(pairs[:-1], 0) <= 0)))
    remainder = max(0, correlations[2 * length]) if length < len(pairs) else 0
    time = 2 * np.minimum.accumulate(pairs[:length]).sum() - 1 + remainder
    return max(float(time), 1 / math.log10(count))
