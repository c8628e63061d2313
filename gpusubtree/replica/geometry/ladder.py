"""Jumps of the simple walk in the plane, across squares of nearly any radius.

Each has the exact law of the walk's first visit to its square's edge, drawn by a guide table (Chen
and Asau 1974) in constant time.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.core.compiled import Row, i64, inlined, u64
from gpusubtree.replica.core.probabilities import CERTAIN, cumulative_probabilities
from gpusubtree.replica.core.random import next_bits
from gpusubtree.replica.geometry.jumps import exit_law

_FINE = 2**10  # below it, radii have four significant bits; above it they double


class Ladder(NamedTuple):
    """The exit laws of squares of many radii.

    Each radius is a *rung*, with a cell for each place along one side of its square.
    """

    top: int  # the largest radius
    rung_for: Row  # by the space that there is, up to _FINE
    radius: Row  # by rung, as is the next
    first: Row
    exits: Row  # by cell: cumulative probabilities
    guide: Row  # and where to start a search of them


def ladder_to(reach: int) -> Ladder:
    fine = [r for r in range(1, _FINE) if r % (1 << max(0, r.bit_length() - 4)) == 0]
    radii = np.array([r for r in (*fine, *(_FINE << k for k in range(32))) if r <= max(1, reach)])
    first = np.append(0, np.cumsum(2 * radii - 1))
    exits = [cumulative_probabilities(exit_law(r) if r > 1 else [1]) for r in radii]
    guides = [
        start + np.searchsorted(sums, np.arange(len(sums)) * (CERTAIN // len(sums)), "right")
        for start, sums in zip(first, exits, strict=False)
    ]
    rung_for = np.maximum(0, np.searchsorted(radii, np.arange(_FINE + 1), "right") - 1)
    guide = np.concatenate(guides).astype(np.int32)
    return Ladder(
        int(radii[-1]), rung_for.astype(np.int32), radii, first, np.concatenate(exits), guide
    )


@inlined
def leap(ladder: Ladder, space: int, rng: Row) -> tuple[int, int]:
    """A move across the largest square whose radius is at most `space`, and at least 1."""
    space = min(space, ladder.top)
    rung = i64(ladder.rung_for[min(space, _FINE)])
    while space >= 2 * _FINE:
        rung, space = rung + 1, space >> 1
    bits, radius, first = next_bits(rng), ladder.radius[rung], ladder.first[rung]
    uniform = i64(bits >> u64(2))
    cell = i64(ladder.guide[first + ((uniform >> 31) * (2 * radius - 1) >> 31)])
    while ladder.exits[cell] <= uniform:
        cell += 1
    along, out = cell - first - radius + 1, radius * (1 - 2 * (i64(bits) & 1))
    swapped = (along ^ out) * (i64(bits) >> 1 & 1)
    return along ^ swapped, out ^ swapped
