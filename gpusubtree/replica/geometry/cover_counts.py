"""How many subtrees of each size a graph's universal cover has, arc by arc.

The cover is the tree of the graph's non-backtracking walks. A *branch* beyond an arc is empty, or
is the arc's head with a branch beyond each of its other arcs. So counts multiply as polynomials in
the size, and products over a vertex's first arcs and over its last ones leave any one arc out.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import Row, dispatched, implements, inlined
from gpusubtree.replica.core.scaled import ONE, packed, plus, times, unpacked

FIRST_ARCS, LAST_ARCS = range(2)


class CoverCounts(NamedTuple):
    """The counts of the universal cover's trees, which are packed, and kept in rows by size."""

    n: int
    largest: int  # branch of the root
    halves: bool  # whether two roots would share a tree with such a branch
    cells: int  # a vertex has one more than its arcs
    offsets: Row  # the graph, as compressed rows
    heads: Row
    reverse: Row  # by arc
    branches: Row  # by arc, for sizes up to `largest`
    products: Row  # by cell, for sizes below n over first arcs; then below `largest` over last ones


class Products(NamedTuple):
    """The products of one vertex: over none of its arcs, over one, and so on from one end."""

    start: int
    width: int
    arc: int  # the one at that end
    direction: int


@inlined
def products_at(counts: CoverCounts, vertex: int, end: int) -> Products:
    cell = counts.offsets[vertex] + vertex
    if end == FIRST_ARCS:
        return Products(cell * counts.n, counts.n, counts.offsets[vertex], 1)
    start = counts.cells * counts.n + cell * counts.largest
    return Products(start, counts.largest, counts.offsets[vertex + 1] - 1, -1)


@inlined
def row_over(products: Products, arcs: int) -> int:
    return products.start + arcs * products.width


@dispatched
def branch_row(counts: Any, arc: int) -> int:
    """Where the counts of the branches beyond an arc begin."""
    raise NotImplementedError


implements(branch_row, CoverCounts)(lambda counts, arc: arc * (counts.largest + 1))


@inlined
def rows_beside(counts: CoverCounts, vertex: int, arc: int) -> tuple[int, int]:
    """The products over a vertex's arcs before this one, and over those after it."""
    first, last = products_at(counts, vertex, FIRST_ARCS), products_at(counts, vertex, LAST_ARCS)
    return row_over(first, arc - first.arc), row_over(last, last.arc - arc)


@inlined
def convolved(left: Row, left_row: int, right: Row, right_row: int, size: int, most: int) -> int:
    """The ways to share out `size` vertices, with at most `most` on the left."""
    total = 0, 0
    for share in range(most + 1):
        a, b = left[left_row + share], right[right_row + size - share]
        if a != 0 and b != 0:
            total = plus(total, times(unpacked(a), unpacked(b)))
    return packed(total)


@inlined
def count_size(vertex: int, counts: CoverCounts, size: int) -> None:
    """Work out a vertex's products and the next branches into it, given those up to this size."""
    branches, table = counts.branches, counts.products
    first, stop = counts.offsets[vertex], counts.offsets[vertex + 1]
    for end in range(1 + (size < counts.largest)):
        products = products_at(counts, vertex, end)
        table[products.start + size] = ONE * (size == 0)
        for arcs in range(stop - first):
            branch = branch_row(counts, products.arc + products.direction * arcs)
            if size == 0:
                branches[branch] = ONE
            table[row_over(products, arcs + 1) + size] = convolved(
                branches, branch, table, row_over(products, arcs), size, min(size, counts.largest)
            )
    for arc in range(first, stop if size < counts.largest else first):
        is_tied = counts.halves and size + 1 == counts.largest and vertex < counts.heads[arc]
        if not is_tied:  # of a tree's two centroids, the lower is its root
            before, after = rows_beside(counts, vertex, arc)
            inward = branch_row(counts, counts.reverse[arc])
            branches[inward + size + 1] = convolved(table, before, table, after, size, size)
