"""Regraft on a CPU, for a tree too large for its cache: the same trees, with less waiting.

Attempts and swaps depend only on a key and their own numbers. So they come in *blocks*, whose cells
are all fetched at once; and while the tree stands still, other threads can take blocks of a search,
as a warp's lanes do. The lowest attempt that fits wins, whoever made it.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.chains.regraft import (
    KEY,
    SIZE,
    Regraft,
    first_fit,
    nth_graft,
    search,
    swap,
)
from gpusubtree.replica.chains.swaps import make_swaps, nth_arc
from gpusubtree.replica.core.compiled import Row, i64, implements, inlined
from gpusubtree.replica.core.cpu_memory import (
    atomic_load,
    exchange,
    fetch_add,
    fetch_min,
    prefetch,
)
from gpusubtree.replica.core.lifecycle import Replica
from gpusubtree.replica.state.branches import Graft, end_of, near_arm_of
from gpusubtree.replica.state.lattice_tree import LatticeTree, stem_direction
from gpusubtree.replica.state.occupancy import bucket_of

_BLOCK = 32
_LEAST_SHARED = 48  # vertices of a branch; a shorter search ends before another core hears of it
_PATIENCE = 2**16  # looks at a closed board, after which a helper gives its core back

# A search's board holds the next block that is free, how many are finished, the lowest attempt that
# fits so far, and the first to make. On a closed board the next block stays high, whoever takes it.
_NEXT, _FINISHED, _BEST, _FIRST = range(4)
_CLOSED = 2**62
_WATCHED, _UNWATCHED, _CELLS = 0, 16, 32  # a board that helpers watch, and one for short searches


class Team(NamedTuple):
    boards: Row


def new_team(replicas: int) -> Team:
    return Team(np.full((replicas, _CELLS), _CLOSED, np.int64))


@inlined
def _fetch_attempts(move: Regraft, tree: LatticeTree, first: int, last: int) -> None:
    key, stem = tree.bookmark[KEY], stem_direction(tree, i64(tree.branch[0]))
    near_arm = near_arm_of(tree, tree.bookmark[SIZE])
    for attempt in range(first, last):
        attachment = nth_graft(move, tree, stem, key, attempt).attachment
        prefetch(tree.sites.vertex, attachment)
        prefetch(tree.sites.next, attachment)
    for attempt in range(first, last):
        graft = nth_graft(move, tree, stem, key, attempt)
        prefetch(tree.sites.first, bucket_of(tree.sites, graft.site))
        prefetch(tree.sites.first, bucket_of(tree.sites, end_of(tree, move.group, graft, near_arm)))


@inlined
def _take_blocks(move: Regraft, tree: LatticeTree, board: int) -> int:
    """Take blocks of work while they are of use.

    The tree changes only when all taken are finished.
    """
    cells, mark, work, goes_on = move.team.boards, tree.bookmark, 0, True
    while goes_on:
        block = fetch_add(cells, board + _NEXT, 1)
        if block >= _CLOSED:
            break
        length = min(_BLOCK, 6 + mark[SIZE] // _BLOCK)  # short, if a fit is likely soon
        first = cells[board + _FIRST] + block * length
        last = min(first + length, atomic_load(cells, board + _BEST))
        _fetch_attempts(move, tree, first, last)
        _, attempt, more = first_fit(move, tree, first, last)
        if attempt < last:
            fetch_min(cells, board + _BEST, attempt)
        fetch_add(cells, board + _FINISHED, 1)
        work, goes_on = work + more, attempt == first + length
    return work


@implements(search, Team)
def _search(
    team: Team, move: Regraft, tree: LatticeTree, first: int, last: int
) -> tuple[Graft, int, int]:
    cells, board = team.boards, _WATCHED if tree.bookmark[SIZE] >= _LEAST_SHARED else _UNWATCHED
    cells[board + _FINISHED], cells[board + _BEST], cells[board + _FIRST] = 0, last, first
    exchange(cells, board + _NEXT, 0)
    work = _take_blocks(move, tree, board)
    taken = exchange(cells, board + _NEXT, _CLOSED)
    while atomic_load(cells, board + _FINISHED) < taken:
        pass
    attempt, stem = cells[board + _BEST], stem_direction(tree, i64(tree.branch[0]))
    return nth_graft(move, tree, stem, tree.bookmark[KEY], attempt), attempt, 1 + max(0, work)


@inlined
def assist(row: int, move: Regraft, replica: Replica) -> None:
    """Join in the searches of a thread that runs `advance`, until there is a lull."""
    cells, looks = move.team.boards, 0
    while looks < _PATIENCE:
        looks += 1
        if atomic_load(cells, _WATCHED + _NEXT) < _CLOSED:
            looks = 0 if _take_blocks(move, replica.state, _WATCHED) > 0 else looks


@implements(swap, Team)
def _swap(team: Team, tree: LatticeTree, key: int, first: int, last: int) -> int:
    work = 0
    for start in range(first, last, _BLOCK):
        end = min(last, start + _BLOCK)
        for number in range(start, end):
            tail = nth_arc(tree, key, number)[0]
            prefetch(tree.sites.vertex, tail)
            prefetch(tree.sites.next, tail)
            prefetch(tree.parent, tail)
        for number in range(start, end):
            prefetch(tree.sites.first, bucket_of(tree.sites, nth_arc(tree, key, number)[1]))
        work += make_swaps(tree, key, start, end)
    return work
