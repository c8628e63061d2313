"""Spanning trees by Wilson's algorithm, by cycle popping, and by Aldous and Broder's walk.

Give each vertex but the root a stack of independent arrows, and pop cycles off the tops. The tree
that is left weighs the product of its arrows' probabilities, in whatever order cycles go. A walk's
first entrances weigh that product for its time reversal.

Source: Wilson (1996), Aldous (1990) and Broder (1989); Fredes and Marckert, section 2.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined, lowest_bit, u64
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below, next_word
from gpusubtree.replica.geometry.walks import Walk, random_sparse_arc
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree
from gpusubtree.replica.state.source_tree import SourceTree

WILSON, CYCLE_POPPING, ALDOUS_BRODER = range(3)

_SIZE, _START, _HERE, _LENGTH, _SPARE_BITS = range(5)
OUTSIDE, OUTSIDE_AND_USUAL, _ON_PATH = -1, -2, -3
_WINDOW = 32  # vertices, among which the next walk's start is found with no jump


class Spanner(NamedTuple):
    """The state of a spanning tree's walks.

    On a lattice most vertices have the same *usual* offsets to their neighbours.

    From those, a walk finds its next vertex by addition, without waiting for memory.
    """

    walk: Walk  # on a sparse graph
    root: int
    n_usual: int
    usual: Row
    spares_bits: bool  # that a walk leaves of a word; if so, a budget is an exact number of steps
    unreached: Row  # by vertex, as are the next three: its slot at the start
    slot: Row
    arrow: Row
    copy: Row
    mark: Row


class SpanningTree(NamedTuple):
    spanner: Spanner
    algorithm: int


@inlined
def _point(spanner: Spanner, vertex: int, rng: Row) -> int:
    """Draw a vertex's arrow, and return its head."""
    graph, arc = spanner.walk.graph, random_sparse_arc(spanner.walk, vertex, rng)
    spanner.arrow[vertex] = head = graph.heads[arc]
    if graph.has_parallel_edges:
        spanner.copy[vertex] = graph.copies[arc]
    return i64(head)


@inlined
def begin_spanning(spanner: Spanner, tree: SourceTree) -> None:
    for vertex in range(spanner.walk.graph.order):
        spanner.slot[vertex] = spanner.unreached[vertex]
    spanner.slot[spanner.root] = 0
    tree.parent[0], tree.vertex[0], tree.copy[0] = NONE, spanner.root, 0
    mark = spanner.mark
    mark[_SIZE], mark[_START], mark[_HERE], mark[_LENGTH] = 1, 0, 0, 0


@inlined
def spanned_so_far(spanner: Spanner) -> int:
    return spanner.mark[_SIZE]


@inlined
def start_walk(spanner: Spanner, vertex: int) -> None:
    """Start Wilson's next walk from a vertex, in place of the one in hand."""
    spanner.mark[_START] = spanner.mark[_HERE] = vertex


@inlined
def stop_walk(spanner: Spanner, forest: SourceTree) -> None:
    """End Wilson's walk where it is, which becomes the root of a new tree."""
    slot, vertex = spanner.mark[_SIZE], spanner.mark[_HERE]
    forest.parent[slot], forest.vertex[slot], spanner.slot[vertex] = NONE, vertex, slot
    spanner.mark[_SIZE] += 1


@inlined
def _attach_path(spanner: Spanner, tree: SourceTree, first: int, size: int, end: int) -> None:
    """The slots from `first` up to `size` list a path to `end`. Turn it round, so parents lead."""
    low, high = first, size - 1
    if low > high:
        return
    while low <= high:
        outer, inner = tree.vertex[low], tree.vertex[high]
        tree.vertex[low], tree.vertex[high] = inner, outer
        spanner.slot[inner], spanner.slot[outer] = low, high
        tree.parent[low], tree.parent[high] = low - 1, high - 1
        low, high = low + 1, high - 1
    tree.parent[first] = spanner.slot[end]
    for slot in range(first, size if spanner.walk.graph.has_parallel_edges else 0):
        tree.copy[slot] = spanner.copy[tree.vertex[slot]]


@inlined
def _walk_on_word(spanner: Spanner, here: int, word: int, last_word: int) -> tuple[int, int, int]:
    """Take up to 16 usual steps, of two bits each. Return the place, the bits left, the steps."""
    for steps in range(1, 17):
        spanner.arrow[here] = there = here + spanner.usual[word & 3]
        here, word = there, word >> 2
        if spanner.slot[here] != OUTSIDE_AND_USUAL or word == last_word:
            return here, word, steps
    return here, word, 16


