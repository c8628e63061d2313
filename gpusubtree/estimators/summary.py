"""Means with standard errors, and medians: the short form of `Statistics`."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gpusubtree.estimators.columns import by_name, spill_observables
from gpusubtree.estimators.description import describe
from gpusubtree.estimators.observables import Observables
from gpusubtree.estimators.spill import Spill
from gpusubtree.estimators.units import Units, grouped_error
from gpusubtree.trees import Run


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
    order, mean = np.argsort(replicas, kind="stable"), float(values.mean())
    error = grouped_error([(values[order, np.newaxis] - mean, replicas[order])], len(values))
    return Estimate(mean, None if error is None else float(error[0]), float(np.median(values)))


def summarise(observables: Observables) -> Summary:
    """For the rows of a run, from its first."""
    return summarise_batches([observables], observables.run)


def summarise_batches(batches: Iterable[dict[str, np.ndarray]], run: Run) -> Summary:
    with Spill() as table:
        *_, names = (spill_observables(batch, table) for batch in batches)
        observables, shares = by_name(describe(table, Units(run, range(table.rows))), names)
    return Summary(
        {name: Estimate(own.mean, own.error, own.median) for name, own in observables.items()},
        {degree: Estimate(own.mean, own.error, own.median) for degree, own in shares.items()},
    )
