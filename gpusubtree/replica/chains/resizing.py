"""Kernels D and E: add an edge, or remove a leaf.

Each removal undoes one addition, and the ratio of their probabilities depends on the size alone;
for E on an irregular graph a Metropolis test makes it so. Cycle moves are symmetric, as in kernel
C.

Source: Fredes and Marckert, sections 6.2 and 6.3.
"""

from typing import NamedTuple

from gpusubtree.replica.chains.cycle_break import weighted_edge
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import set_first_tree, step
from gpusubtree.replica.core.probabilities import SizeProbabilities, random_fraction, tries
from gpusubtree.replica.core.random import below, below_wide
from gpusubtree.replica.geometry.topology import degree, random_port
from gpusubtree.replica.state.cycles import break_cycle, cycle_closed_by
from gpusubtree.replica.state.growing_tree import GrowingTree, add_leaf, is_out_of_capacity
from gpusubtree.replica.state.occupancy import lift, occupy
from gpusubtree.replica.state.parent_starts import GrownStart
from gpusubtree.replica.state.parent_tree import (
    Arc,
    ParentTree,
    arc_from,
    edge_at,
    graph_degree,
    is_loose_leaf,
    is_tree_edge,
    resized,
)

EDGE, LOCAL, LOCAL_SIMPLE = range(3)


class Resizing(NamedTuple):
    kernel: int
    regular: bool
    probabilities: SizeProbabilities
    smallest: int
    largest: int
    start: GrownStart
    first_sizes: int  # how many sizes, from the smallest up, a first tree may have


@inlined
def _propose(move: Resizing, tree: ParentTree, rng: Row) -> Arc:
    """An arc of the graph. Its tail is in the tree if either end is."""
    if move.kernel == EDGE:
        vertex, port = random_port(tree.graph, rng)
    else:
        vertex = tree.sites.vertex[below(rng, tree.n)]
        port = below(rng, degree(tree.graph, vertex))
    return edge_at(tree, vertex, port)[1]


@inlined
def _passes(move: Resizing, tree: ParentTree, stem: int, leaf: int, adds: bool, rng: Row) -> bool:
    """The Metropolis test, for a leaf on a stem. Both are vertices."""
    if move.kernel != LOCAL or move.regular or tree.n + adds == 2:
        return True
    both_ways, alike = degree(tree.graph, stem), 2 * degree(tree.graph, leaf)
    both_ways += alike // 2
    return below_wide(rng, alike if adds else both_ways) < (both_ways if adds else alike)


@inlined
def _adopt_children(tree: ParentTree, old: int, new: int) -> None:
    """Give one slot's children to another, looking among the neighbours or the slots, if fewer."""
    ports = graph_degree(tree, new)
    for index in range(min(ports, tree.n)):
        slot = arc_from(tree, new, index).head if ports < tree.n else index
        if slot != NONE and tree.parent[slot] == old:
            tree.parent[slot] = new


@inlined
def _remove(growing: GrowingTree, leaf: int, stem: int) -> None:
    """The last slot fills the gap."""
    growing.size[0] -= 1
    tree = resized(growing.tree, growing.size[0])
    last = tree.n
    if tree.parent[stem] == leaf:
        tree.parent[stem] = NONE
    tree.tree_degree[stem] -= 1
    lift(tree.sites, leaf)
    if leaf != last:
        lift(tree.sites, last)
        occupy(tree.sites, leaf, tree.sites.vertex[last])
        tree.parent[leaf], tree.copy[leaf] = tree.parent[last], tree.copy[last]
        tree.tree_degree[leaf] = tree.tree_degree[last]
        _adopt_children(tree, last, leaf)


@inlined
def _try_removing(
    move: Resizing, growing: GrowingTree, tree: ParentTree, arc: Arc, rng: Row
) -> None:
    stem, leaf = arc.tail, arc.head
    # Of one edge only the tail stays, except that rooted D takes edges without direction.
    either_end = move.kernel != LOCAL_SIMPLE and (tree.n > 2 or move.kernel == EDGE)
    if either_end and not is_loose_leaf(tree, leaf):
        stem, leaf = leaf, stem
    vertex = tree.sites.vertex
    if is_loose_leaf(tree, leaf) and _passes(move, tree, vertex[stem], vertex[leaf], False, rng):
        _remove(growing, leaf, stem)


@implements(step, Resizing)
def _step(move: Resizing, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    if growing.status[0]:
        return budget, False
    if growing.size[0] == 0:  # the first step makes the first tree
        growing.size[0] = move.smallest + below(rng, move.first_sizes)
        set_first_tree(move.start, resized(growing.tree, growing.size[0]), rng)
        return growing.size[0], True
    tree = resized(growing.tree, growing.size[0])
    adds, removes = tries(move.probabilities, tree.n, random_fraction(rng))
    adds, removes = adds & (tree.n < move.largest), removes & (tree.n > move.smallest)
    if not (adds or removes):
        return 1, True
    arc = _propose(move, tree, rng)
    if arc.tail == NONE:
        return 1, True
    if arc.head == NONE:
        if adds and _passes(move, tree, tree.sites.vertex[arc.tail], arc.head_vertex, True, rng):
            if is_out_of_capacity(growing):
                return 1, False
            add_leaf(growing, arc.tail, arc.head_vertex, arc.copy)
    elif is_tree_edge(tree, arc):
        if removes:
            _try_removing(move, growing, tree, arc, rng)
    elif adds:
        cycle, evenly = cycle_closed_by(tree, arc), move.regular or move.kernel == EDGE
        edge = below(rng, cycle.length) if evenly else weighted_edge(tree, cycle, rng)
        break_cycle(tree, cycle, edge)
        return i64(cycle.length), True
    return 1, True
