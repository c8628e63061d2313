"""Regraft: turn the branch below a uniform vertex, and hang it by its stem from another vertex.

The *stem*, the edge above the branch, has led into it once, so it finds a place far sooner than any
other edge would. The law on rooted trees stays uniform because a move and its reverse lift the same
branch off the same rest, and each attempt is equally likely to be any graft, even the present one.

Source: the cut-and-paste move of Janse van Rensburg and Madras (1992), sorted by branch size.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.chains.swaps import make_swaps
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below, halves, hashed, is_unbiased, next_bits, scale
from gpusubtree.replica.geometry.sites import beside, field_bits
from gpusubtree.replica.geometry.symmetries import Symmetries
from gpusubtree.replica.state.branches import (
    Graft,
    arm_to,
    clear_length,
    is_hopeless,
    lift_branch,
    list_branch,
    put_down,
)
from gpusubtree.replica.state.lattice_tree import (
    LatticeTree,
    directions,
    renumber,
    stem_direction,
    turn_path,
)
from gpusubtree.replica.state.links import set_parent
from gpusubtree.replica.state.occupancy import is_lifted

# The cells of a tree's bookmark. SIZE is 0 unless a branch is lifted, in search of a place.
SCALE, MOVES_DONE, SIZE, KEY, ATTEMPTS_DONE = range(5)
BOOKMARK_CELLS = 5


class Regraft(NamedTuple):
    """A step is a sweep: at each scale, `moves` draws of a vertex; swaps; a uniform new root."""

    group: Symmetries
    scales: int
    largest: Row  # by scale, as are the next two: the largest branch that moves
    moves: Row
    attempts: Row
    keeps_stem: bool  # or else any edge into the branch's top may become its stem
    swaps: int
    renumbers: bool  # after each sweep; no move depends on which slot is which


@inlined
def _first_fit(
    move: Regraft, tree: LatticeTree, size: int, key: int, first: int, last: int
) -> tuple[Graft, int]:
    """Make the attempts from `first` up to `last`. Return the first that fits, and the work done.

    An attempt depends only on the key and its own number, so a warp can make 32 at once.
    """
    group, work = move.group, 0
    stem, near_arm = stem_direction(tree, i64(tree.branch[0])), arm_to(tree, min(3, size - 1))
    for attempt in range(first, last):
        turn_word, attachment_word = halves(hashed(key, attempt))
        attachment, attachment_word = scale(attachment_word, tree.n)
        direction, turn_word = scale(turn_word, directions(tree))
        symmetry, turn_word = scale(turn_word, group.order)
        if move.keeps_stem:
            direction = i64(group.directions[symmetry * directions(tree) + stem])
        site = beside(tree.sites.vertex[attachment], direction, field_bits(tree.lattice))
        graft = Graft(attachment, site, symmetry)
        if not (is_hopeless(tree, group, graft, near_arm) or is_lifted(tree.sites, attachment)):
            clear = clear_length(tree, group, graft, size)
            work += clear
            if (
                clear == size
                and is_unbiased(attachment_word, tree.n)
                and is_unbiased(turn_word, directions(tree) * group.order)
            ):
                return graft, work + attempt - first
    return Graft(NONE, tree.sites.vertex[tree.branch[0]], 0), work + last - first


@inlined
def draw_branch(move: Any, tree: Any, rng: Row) -> int:
    """Draw a vertex, and lift its branch if that is small enough. Return the work done."""
    mark, limit = tree.bookmark, move.largest[tree.bookmark[SCALE]]
    size = list_branch(tree, below(rng, tree.n), limit)
    if size <= limit:
        lift_branch(tree, size)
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
    graft, work = _first_fit(move, tree, mark[SIZE], mark[KEY], first, last)
    if graft.attachment != NONE:
        set_parent(tree, i64(tree.branch[0]), graft.attachment)
    if graft.attachment != NONE or last == allowed:
        put_down(tree, move.group, graft, mark[SIZE])
        mark[SIZE] = 0
    return work, graft.attachment != NONE


@implements(step, Regraft)
def _sweep(move: Regraft, tree: LatticeTree, rng: Row, budget: int) -> tuple[int, bool]:
    mark, work = tree.bookmark, 0
    while work < budget:
        if mark[SIZE]:
            work += place_branch(move, tree, budget - work)[0]
        elif mark[SCALE] < move.scales:
            if mark[MOVES_DONE] < move.moves[mark[SCALE]]:
                mark[MOVES_DONE] += 1
                work += draw_branch(move, tree, rng)
            else:
                mark[SCALE], mark[MOVES_DONE] = mark[SCALE] + 1, 0
        elif mark[MOVES_DONE] < move.swaps:
            first = mark[MOVES_DONE]
            if first == 0:
                mark[KEY] = i64(next_bits(rng))
            last = mark[MOVES_DONE] = min(move.swaps, first + budget - work)
            work += make_swaps(tree, mark[KEY], first, last)
        else:
            mark[SCALE] = mark[MOVES_DONE] = 0
            work += turn_path(tree, below(rng, tree.n), NONE, tree.n)
            if move.renumbers:
                renumber(tree)
            return work + move.renumbers * tree.n, True
    return work, False
