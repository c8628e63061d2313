"""The trees of Z^d up to translation."""

import math

import numpy as np

from gpusubtree.counting.enumeration import count_by_enumeration
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Region, region_of
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import InfiniteLattice


def count_shapes(dimension: int, sizes: range, limits: Limits) -> list[int]:
    """Each has one translate whose lowest site is the origin."""
    n = sizes[-1]
    if (n - 2) * math.log(2 * dimension) > math.log(limits.visits):  # before building a vast ball
        raise TooLargeError(f"listing them would pass the limit of {limits.visits:.0e} trees")
    ball = region_of(InfiniteLattice(dimension), 0, n, limits)
    kept = ball.vertices >= 0
    edges = ball.edges[kept[ball.edges[:, :2]].all(axis=1)]
    edges[:, :2] = (np.cumsum(kept) - 1)[edges[:, :2]]
    return count_by_enumeration(Region(ball.vertices[kept], edges, rooted=True), sizes, limits)
