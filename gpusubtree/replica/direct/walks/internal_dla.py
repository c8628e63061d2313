"""Internal DLA in two dimensions, with walks that jump.

A walk jumps only across a square that lies wholly on its own side of the tree's boundary, edge
included. So it crosses that boundary by a plain step, with the plain walk's law.

Source: Fredes and Marckert, section 7.7.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.geometry.jumps import Sheet, fold, jump, site
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.occupancy import slot_at

_X, _Y, _FILLED = range(1, 4)


class Internal(NamedTuple):
    """The cluster is nearly a disc, so it is enough to know the largest disc that it fills."""

    sheet: Sheet
    root_x: int
    root_y: int
    spiral_length: int
    spiral_x: Row  # offsets from the root, by increasing distance
    spiral_y: Row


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
