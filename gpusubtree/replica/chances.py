"""Probabilities as 62-bit integers, made on the host so that every target decides alike."""

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.replica.compiled import Row, i64, inlined, u64
from gpusubtree.replica.random import next_bits

CERTAIN = 1 << 62


def as_chances(probabilities: ArrayLike) -> np.ndarray:
    return np.rint(np.asarray(probabilities, float) * CERTAIN).astype(np.int64)


def cumulative_chances(weights: ArrayLike) -> np.ndarray:
    sums = np.cumsum(np.asarray(weights, float))
    return as_chances(sums / sums[-1])


@inlined
def random_chance(rng: Row) -> int:
    """Uniform below CERTAIN."""
    return i64(next_bits(rng) >> u64(2))


@inlined
def first_above(sums: Row, first: int, last: int, value: int) -> int:
    """In increasing sums, the first index from `first` up to `last` whose sum passes a value."""
    while first < last:
        middle = (first + last) >> 1
        if sums[middle] > value:
            last = middle
        else:
            first = middle + 1
    return first
