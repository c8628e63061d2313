"""Convergence diagnostics."""

import math

import numpy as np


def r_hat(traces: np.ndarray) -> float:
    """Rank-normalised split R-hat (Vehtari et al. 2021) of an array of shape (chains, draws).

    A constant that all chains share gives 1. Chains frozen at different values give infinity.
    """
    half = traces.shape[1] // 2
    split = np.concatenate([traces[:, :half], traces[:, -half:]]).astype(float)
    bulk, tails = split, np.abs(split - np.median(split))
    return max(_variance_ratio(_normal_scores(values)) for values in (bulk, tails))


def _normal_scores(values: np.ndarray) -> np.ndarray:
    from scipy.special import ndtri
    from scipy.stats import rankdata

    return ndtri((rankdata(values).reshape(values.shape) - 3 / 8) / (values.size + 1 / 4))


def _variance_ratio(chains: np.ndarray) -> float:
    if not np.ptp(chains, axis=1).any():
        return math.inf if np.ptp(chains) else 1.0
    draws = chains.shape[1]
    within, between = chains.var(axis=1, ddof=1).mean(), chains.mean(axis=1).var(ddof=1)
    return math.sqrt((draws - 1) / draws + between / within)
