"""Regraft: the cut-and-paste move of Janse van Rensburg and Madras (1992), by branch size.

It keeps the uniform law because a move and its reverse cut the same branch off the same rest, and
each attempt is equally likely to be any graft of the one on the other, the present one included.
"""

from typing import NamedTuple

from gpusubtree.replica.branches import (
    Graft,
    attach,
    cut_off,
    fits,
    has_room,
    random_edge,
    smaller_side,
)
from gpusubtree.replica.compiled import Row, i64, implements, inlined
from gpusubtree.replica.lattice_tree import LatticeTree, directions
from gpusubtree.replica.lifecycle import step
from gpusubtree.replica.random import halves, hashed, is_unbiased, next_bits, scale
from gpusubtree.replica.symmetries import Symmetries, turn_direction

# The cells of a tree's bookmark. SIZE is 0 unless a branch is off the tree, in search of a place.
SCALE, MOVES_DONE, SIZE, STOCK, DIRECTION, SCION, KEY, ATTEMPTS_DONE = range(8)
BOOKMARK_CELLS = 8


class Regraft(NamedTuple):
    """A step is a sweep: at each scale, `moves` draws of an edge."""

    group: Symmetries
    scales: int
    largest: Row  # by scale, as are the next two: the largest branch that moves
    moves: Row
    attempts: Row


@inlined
def _first_fit(
    tree: LatticeTree, group: Symmetries, size: int, key: int, first: int, last: int
) -> tuple[bool, Graft, int]:
    """Make the attempts from `first` up to `last`. Return the first that fits, and the work done.

    An attempt depends only on the key and its own number, so a warp can make 32 at once.
    """
    work = 0
    for attempt in range(first, last):
        branch_word, rest_word = halves(hashed(key, attempt))
        index, branch_word = scale(branch_word, size)
        way_back, branch_word = scale(branch_word, directions(tree))
        stock, rest_word = scale(rest_word, tree.n)
        symmetry, rest_word = scale(rest_word, group.order)
        direction = turn_direction(tree.lattice, group, symmetry, way_back) ^ 1
        graft = Graft(stock, direction, i64(tree.branch.slot[index]), symmetry)
        if has_room(tree, graft, way_back):
            fitted, checked = fits(tree, group, graft)
            work += checked
            if (
                fitted
                and is_unbiased(branch_word, size * directions(tree))
                and is_unbiased(rest_word, tree.n * group.order)
            ):
                return True, graft, work + attempt - first
    return False, Graft(0, 0, 0, 0), work + last - first


@inlined
def draw_branch(move: Regraft, tree: LatticeTree, rng: Row) -> int:
    """Draw an edge, and cut its branch off if it is small enough. Return the work done."""
    mark = tree.bookmark
    edge, size = smaller_side(tree, random_edge(tree, rng), move.largest[mark[SCALE]])
    if size <= move.largest[mark[SCALE]]:
        cut_off(tree, edge, size)
        mark[STOCK], mark[DIRECTION], mark[SCION] = edge.stock, edge.direction, edge.scion
        mark[SIZE], mark[KEY], mark[ATTEMPTS_DONE] = size, i64(next_bits(rng)), 0
    return 2 * size


@inlined
def place_branch(move: Regraft, tree: LatticeTree, budget: int) -> tuple[int, bool]:
    """Go on looking for a place; return the work done, and whether one was found.

    After the last attempt, the branch goes back where it was.
    """
    mark = tree.bookmark
    first, allowed = mark[ATTEMPTS_DONE], move.attempts[mark[SCALE]]
    last = mark[ATTEMPTS_DONE] = min(allowed, first + budget)
    found, graft, work = _first_fit(tree, move.group, mark[SIZE], mark[KEY], first, last)
    if found or last == allowed:
        old_place = Graft(mark[STOCK], mark[DIRECTION], mark[SCION], 0)
        attach(tree, move.group, graft if found else old_place, mark[SIZE])
        mark[SIZE] = 0
    return work, found


@implements(step, Regraft)
def _sweep(move: Regraft, tree: LatticeTree, rng: Row, budget: int) -> tuple[int, bool]:
    mark, work = tree.bookmark, 0
    while work < budget:
        if mark[SIZE]:
            work += place_branch(move, tree, budget - work)[0]
        elif mark[MOVES_DONE] < move.moves[mark[SCALE]]:
            mark[MOVES_DONE] += 1
            work += draw_branch(move, tree, rng)
        else:
            mark[SCALE], mark[MOVES_DONE] = (mark[SCALE] + 1) % move.scales, 0
            if mark[SCALE] == 0:
                return work, True
    return work, False
