"""DLA in the plane, with walks that jump nearly as far as the tree is from them.

A jump's square, edge included, holds no site of the tree. So a walk meets the tree by a plain step,
with the plain walk's law.

A walk *from infinity* starts 2^6 radii of the tree away, on a square whose symmetry cancels all
but the fourth harmonic of its law. One that strays 2^12 radii away starts again.

Source: Fredes and Marckert, section 7.6; Ball and Brady (1985) for the maps of distance.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.ladder import Ladder, leap
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.occupancy import slot_at

LAUNCH_BITS, ESCAPE_BITS = 6, 12
LEVEL_BITS = 2
"""A cell is 4 times as wide as one of the level below."""
LEAST_MAP_BITS = 5

_SIGHT = 8  # cells
_X, _Y, _LEFT, _RIGHT, _BOTTOM, _TOP = range(1, 7)
_WALKING, _STUCK = 1, 2


class DistantWalks(NamedTuple):
    """The move of DLA by long jumps.

    Points are measured from the `centre`, and a torus is cut as far from it as can be.

    At each level a map has the *closeness* of each cell: how far within sight of the tree it is.
    Maps wrap round, so as to be O(n). Cells that share a byte only make jumps shorter.
    """

    ladder: Ladder
    width: int  # 0 on Z^2, as is the height
    height: int
    periodic: bool
    from_infinity: bool
    centre_x: int
    centre_y: int
    root_x: int
    root_y: int
    levels: int
    map_bits: int  # of a side, at level 0
    map_starts: Row
    closeness: Row


@inlined
def _folded(move: DistantWalks, point: int, side: int) -> int:
    """A grid's walls are mirrors, half a step outside it."""
    low = -(side >> 1) * move.periodic
    while side and not low <= point < low + side:
        if move.periodic:
            point += side if point < low else -side
        else:
            point = -1 - point if point < 0 else 2 * side - 1 - point
    return point


@inlined
def _site(move: DistantWalks, x: int, y: int) -> int:
    x, y = x + move.centre_x, y + move.centre_y
    if not move.width:
        return x + (y << 32)
    x += move.width * (i64(x < 0) - i64(x >= move.width))
    y += move.height * (i64(y < 0) - i64(y >= move.height))
    return x * move.height + y


@inlined
def _cell(move: DistantWalks, level: int, column: int, row: int) -> int:
    bits = max(LEAST_MAP_BITS, move.map_bits - level)
    mask = (1 << bits) - 1
    return move.map_starts[level] + ((column & mask) << bits | row & mask)


@inlined
def _note_site(move: DistantWalks, mark: Row, x: int, y: int) -> None:
    mark[_LEFT], mark[_RIGHT] = min(mark[_LEFT], x), max(mark[_RIGHT], x)
    mark[_BOTTOM], mark[_TOP] = min(mark[_BOTTOM], y), max(mark[_TOP], y)
    for level in range(move.levels):
        column, row = x >> LEVEL_BITS * level, y >> LEVEL_BITS * level
        if move.closeness[_cell(move, level, column, row)] == _SIGHT:
            continue
        for across in range(1 - _SIGHT, _SIGHT):
            for up in range(1 - _SIGHT, _SIGHT):
                cell = _cell(move, level, column + across, row + up)
                move.closeness[cell] = max(move.closeness[cell], _SIGHT - max(abs(across), abs(up)))


@inlined
def _distance(move: DistantWalks, mark: Row, x: int, y: int) -> int:
    """A lower bound on the distance to the tree, along whichever axis that is the longer."""
    left, right, bottom, top = mark[_LEFT], mark[_RIGHT], mark[_BOTTOM], mark[_TOP]
    distance = max(max(left - x, x - right), max(bottom - y, y - top))
    level = 0
    while level < move.levels and distance <= max(right - left, top - bottom) >> 1:
        shift = LEVEL_BITS * level
        closeness = i64(move.closeness[_cell(move, level, x >> shift, y >> shift)])
        distance = max(distance, (_SIGHT - 1 - closeness << shift) + 1)
        level = move.levels if closeness else level + 1
    if move.periodic:  # the tree's images lie beyond the cut
        across = move.width - max(right - x, x - left)
        distance = min(distance, min(across, move.height - max(top - y, y - bottom)))
    return distance


@inlined
def _radius(mark: Row) -> int:
    """A power of 2, within which the tree lies round the centre."""
    radius = 2
    while radius <= max(max(-mark[_LEFT], mark[_RIGHT]), max(-mark[_BOTTOM], mark[_TOP])):
        radius *= 2
    return radius


@inlined
def _launch(move: DistantWalks, growing: GrowingTree, rng: Row) -> tuple[int, int]:
    while True:
        if move.from_infinity:
            x, y = leap(move.ladder, _radius(growing.mark) << LAUNCH_BITS, rng)
        else:
            x, y = below(rng, move.width), below(rng, move.height)
        x, y = _folded(move, x, move.width), _folded(move, y, move.height)
        if slot_at(growing.tree.sites, _site(move, x, y)) == NONE:
            return x, y


@implements(step, DistantWalks)
def _step(move: DistantWalks, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Follow one walk."""
    mark, work = growing.mark, 0
    if mark[PHASE] == 0:
        for cell in range(move.map_starts[move.levels]):
            move.closeness[cell] = 0
        initialise(growing, _site(move, move.root_x, move.root_y))
        mark[_X] = mark[_LEFT] = mark[_RIGHT] = move.root_x
        mark[_Y] = mark[_BOTTOM] = mark[_TOP] = move.root_y
        mark[PHASE] = _STUCK
    if growing.size[0] == growing.tree.n:
        return 1, True
    x, y, is_lost = mark[_X], mark[_Y], mark[PHASE] == _STUCK
    if is_lost:
        _note_site(move, mark, x, y)
    mark[PHASE] = _WALKING
    escape = (
        min(_radius(mark) << ESCAPE_BITS, 8 * move.ladder.top) if move.from_infinity else 1 << 62
    )
    while work < budget or is_lost:
        if is_lost:
            x, y = _launch(move, growing, rng)
        distance, work = _distance(move, mark, x, y), work + 1
        across, up = leap(move.ladder, max(1, distance - 1), rng)
        next_x, next_y = _folded(move, x + across, move.width), _folded(move, y + up, move.height)
        slot = NONE if distance > 1 else slot_at(growing.tree.sites, _site(move, next_x, next_y))
        if slot != NONE:
            add_leaf(growing, slot, _site(move, x, y), 0)
            mark[PHASE] = _STUCK
            break
        x, y = next_x, next_y
        is_lost = max(abs(x), abs(y)) > escape
    mark[_X], mark[_Y] = x, y
    return work, False
