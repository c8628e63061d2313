"""Kirchhoff's theorem, and the count of subtrees as a sum of it over sets of vertices."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpz_mat

from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Region
from gpusubtree.errors import TooLargeError
from gpusubtree.progress import bar

LARGEST_MATRIX = 3000

_SMALL_MATRIX = 16  # a larger one counts as several states


def count_by_determinants(region: Region, sizes: range, limits: Limits) -> list[int]:
    fixed = [0] * region.rooted
    free = range(len(fixed), region.order)
    if region.order > LARGEST_MATRIX:
        raise TooLargeError(f"determinants are limited to {LARGEST_MATRIX:,} vertices")
    sets = [math.comb(len(free), size - len(fixed)) for size in sizes]
    work = sum(
        count * max(1, n // _SMALL_MATRIX) ** 2 for count, n in zip(sets, sizes, strict=True)
    )
    if work > limits.states:
        raise TooLargeError(f"it would pass the limit of {limits.states:,} small determinants")
    adjacency = region.sparse.adjacency().toarray().astype(np.int64)
    counts, done = dict.fromkeys(sizes, 0), itertools.count()
    with bar("Summing determinants", sum(sets)) as report:
        for size in sizes:
            for others in itertools.combinations(free, size - len(fixed)):
                counts[size] += _spanning_trees(adjacency, [*fixed, *others])
                report(next(done))
    return [*counts.values()]


def reduced_laplacian(weights: np.ndarray) -> list[list[Any]]:
    """The Laplacian of a matrix of weights, without the row and column of vertex 0."""
    return list((np.diag(weights.sum(axis=1)) - weights)[1:, 1:].tolist())


def _spanning_trees(adjacency: np.ndarray, vertices: Sequence[int]) -> int:
    return int(fmpz_mat(reduced_laplacian(adjacency[vertices][:, vertices])).det())
