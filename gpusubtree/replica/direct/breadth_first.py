"""Uniform connected sets, from the trees of the cover that might be breadth-first.

A search from a vertex of a set makes one tree, and in it no vertex is beside its grandparent. So
draw a uniform tree of the universal cover with that property, and keep it only if a search would
have made it. A clique of n vertices then has n such trees, where it has n^(n - 2) in all.

Source: our own, by the recursive method (Nijenhuis and Wilf, 1978) with rejection.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import first_above, random_fraction
from gpusubtree.replica.core.scaled import ONE
from gpusubtree.replica.direct.cover import add_children
from gpusubtree.replica.geometry.cover_counts import Products, branch_row, convolved, row_over
from gpusubtree.replica.geometry.topology import are_adjacent, degree, follow, is_quicker_by_pairs
from gpusubtree.replica.state.growing_tree import GrowingTree, initialise, remove_all
from gpusubtree.replica.state.occupancy import slot_at
from gpusubtree.replica.state.parent_tree import ParentTree


class ArrivalCounts(NamedTuple):
    """The counts of those trees, packed as in `CoverCounts`.

    An *arrival* is a vertex as the root, or else an arc. Its *exits* are the arcs that may follow.
    """

    largest: int  # branch, which is the whole tree
    offsets: Row  # by arrival: its first exit
    heads: Row  # by exit, as is the next
    onward: Row  # the arrival that it is
    branches: Row  # by arrival, for sizes up to `largest`
    products: Row  # for each arrival, over none of its exits, over one, and so on


class BreadthFirstCover(NamedTuple):
    counts: ArrivalCounts
    order: int  # of the region that the counts are of
    roots: Row  # by its vertex: cumulative probabilities
    vertices: Row  # likewise: the graph's own
    copies: Row  # by exit, and all 0


implements(branch_row, ArrivalCounts)(
    lambda counts, exit: i64(counts.onward[exit]) * (counts.largest + 1)
)


@inlined
def _products_at(counts: ArrivalCounts, arrival: int) -> tuple[Products, int]:
    """An arrival's products, and the number of its exits."""
    first, n = counts.offsets[arrival], counts.largest
    return Products((first + arrival) * n, n, first, 1), counts.offsets[arrival + 1] - first


@inlined
def count_arrival(arrival: int, counts: ArrivalCounts, size: int) -> None:
    """Work out an arrival's products and its next branches, given all those up to this size."""
    (products, exits), table = _products_at(counts, arrival), counts.products
    table[products.start + size] = ONE * (size == 0)
    for done in range(exits):
        branch, before = branch_row(counts, products.arc + done), row_over(products, done)
        table[before + products.width + size] = convolved(
            counts.branches, branch, table, before, size, size
        )
    own = arrival * (counts.largest + 1)
    counts.branches[own + size + 1] = table[row_over(products, exits) + size]


@inlined
def _is_beside_earlier(tree: ParentTree, vertex: int, slot: int) -> bool:
    """Whether a vertex has a neighbour in a slot before this one."""
    if is_quicker_by_pairs(tree.graph, vertex, slot):
        for earlier in range(slot):
            if are_adjacent(tree.graph, vertex, tree.sites.vertex[earlier]):
                return True
        return False
    for port in range(degree(tree.graph, vertex)):
        if NONE < slot_at(tree.sites, follow(tree.graph, vertex, port)[0]) < slot:
            return True
    return False


@inlined
def _attempt(move: BreadthFirstCover, growing: GrowingTree, rng: Row) -> bool:
    counts, tree = move.counts, growing.tree
    arrival, size = first_above(move.roots, 0, move.order - 1, random_fraction(rng)), tree.n
    initialise(growing, move.vertices[arrival])
    for slot in range(tree.n):
        if slot:
            arrival, size = i64(counts.onward[tree.tail_path[slot]]), i64(tree.head_path[slot])
        first_child = i64(growing.size[0])
        products, exits = _products_at(counts, arrival)
        if not add_children(move, growing, slot, products, exits, size - 1, rng):
            return False
        for child in range(first_child, growing.size[0]):
            if _is_beside_earlier(tree, tree.sites.vertex[child], slot):
                return False
    return True


@implements(step, BreadthFirstCover)
def _step(move: BreadthFirstCover, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    is_kept = _attempt(move, growing, rng)
    work = growing.size[0]
    if not is_kept:
        remove_all(growing)
    return work, True
