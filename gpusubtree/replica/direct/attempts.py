"""Conditioning on a window of sizes: make whole trees until one fits, within a budget.

Every direct sampler runs inside this. Its own `step` works on one attempt, which starts when the
phase is 0. It may give up by running out of room, or by finishing with no vertices.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import Row, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.state.growing_tree import OUT_OF_ATTEMPTS, OUT_OF_ROOM, PHASE, Sapling


class Attempts(NamedTuple):
    move: Any
    smallest: int
    largest: int
    most: int  # attempts for one tree
    made: Row  # one cell each: for the tree in hand
    taken: Row  # and for the last one that was finished


@implements(step, Attempts)
def _step(attempts: Attempts, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    if sapling.status[0]:
        return budget, False
    work, finished = step(attempts.move, sapling, rng, budget)
    if sapling.status[0] == OUT_OF_ROOM and sapling.tree.n >= attempts.largest:
        sapling.status[0], fits = 0, False
    elif finished:
        fits = attempts.smallest <= sapling.size[0] <= attempts.largest
    else:
        return work + 1, False
    sapling.mark[PHASE] = 0
    attempts.made[0] += 1
    if fits:
        attempts.taken[0], attempts.made[0] = attempts.made[0], 0
    elif attempts.made[0] == attempts.most:
        sapling.status[0] = OUT_OF_ATTEMPTS
    return work + 1, fits
