"""The trees of an infinite lattice, counted once for all their translates."""

import math

import numpy as np

from gpusubtree.counting.enumeration import count_by_enumeration
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Method, Region, region_of
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Lattice


def count_through_a_site(
    lattice: Lattice, sizes: range, limits: Limits, method: Method = count_by_enumeration
) -> list[int]:
    """Count a lattice's trees, or what `method` counts, through one site, from its shapes.

    Each shape has one translate whose lowest site is in the unit cell at the origin.
    """
    if (sizes[-1] - 2) * math.log(lattice.max_degree) > math.log(limits.visits):  # before the ball
        raise TooLargeError(f"listing them would pass the limit of {limits.visits:.0e} trees")
    cell = range(len(lattice.steps))
    shapes = zip(
        *(_count_above(lattice, site, sizes, limits, method) for site in cell), strict=True
    )
    return [n * sum(counts) // len(cell) for n, counts in zip(sizes, shapes, strict=True)]


def _count_above(
    lattice: Lattice, lowest: int, sizes: range, limits: Limits, method: Method
) -> list[int]:
    ball = region_of(lattice, lowest, sizes[-1], limits)
    kept = ball.vertices >= lowest
    edges = ball.edges[kept[ball.edges[:, :2]].all(axis=1)]
    edges[:, :2] = (np.cumsum(kept) - 1)[edges[:, :2]]
    return method(Region(ball.vertices[kept], edges, rooted=True), sizes, limits)
