"""Conditioning on a window of sizes: make whole trees until one fits, within a budget.

Attempts are independent, so the first that fits has the conditional law. Every direct sampler runs
inside this. Its own `step` works on one attempt, which starts when the phase is 0. It may give up
by running out of capacity, or by finishing with no vertices.

Source: rejection sampling (von Neumann, 1951).
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import Row, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.state.growing_tree import (
    OUT_OF_ATTEMPTS,
    OUT_OF_CAPACITY,
    PHASE,
    GrowingTree,
)


class Attempts(NamedTuple):
    move: Any
    smallest: int
    largest: int
    most: int  # attempts for one tree
    made: Row  # one cell each: for the tree in hand
    taken: Row  # and for the last one that was finished


@implements(step, Attempts)
def _step(attempts: Attempts, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    if growing.status[0]:
        return budget, False
    work, finished = step(attempts.move, growing, rng, budget)
    if growing.status[0] == OUT_OF_CAPACITY and growing.tree.n >= attempts.largest:
        growing.status[0], fits = 0, False
    elif finished:
        fits = attempts.smallest <= growing.size[0] <= attempts.largest
    else:
        return work + 1, False
    growing.mark[PHASE] = 0
    attempts.made[0] += 1
    if fits:
        attempts.taken[0], attempts.made[0] = attempts.made[0], 0
    elif attempts.made[0] == attempts.most:
        growing.status[0] = OUT_OF_ATTEMPTS
    return work + 1, fits
