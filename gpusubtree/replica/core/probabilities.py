"""Probabilities as 62-bit integers, made on the host so that every target decides alike."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpusubtree.replica.core.compiled import Row, i64, inlined, u64
from gpusubtree.replica.core.random import next_bits

CERTAIN = 1 << 62


class SizeProbabilities(NamedTuple):
    """The probabilities of adding and removing, by the tree's size.

    Sizes past the last share its row.
    """

    last: int
    add_below: Row
    remove_from: Row


def as_fixed_point(probabilities: ArrayLike) -> np.ndarray:
    return np.rint(np.asarray(probabilities, float) * CERTAIN).astype(np.int64)


def cumulative_probabilities(weights: ArrayLike) -> np.ndarray:
    sums = np.cumsum(np.asarray(weights, float))
    return as_fixed_point(sums / sums[-1])


@inlined
def random_fraction(rng: Row) -> int:
    """A uniform integer below CERTAIN."""
    return i64(next_bits(rng) >> u64(2))


@inlined
def random_unit(rng: Row) -> float:
    """A uniform float from 0 up to 1, with 53 random bits. It is the same on every device."""
    return i64(next_bits(rng) >> u64(11)) / 2**53


@inlined
def first_above(sums: Row, first: int, last: int, value: int) -> int:
    """The first index from `first` up to `last` at which increasing sums pass a value."""
    count = last - first + 1
    while count > 1:  # with no branch, since a CPU would mispredict half of them
        half = count >> 1
        first, count = first + half * (sums[first + half - 1] <= value), count - half
    return first


@inlined
def tries(probabilities: SizeProbabilities, size: int, uniform: int) -> tuple[bool, bool]:
    """Whether a tree of this size tries to add an edge, and whether to remove one."""
    row = min(size, probabilities.last)
    return uniform < probabilities.add_below[row], uniform >= probabilities.remove_from[row]
