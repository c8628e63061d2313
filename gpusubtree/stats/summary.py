"""Means with standard errors."""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.stats.observables import Observables


class Estimate(NamedTuple):
    mean: float
    error: float | None
    """One standard error; None with a single replica."""
    median: float


class Summary(NamedTuple):
    observables: dict[str, Estimate]
    degree_shares: dict[int, Estimate]


def estimate(values: np.ndarray, replicas: np.ndarray) -> Estimate:
    """The error comes from the spread between replicas, so correlated draws do not shrink it."""
    mean = float(values.mean())
    totals = np.bincount(np.unique(replicas, return_inverse=True)[1], weights=values - mean)
    groups = len(totals)
    error = math.sqrt(totals @ totals * groups / (groups - 1)) / len(values) if groups > 1 else None
    return Estimate(mean, error, float(np.median(values)))


def summarise(observables: Observables) -> Summary:
    """For the rows of a run, from its first."""
    observed = dict(observables)
    counts, size = observed.pop("degree_counts"), observed["size"]
    observed["leaf_share"] = observed["leaves"] / size
    run = observables.run
    replicas = run.first_replica + np.arange(len(size)) // run.draws

    def cautious(values: np.ndarray) -> Estimate:
        """Kin are correlated; but a few families alone would give a noisy error."""
        groupings = (estimate(values, replicas // kin) for kin in {1, run.kin})
        return max(groupings, key=lambda found: found.error or 0)

    degrees = np.flatnonzero(counts.any(axis=0)).tolist()
    return Summary(
        {name: cautious(values) for name, values in observed.items()},
        {degree: cautious(counts[:, degree] / size) for degree in degrees},
    )