@inlined
def _next_window(spanner: Spanner, base: int) -> tuple[int, int]:
    """The next window's first vertex, and a bit for each of its vertices outside the tree."""
    order, outside = spanner.walk.graph.order, 0
    base = base + _WINDOW if base + _WINDOW < order else 0
    for bit in range(min(_WINDOW, order - base)):
        outside |= i64(spanner.slot[base + bit] < 0) << bit
    return base, outside


@inlined
def wilson(spanner: Spanner, tree: SourceTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Work on a spanning tree by Wilson's algorithm.

    Each vertex keeps the last arrow that the walk left it by, which erases the loops.
    """
    mark, work = spanner.mark, 0
    size, start, here, spare = mark[_SIZE], mark[_START], mark[_HERE], mark[_SPARE_BITS]
    base, outside = start - _WINDOW, 0
    while size < tree.order:
        while spanner.slot[here] < 0 and work < budget:
            if spanner.slot[here] == OUTSIDE:
                here, steps = _point(spanner, here, rng), 1
            elif spanner.n_usual != 4:
                spanner.arrow[here] = there = here + spanner.usual[below(rng, spanner.n_usual)]
                here, steps = there, 1
            elif spanner.spares_bits:  # under a leading 1
                spare = spare if spare > 3 else i64(next_word(rng)) | 1 << 32
                last_word = max(1, spare >> 2 * min(budget - work, 16))
                here, spare, steps = _walk_on_word(spanner, here, spare, last_word)
            else:  # counting the steps would slow them
                here, steps = _walk_on_word(spanner, here, i64(next_word(rng)), NONE)[0], 8
            work += steps
        if spanner.slot[here] < 0:
            break
        vertex, first = start, size
        while vertex != here:
            outside &= ~(1 << min(u64(vertex - base), u64(_WINDOW)))
            tree.vertex[size] = vertex
            vertex, size = i64(spanner.arrow[vertex]), size + 1
        _attach_path(spanner, tree, first, size, here)
        if size < tree.order:
            while outside == 0:
                base, outside = _next_window(spanner, base)
            here = start = base + lowest_bit(outside)
    mark[_SIZE], mark[_START], mark[_HERE], mark[_SPARE_BITS] = size, start, here, spare
    return work, size == tree.order


@inlined
def _pop_cycles(spanner: Spanner, tree: SourceTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Follow the arrows, and when they close a cycle, draw those of its vertices again."""
    mark, work = spanner.mark, 0
    size, start, here, length = mark[_SIZE], mark[_START], mark[_HERE], mark[_LENGTH]
    while size < tree.order and work < budget:
        work += 1
        if spanner.slot[here] >= 0:
            _attach_path(spanner, tree, size, size + length, here)
            size, start, here, length = size + length, start + 1, start + 1, 0
        elif spanner.slot[here] != _ON_PATH:
            spanner.slot[here], tree.vertex[size + length] = _ON_PATH, here
            here, length = i64(spanner.arrow[here]), length + 1
        else:
            while spanner.slot[here] == _ON_PATH:
                length -= 1
                spanner.slot[tree.vertex[size + length]] = OUTSIDE
                _point(spanner, tree.vertex[size + length], rng)
    mark[_SIZE], mark[_START], mark[_HERE], mark[_LENGTH] = size, start, here, length
    return work, size == tree.order


@inlined
def _first_entrances(spanner: Spanner, tree: SourceTree, rng: Row, budget: int) -> tuple[int, bool]:
    graph, mark, work = spanner.walk.graph, spanner.mark, 0
    size, here = mark[_SIZE], mark[_HERE]
    while size < tree.order and work < budget:
        arc = random_sparse_arc(spanner.walk, here, rng)
        there = i64(graph.heads[arc])
        if spanner.slot[there] < 0:
            tree.parent[size], tree.copy[size] = spanner.slot[here], graph.copies[arc]
            tree.vertex[size], spanner.slot[there] = there, size
            size += 1
        here, work = there, work + 1
    mark[_SIZE], mark[_HERE] = size, here
    return work, size == tree.order


@implements(step, SpanningTree)
def _step(move: SpanningTree, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    spanner, own = move.spanner, growing.tree
    tree = SourceTree(own.n, own.parent, own.sites.vertex, own.copy)
    if growing.mark[PHASE] == 0:
        growing.mark[PHASE], growing.size[0] = 1, tree.order
        begin_spanning(spanner, tree)
        if move.algorithm == ALDOUS_BRODER:
            spanner.mark[_HERE] = spanner.root
        if move.algorithm == CYCLE_POPPING and tree.order > 1:
            for vertex in range(spanner.walk.graph.order):
                if spanner.unreached[vertex] < 0:
                    _point(spanner, vertex, rng)
    if move.algorithm == WILSON:
        return wilson(spanner, tree, rng, budget)
    if move.algorithm == CYCLE_POPPING:
        return _pop_cycles(spanner, tree, rng, budget)
    return _first_entrances(spanner, tree, rng, budget)
