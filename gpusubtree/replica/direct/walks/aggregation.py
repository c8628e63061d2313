"""DLA and internal DLA in two dimensions, with walks that jump.

A walk jumps only across a square that lies wholly on its own side of the tree's boundary, edge
included. So it crosses that boundary by a plain step, with the plain walk's law.

Source: Fredes and Marckert, sections 7.6 and 7.7.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined, u64
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.direct.walks.walk_growth import launch_site
from gpusubtree.replica.geometry.jumps import Sheet, fold, jump, site
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.occupancy import slot_at

_X, _Y, _LEVEL, _FILLED = range(1, 5)


class External(NamedTuple):
    """A pyramid says which cells of side 2^k have the tree within 2^k of them.

    It is hashed, so as to be O(n). A collision only makes a jump shorter.
    """

    sheet: Sheet
    root_x: int
    root_y: int
    shift: int
    near: Row


class Internal(NamedTuple):
    """The cluster is nearly a disc, so it is enough to know the largest disc that it fills."""

    sheet: Sheet
    root_x: int
    root_y: int
    spiral_length: int
    spiral_x: Row  # offsets from the root, by increasing distance
    spiral_y: Row


@inlined
def _cell(move: External, x: int, y: int, level: int) -> int:
    key = (x >> level << 34) ^ (y >> level << 4) ^ level
    return i64(u64(key) * u64(0x9E3779B97F4A7C15) >> u64(move.shift))


@inlined
def _warn_round(move: External, x: int, y: int) -> None:
    """Mark the cells that the square round a site meets, by probing a point in each."""
    sheet = move.sheet
    for level in range(1, sheet.top_level + 1):
        for probe in range(16):
            probe_x = _probe(sheet, x, sheet.width, 1 << level, probe >> 2)
            probe_y = _probe(sheet, y, sheet.height, 1 << level, probe & 3)
            move.near[_cell(move, probe_x, probe_y, level)] = 1


@inlined
def _probe(sheet: Sheet, centre: int, side: int, radius: int, index: int) -> int:
    """The square's ends and middle; then, if it wraps round, the last cell, which may be short."""
    if index == 3:
        return side - 1 if sheet.periodic and not radius <= centre < side - radius else centre
    point = centre + (index - 1) * radius
    return fold(sheet, point, side) if sheet.periodic else min(max(point, 0), side - 1)


@implements(step, External)
def _external(move: External, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    sheet, tree, mark, work = move.sheet, growing.tree, growing.mark, 0
    if mark[PHASE] == 0:
        for cell in range(1 << (64 - move.shift)):
            move.near[cell] = 0
        initialise(growing, site(sheet, move.root_x, move.root_y))
        mark[PHASE], mark[_X], mark[_Y], mark[_LEVEL] = 1, move.root_x, move.root_y, NONE
    x, y, level = mark[_X], mark[_Y], mark[_LEVEL]
    while growing.size[0] < tree.n and work < budget:
        if level == NONE:  # the last walker has stuck here
            _warn_round(move, x, y)
            x, y = divmod(launch_site(growing, rng), sheet.height)
            level = sheet.top_level
        level, work = min(level + 1, sheet.top_level), work + 1
        while level > 0 and move.near[_cell(move, x, y, level)]:
            level -= 1
        next_x, next_y = jump(sheet, x, y, level, rng)
        slot = NONE if level else slot_at(tree.sites, site(sheet, next_x, next_y))
        if slot == NONE:
            x, y = next_x, next_y
        else:
            add_leaf(growing, slot, site(sheet, x, y), 0)
            level = NONE
    mark[_X], mark[_Y], mark[_LEVEL] = x, y, level
    return work, growing.size[0] == tree.n


@inlined
def _norm(dx: int, dy: int) -> int:
    return dx * dx + dy * dy


@inlined
def _filled(move: Internal, growing: GrowingTree) -> int:
    """The squared distance within which every site is in the tree."""
    sheet, mark = move.sheet, growing.mark
    while True:
        dx, dy = move.spiral_x[mark[_FILLED]], move.spiral_y[mark[_FILLED]]
        x, y = (
            fold(sheet, move.root_x + dx, sheet.width),
            fold(sheet, move.root_y + dy, sheet.height),
        )
        is_last = mark[_FILLED] == move.spiral_length - 1
        if is_last or slot_at(growing.tree.sites, site(sheet, x, y)) == NONE:
            return _norm(dx, dy)
        mark[_FILLED] += 1


@inlined
def _apart(sheet: Sheet, a: int, b: int, side: int) -> int:
    return min(abs(a - b), side - abs(a - b)) if sheet.periodic and side else abs(a - b)


@implements(step, Internal)
def _internal(move: Internal, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    sheet, tree, mark, work = move.sheet, growing.tree, growing.mark, 0
    if mark[PHASE] == 0:
        initialise(growing, site(sheet, move.root_x, move.root_y))
        mark[PHASE], mark[_X], mark[_Y], mark[_FILLED] = 1, move.root_x, move.root_y, 0
    x, y, filled = mark[_X], mark[_Y], _filled(move, growing)
    while growing.size[0] < tree.n and work < budget:
        dx, dy = (
            _apart(sheet, x, move.root_x, sheet.width),
            _apart(sheet, y, move.root_y, sheet.height),
        )
        level, work = 0, work + 1
        while level < sheet.top_level and _norm(dx + (2 << level), dy + (2 << level)) < filled:
            level += 1
        next_x, next_y = jump(sheet, x, y, level, rng)
        if level == 0 and slot_at(tree.sites, site(sheet, next_x, next_y)) == NONE:
            add_leaf(
                growing, slot_at(tree.sites, site(sheet, x, y)), site(sheet, next_x, next_y), 0
            )
            next_x, next_y, filled = move.root_x, move.root_y, _filled(move, growing)
        x, y = next_x, next_y
    mark[_X], mark[_Y] = x, y
    return work, growing.size[0] == tree.n
