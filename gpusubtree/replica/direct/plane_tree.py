"""Trees of the complete graph and of the infinite M-ary tree, by the cycle lemma.

Draw how many children each of n places has. One rotation of those numbers, and only one, is a tree
in breadth-first order. Each child is then a uniform neighbour that is still free.

Source: Fredes and Marckert, section 1.2; the lemma is by Dvoretzky and Motzkin (1947).
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import first_above, random_fraction
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import INFINITE_TREE, random_vertex
from gpusubtree.replica.state.growing_tree import OUT_OF_CAPACITY, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.parent_tree import arc_from, graph_degree


class PlaneTree(NamedTuple):
    root: int  # NONE for a uniform one
    smallest: int
    n_sizes: int
    size_probabilities: Row  # cumulative
    shuffles: bool  # whether the numbers of children are `given`, and only their order is drawn
    given: Row


@inlined
def _draw_children(move: PlaneTree, growing: GrowingTree, n: int, children: Row, rng: Row) -> None:
    graph = growing.tree.graph
    for place in range(n):
        if move.shuffles:
            other = below(rng, place + 1)
            children[place] = children[other]
            children[other] = move.given[place]
        else:
            children[place] = 0
    unplaced = 0 if move.shuffles else n - 1
    while unplaced > 0:
        place = below(rng, n)
        if graph.kind != INFINITE_TREE or below(rng, graph.ports - 1) >= children[place]:
            children[place] += 1
            unplaced -= 1


@inlined
def _rotation(children: Row, n: int) -> int:
    """The place after the one where the walk with steps `children - 1` first gets lowest."""
    height = lowest = start = 0
    for place in range(n):
        height += children[place] - 1
        if height < lowest:
            lowest, start = height, place + 1
    return start


@implements(step, PlaneTree)
def _step(move: PlaneTree, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    tree, children = growing.tree, growing.tree.head_path
    n = move.smallest + first_above(move.size_probabilities, 0, move.n_sizes, random_fraction(rng))
    if n > tree.n:
        growing.status[0] = OUT_OF_CAPACITY
        return 1, False
    _draw_children(move, growing, n, children, rng)
    start = _rotation(children, n)
    initialise(growing, random_vertex(tree.graph, rng) if move.root == NONE else move.root)
    for slot in range(n):
        wanted = growing.size[0] + children[(start + slot) % n]
        while growing.size[0] < wanted:
            arc = arc_from(tree, slot, below(rng, graph_degree(tree, slot)))
            if arc.head == NONE:
                add_leaf(growing, slot, arc.head_vertex, 0)
    return n, True
