"""A tree from a list of them all: a uniform one, or one by its weight.

The list has each tree once, so a uniform index gives the uniform law.

Source: Fredes and Marckert, section 3.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import first_above, random_fraction
from gpusubtree.replica.core.random import below
from gpusubtree.replica.state.growing_tree import GrowingTree, add_leaf, initialise


class Listed(NamedTuple):
    trees: int
    parent: Row  # tree after tree, as are the next two
    vertex: Row
    copy: Row


class ListedByWeight(NamedTuple):
    listed: Listed
    sums: Row  # of the trees' probabilities


@inlined
def _copy(listed: Listed, number: int, growing: GrowingTree) -> tuple[int, bool]:
    n = growing.tree.n
    initialise(growing, listed.vertex[number * n])
    for cell in range(number * n + 1, number * n + n):
        add_leaf(growing, i64(listed.parent[cell]), listed.vertex[cell], i64(listed.copy[cell]))
    return n, True


@implements(step, Listed)
def _step(move: Listed, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    return _copy(move, below(rng, move.trees), growing)


@implements(step, ListedByWeight)
def _by_weight(
    move: ListedByWeight, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    number = first_above(move.sums, 0, move.listed.trees - 1, random_fraction(rng))
    return _copy(move.listed, number, growing)
