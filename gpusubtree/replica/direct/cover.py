"""Draw a uniform subtree of the universal cover, and give up at the first vertex that it repeats.

Each subtree of the graph is the image of just one of the cover's that repeats no vertex, once
that is rooted at the given root, or else at its centroid. So what is kept is exactly uniform.

Source: the recursive method (Nijenhuis and Wilf, 1978), on the cover, with rejection.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import TreeRows, step
from gpusubtree.replica.core.probabilities import first_above, random_fraction
from gpusubtree.replica.core.random import local_stream, open_stream
from gpusubtree.replica.core.scaled import aligned, high_product, times, unpacked
from gpusubtree.replica.core.streams import StreamKey
from gpusubtree.replica.geometry.cover_counts import (
    FIRST_ARCS,
    CoverCounts,
    Products,
    branch_row,
    products_at,
    row_over,
    rows_beside,
)
from gpusubtree.replica.state.growing_tree import GrowingTree, add_leaf, initialise, remove_all
from gpusubtree.replica.state.occupancy import clear, slot_at


class Cover(NamedTuple):
    counts: CoverCounts
    order: int  # of the region that the counts are of
    roots: Row  # by its vertex: cumulative probabilities
    vertices: Row  # likewise: the graph's own
    copies: Row  # by arc


class Trials(NamedTuple):
    key: StreamKey  # whose replicas are groups of rows
    group: int
    attempts: int  # for each row
    roots: Row  # by row: a vertex of the region, or NONE for any


@inlined
def _ticket(rng: Row, count: int) -> tuple[int, int]:
    """A uniform number below a packed count, under the exponent that comes with it."""
    mantissa, exponent = unpacked(count)
    return high_product(random_fraction(rng), mantissa), exponent


@inlined
def _share_of(
    left: Row, row: int, right: Row, last: int, ticket: tuple[int, int], most: int
) -> int:
    """The k up to `most` whose term left[row + k] right[last - k] holds the ticket.

    Rounding may leave it in none.
    """
    rest, exponent = ticket
    for share in range(most + 1):
        a, b = left[row + share], right[last - share]
        if a != 0 and b != 0:
            rest -= aligned(times(unpacked(a), unpacked(b)), exponent)
            if rest < 0:
                return share
    return NONE


@inlined
def _last_branch(
    counts: CoverCounts, products: Products, arcs: int, size: int, rng: Row
) -> tuple[int, int]:
    """Where `arcs` arcs bear `size` vertices: how many precede the last branch, and its size."""
    if arcs == 1:
        return 0, size
    table = counts.products
    number, exponent = _ticket(rng, table[row_over(products, arcs) + size])
    before = 0
    while arcs > 1:
        half = arcs >> 1
        fewer = aligned(unpacked(table[row_over(products, before + half) + size]), exponent)
        before, arcs = before + half * (fewer <= number), arcs - half
    if size == 1 or before == 0:
        return before, size
    cell = row_over(products, before) + size
    ticket = number - aligned(unpacked(table[cell]), exponent), exponent
    row = branch_row(counts, products.arc + products.direction * before)
    most = min(size, counts.largest)
    return before, 1 + _share_of(counts.branches, row + 1, table, cell - 1, ticket, most - 1)


@inlined
def add_children(
    move: Any, growing: GrowingTree, slot: int, products: Products, arcs: int, size: int, rng: Row
) -> bool:
    """Draw a slot's children.

    Each child notes the arc that leads to it, and the size of its branch.
    """
    tree = growing.tree
    while size > 0:
        arcs, branch = _last_branch(move.counts, products, arcs, size, rng)
        arc = products.arc + products.direction * arcs
        vertex = move.vertices[move.counts.heads[arc]]
        if branch == 0 or slot_at(tree.sites, vertex) != NONE:
            return False
        child = add_leaf(growing, slot, vertex, i64(move.copies[arc]))
        tree.tail_path[child], tree.head_path[child] = arc, branch
        size -= branch
    return True


@inlined
def _attempt(move: Cover, growing: GrowingTree, root: int, rng: Row) -> bool:
    counts, tree = move.counts, growing.tree
    if root == NONE:
        root = first_above(move.roots, 0, move.order - 1, random_fraction(rng))
    initialise(growing, move.vertices[root])
    # The root is as if entered by an arc after all of its own.
    vertex, back, below, first = root, counts.offsets[root + 1], counts.n - 1, counts.n - 1
    for slot in range(counts.n):
        if slot:
            arc, below = i64(tree.tail_path[slot]), i64(tree.head_path[slot]) - 1
            if below == 0:
                continue
            vertex, back = i64(counts.heads[arc]), i64(counts.reverse[arc])
            before, after = rows_beside(counts, vertex, back)
            ticket = _ticket(rng, counts.branches[branch_row(counts, arc) + below + 1])
            first = _share_of(
                counts.products, before, counts.products, after + below, ticket, below
            )
            if first == NONE:
                return False
        for end in range(2):
            products = products_at(counts, vertex, end)
            arcs = (back - products.arc) * products.direction
            size = first if end == FIRST_ARCS else below - first
            if not add_children(move, growing, slot, products, arcs, size, rng):
                return False
    return True


@implements(step, Cover)
def _step(move: Cover, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    is_kept = _attempt(move, growing, NONE, rng)
    work = growing.size[0]
    if not is_kept:
        remove_all(growing)
    return work, True


@inlined
def run_trials(
    row: int, trials: Trials, move: Cover, growing: GrowingTree, last: TreeRows, kept: Row
) -> None:
    """Count the attempts that are kept, and write down the last of them."""
    rng, key, tree = local_stream(), trials.key, growing.tree
    group, member = key.first_replica + row // trials.group, row % trials.group
    open_stream(rng, key.seed, key.purpose, group, member)
    clear(tree.sites)
    for _ in range(trials.attempts):
        if _attempt(move, growing, i64(trials.roots[row]), rng):
            kept[0] += 1
            for slot in range(move.counts.n):
                last.parent[slot], last.copy[slot] = tree.parent[slot], tree.copy[slot]
                last.vertex[slot] = tree.sites.vertex[slot]
