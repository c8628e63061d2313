"""The simple walk on Z^2, a torus or a grid, in jumps from the centre of a square to its edge.

A jump has the exact law of the walk's first visit to that edge. A grid's walls are mirrors half a
step outside it: the folded walk stays put where it would cross one, and is else the grid's own.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import BoxLattice, Graph, InfiniteLattice
from gpusubtree.replica.core.compiled import Row, i64, inlined, u64
from gpusubtree.replica.core.probabilities import cumulative_probabilities, first_above
from gpusubtree.replica.core.random import next_bits, next_word

_MOST_LEVELS = 11


class Sheet(NamedTuple):
    """A plane lattice on which walks jump.

    At level k a jump has the radius 2^k. Level 0 is one plain step.
    """

    width: int  # 0 on Z^2, as is the height
    height: int
    periodic: bool
    top_level: int
    exits: Row  # level k's cumulative probabilities along one side start at 2^(k + 1)


def sheet_of(graph: Graph, reach: int) -> Sheet | None:
    """A graph's sheet, with jumps up to about `reach`.

    It is None if the graph is no such lattice.
    """
    if not isinstance(graph, BoxLattice | InfiniteLattice) or graph.dimension != 2:
        return None
    if 0 < min(sides := graph.sides or (0, 0)) < 3:
        return None
    top_level = min(_MOST_LEVELS, max(1, reach).bit_length() - 1)
    exits = np.zeros(4 << top_level, np.int64)
    for radius in 1 << np.arange(1, top_level + 1):
        exits[2 * radius : 4 * radius - 1] = cumulative_probabilities(exit_law(radius))
    return Sheet(sides[0], sides[1], graph.has_translations, top_level, exits)


def exit_law(radius: int) -> np.ndarray:
    """The law of a walk's exit along one side of a square, corners left out.

    This is the discrete Poisson kernel, by separation of variables.
    """
    from scipy.fft import dst

    angles = np.pi * np.arange(1, 2 * radius) / (2 * radius)
    decay = np.exp(-2 * radius * np.arcsinh(np.sin(angles / 2)))
    modes = np.sin(radius * angles) * decay / (1 + decay**2)
    return np.asarray(dst(modes, type=1) / (2 * radius))


@inlined
def fold(sheet: Sheet, coordinate: int, side: int) -> int:
    if side == 0 or u64(coordinate) < u64(side):
        return coordinate
    period = side if sheet.periodic else 2 * side
    coordinate %= period
    return coordinate if coordinate < side else period - 1 - coordinate


@inlined
def site(sheet: Sheet, x: int, y: int) -> int:
    return x * sheet.height + y if sheet.width else x + (y << 32)


@inlined
def jump(sheet: Sheet, x: int, y: int, level: int, rng: Row) -> tuple[int, int]:
    radius, along = 1 << level, 0
    if level == 0:
        side = i64(next_word(rng)) & 3
    else:
        bits = next_bits(rng)
        side, uniform = i64(bits) & 3, i64(bits >> u64(2))
        along = first_above(sheet.exits, 2 * radius, 4 * radius - 2, uniform) - 3 * radius + 1
    out = radius * (1 - 2 * (side & 1))
    dx, dy = (out, along) if side & 2 else (along, out)
    return fold(sheet, x + dx, sheet.width), fold(sheet, y + dy, sheet.height)
