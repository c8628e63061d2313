"""Regraft: turn the branch below a uniform vertex, and hang it by its stem from another vertex.

The *stem*, the edge above the branch, has led into it once, so it finds a place far sooner than any
other edge would. The law on rooted trees stays uniform because a move and its reverse lift the same
branch off the same rest, and each attempt is equally likely to be any graft, even the present one.

Source: the cut-and-paste move of Janse van Rensburg and Madras (1992), sorted by branch size.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.chains.swaps import make_swaps
from gpusubtree.replica.core.compiled import NONE, Row, dispatched, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below, halves, hashed, is_unbiased, next_bits, scale
from gpusubtree.replica.geometry.sites import beside, field_bits
from gpusubtree.replica.geometry.symmetries import Symmetries
from gpusubtree.replica.state.branches import (
    Graft,
    clear_length,
    is_hopeless,
    lift_branch,
    list_branch,
    near_arm_of,
    put_down,
)
from gpusubtree.replica.state.lattice_tree import (
    LatticeTree,
    arrange_slots,
    bring_into_cache,
    directions,
    stem_direction,
    turn_path,
)
from gpusubtree.replica.state.links import set_parent

# The cells of a tree's bookmark. SIZE is 0 unless a branch is lifted, in search of a place.
SCALE, MOVES_DONE, SIZE, KEY, ATTEMPTS_DONE = range(5)
BOOKMARK_CELLS = 5


class Alone(NamedTuple):
    """The mark of a replica that one thread has to itself. The CPU gives a large tree a `Team`."""


class Regraft(NamedTuple):
    """A step is a sweep: at each scale, `moves` draws of a vertex; swaps; a uniform new root."""

    group: Symmetries
    scales: int
    largest: Row  # by scale, as are the next two: the largest branch that moves
    moves: Row
    attempts: Row
    keeps_stem: bool  # or else any edge into the branch's top may become its stem
    swaps: int
    order: Any  # of the slots, after each sweep; no move depends on which slot is which
    team: Any = Alone()


@inlined
def nth_graft(move: Regraft, tree: LatticeTree, stem: int, key: int, attempt: int) -> Graft:
    """An attempt depends only on the key and its own number, so a warp can make 32 at once."""
    turn_word, attachment_word = halves(hashed(key, attempt))
    attachment = scale(attachment_word, tree.n)[0]
    direction, turn_word = scale(turn_word, directions(tree))
    symmetry = scale(turn_word, move.group.order)[0]
    if move.keeps_stem:
        direction = i64(move.group.directions[symmetry * directions(tree) + stem])
    site = beside(tree.sites.vertex[attachment], direction, field_bits(tree.lattice))
    return Graft(attachment, site, symmetry)


@inlined
def _is_fair(move: Regraft, tree: LatticeTree, key: int, attempt: int) -> bool:
    """Whether an attempt is unbiased, as nearly all are. Among those, every graft is as likely."""
    turn_word, attachment_word = halves(hashed(key, attempt))
    turns = directions(tree) * move.group.order
    is_fair = is_unbiased(scale(attachment_word, tree.n)[1], tree.n)
    return is_fair and is_unbiased(scale(turn_word, turns)[1], turns)


@inlined
def first_fit(move: Regraft, tree: LatticeTree, first: int, last: int) -> tuple[Graft, int, int]:
    """The first graft that fits, of the attempts from `first` up to `last`; its number, or else
    `last`; and the work done.
    """
    group, size, key, work = move.group, tree.bookmark[SIZE], tree.bookmark[KEY], 0
    stem, near_arm = stem_direction(tree, i64(tree.branch[0])), near_arm_of(tree, size)
    for attempt in range(first, last):
        graft = nth_graft(move, tree, stem, key, attempt)
        if is_hopeless(tree, group, graft, near_arm):
            continue
        clear = clear_length(tree, group, graft, size)
        work += clear
        if clear == size and _is_fair(move, tree, key, attempt):
            return graft, attempt, work + attempt - first
    return Graft(NONE, 0, 0), last, work + last - first


@dispatched
def search(team: Any, move: Regraft, tree: Any, first: int, last: int) -> tuple[Graft, int, int]:
    """Do what `first_fit` does, alone or with a team."""
    raise NotImplementedError


@dispatched
def swap(team: Any, tree: LatticeTree, key: int, first: int, last: int) -> int:
    """Do what `make_swaps` does, alone or with a team."""
    raise NotImplementedError


implements(search, Alone)(lambda team, move, tree, first, last: first_fit(move, tree, first, last))
implements(swap, Alone)(lambda team, tree, key, first, last: make_swaps(tree, key, first, last))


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
    graft, attempt, work = search(move.team, move, tree, first, last)
    if attempt < last:
        set_parent(tree, i64(tree.branch[0]), graft.attachment)
    else:
        graft = Graft(NONE, tree.sites.vertex[tree.branch[0]], 0)
    if attempt < last or last == allowed:
        put_down(tree, move.group, graft, mark[SIZE])
        mark[SIZE] = 0
    return work, attempt < last


@implements(step, Regraft)
def _sweep(move: Regraft, tree: LatticeTree, rng: Row, budget: int) -> tuple[int, bool]:
    mark, work = tree.bookmark, 0
    if mark[SCALE] == mark[MOVES_DONE] == 0:
        bring_into_cache(tree)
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
            work += swap(move.team, tree, mark[KEY], first, last)
        else:
            mark[SCALE] = mark[MOVES_DONE] = 0
            work += turn_path(tree, below(rng, tree.n), NONE, tree.n)
            return work + arrange_slots(move.order, tree), True
    return work, False
