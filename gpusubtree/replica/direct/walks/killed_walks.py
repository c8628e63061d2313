"""The root's tree in the forest of killed walks, with each attempt dropped as soon as it is lost.

Wilson's algorithm, with the root and the cemetery both given, makes the forest but for a factor of
the root's tree's size. That comes from a first walk, from a uniform vertex, that must reach the
root alive; or, where sizes stop at some b, from keeping a tree with probability size / b.

Source: Fredes and Marckert, section 7.4.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import random_fraction
from gpusubtree.replica.core.random import below
from gpusubtree.replica.direct.walks.spanning import (
    Spanner,
    begin_spanning,
    spanned_so_far,
    start_walk,
    stop_walk,
    wilson,
)
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree, remove_all
from gpusubtree.replica.state.source_tree import SourceTree, keep_marked

_LIFE, _SEEN, _OWN, _TREES, _SMALLEST, _IS_FIRST = range(1, 7)
_STEPS_BETWEEN_CHECKS = 1024  # not the launch's budget, on which no tree may depend


class KilledWalks(NamedTuple):
    spanner: Spanner
    forest: SourceTree
    is_own: Row  # by slot: whether it is in the root's tree
    trees: int  # that the forest must have, or NONE
    smallest: int
    largest: int
    walks_first: bool  # whether the factor comes from the first walk
    life_digits: int
    digit_probabilities: Row  # the binary digits of a geometric number are independent


@inlined
def _life(move: KilledWalks, rng: Row) -> int:
    """How many steps are taken, by this walk and later ones, before one is killed."""
    steps = 0
    for digit in range(move.life_digits):
        steps |= i64(random_fraction(rng) < move.digit_probabilities[digit]) << digit
    return steps


@inlined
def _is_lost(move: KilledWalks, mark: Row) -> bool:
    forest, size = move.forest, spanned_so_far(move.spanner)
    for slot in range(mark[_SEEN], size):
        move.is_own[slot] = forest.parent[slot] != NONE and move.is_own[forest.parent[slot]]
        mark[_OWN] += move.is_own[slot]
    mark[_SEEN] = size
    has_too_many = move.trees != NONE and mark[_TREES] > move.trees
    most = mark[_OWN] + forest.order - size
    return has_too_many or mark[_OWN] > move.largest or most < mark[_SMALLEST]


@implements(step, KilledWalks)
def _step(move: KilledWalks, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    spanner, forest, mark = move.spanner, move.forest, growing.mark
    if mark[PHASE] == 0:
        begin_spanning(spanner, forest)
        mark[PHASE] = mark[_SEEN] = mark[_OWN] = mark[_TREES] = move.is_own[0] = 1
        mark[_LIFE], mark[_IS_FIRST] = 0, NONE
        mark[_SMALLEST] = max(
            move.smallest, 0 if move.walks_first else 1 + below(rng, move.largest)
        )
    if mark[_LIFE] == 0:
        is_killed = mark[_IS_FIRST] != NONE
        if move.walks_first and (not is_killed or (mark[_IS_FIRST] and mark[_SEEN] == 1)):
            start = below(rng, forest.order)
            start_walk(spanner, start)
            mark[_IS_FIRST] = start != spanner.root
        elif is_killed:
            stop_walk(spanner, forest)
            mark[_TREES] += 1
        else:
            mark[_IS_FIRST] = 0
        mark[_LIFE] = _life(move, rng)
    work, is_whole = wilson(spanner, forest, rng, min(mark[_LIFE], _STEPS_BETWEEN_CHECKS))
    mark[_LIFE] -= work
    if _is_lost(move, mark) or (is_whole and move.trees != NONE and mark[_TREES] < move.trees):
        remove_all(growing)
        return work + forest.order, True
    return work, is_whole and keep_marked(forest, move.is_own, growing)
