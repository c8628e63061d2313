"""Rooted trees that are weighted by their leaves, from the uniform chain of `ports`.

After each sweep a vertex is marked at random, and a step ends only if that is a leaf. A chain that
is watched only in some of its states has their law, and a tree has one such state for each leaf.

Source: our own, for the law of Botet and Jullien's chain.
"""

from typing import NamedTuple

from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.core.compiled import Row, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.state.port_tree import PortTree, is_loose


class UntilLeaf(NamedTuple):
    sweep: Ports


@implements(step, UntilLeaf)
def _step(move: UntilLeaf, tree: PortTree, rng: Row, budget: int) -> tuple[int, bool]:
    work, is_finished = step(move.sweep, tree, rng, budget)
    return work + 1, is_finished and is_loose(tree, below(rng, tree.n))
