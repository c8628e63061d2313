"""A uniform subtree of a tree: count by size from the leaves up, then split the size going down.

Each split is drawn in proportion to the subtrees that have it, so all are equally likely. Children
are merged into their parent one by one. A child's *tally* counts, by edges, the subtrees topped by
its parent that use only it and the siblings merged before it. Slot 0 is nobody's child, so it
stands for "no child", with the tally 1.

Source: Fredes and Marckert, section 8.1.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import first_above
from gpusubtree.replica.core.random import below_wide
from gpusubtree.replica.core.scaled import UNIT, Scaled, aligned, plus, times
from gpusubtree.replica.direct.extracted.extraction import CURSOR, extract
from gpusubtree.replica.state.growing_tree import OUT_OF_CAPACITY, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.source_tree import SourceTree


class Tallies(NamedTuple):
    n: int
    rooted: bool  # at slot 0
    capacity: int  # of the tallies
    last_child: Row  # by slot, as are the next four
    elder: Row  # the sibling merged before
    start: Row
    length: Row
    tops: Row  # the running weight of each slot as the top of the subtree
    mantissa: Row  # the tallies, end to end
    exponent: Row


class CountedTree(NamedTuple):
    """The move that draws a subtree of a source tree whose tallies are ready."""

    source: SourceTree
    tallies: Tallies


def tallies_in(make: Callable[..., Row], order: int, n: int, rooted: bool, cells: int) -> Tallies:
    """The space for tallies.

    `make` takes a length and a type, as `np.zeros` and `PerReplica` do.
    """
    slots, wide = partial(make, order, np.int32), partial(make, order, np.int64)
    tables = make(cells, np.int64), make(cells, np.int32)
    return Tallies(n, rooted, cells, slots(), slots(), wide(), slots(), wide(), *tables)


@inlined
def _count(tallies: Tallies, child: int, edges: int) -> Scaled:
    cell = tallies.start[child] + edges
    return i64(tallies.mantissa[cell]), i64(tallies.exponent[cell])


@inlined
def _shares(tallies: Tallies, child: int, edges: int) -> tuple[int, int]:
    """The fewest and the most of these edges that a child's branch can hold, its own included."""
    fewest = max(0, edges - tallies.length[tallies.elder[child]] + 1)
    return fewest, min(edges, i64(tallies.length[tallies.last_child[child]]))


@inlined
def _term(tallies: Tallies, child: int, edges: int, share: int) -> Scaled:
    rest = _count(tallies, i64(tallies.elder[child]), edges - share)
    if share == 0:
        return rest
    return times(rest, _count(tallies, i64(tallies.last_child[child]), share - 1))


@inlined
def tally(source: SourceTree, tallies: Tallies, done: int) -> None:
    """Merge one slot's tallies, given how many are done.

    They go from the last slot up to slot 0.
    """
    child = source.order - 1 - done
    if done == 0:
        for slot in range(source.order):
            tallies.last_child[slot] = 0
        tallies.start[0], tallies.length[0] = 0, 1
        tallies.mantissa[0], tallies.exponent[0] = UNIT, 0
    if child == 0:
        _weigh_tops(source, tallies)
        return
    start = tallies.start[child + 1] + tallies.length[child + 1] if done else 1
    tallies.start[child], tallies.length[child], parent = start, 0, source.parent[child]
    if parent == NONE:
        return
    tallies.elder[child], tallies.last_child[parent] = tallies.last_child[parent], child
    size = tallies.length[tallies.elder[child]] + tallies.length[tallies.last_child[child]]
    tallies.length[child] = min(size, tallies.n)
    for edges in range(tallies.length[child]):
        fewest, most = _shares(tallies, child, edges)
        total = _term(tallies, child, edges, fewest)
        for share in range(fewest + 1, most + 1):
            total = plus(total, _term(tallies, child, edges, share))
        tallies.mantissa[start + edges], tallies.exponent[start + edges] = total


@inlined
def tally_slots(row: int, source: SourceTree, tallies: Tallies, first: int, last: int) -> None:
    for done in range(first, last):
        tally(source, tallies, done)


@inlined
def _weigh_tops(source: SourceTree, tallies: Tallies) -> None:
    total, running = (UNIT, -64), 0  # as good as nothing
    for is_second_pass in range(2):
        for slot in range(source.order):
            child = i64(tallies.last_child[slot])
            if tallies.length[child] == tallies.n:
                topped_here = _count(tallies, child, tallies.n - 1)
                if is_second_pass:
                    running += aligned(topped_here, total[1])
                else:
                    total = plus(total, topped_here)
            tallies.tops[slot] = running


@inlined
def draw_subtree(source: SourceTree, tallies: Tallies, growing: GrowingTree, rng: Row) -> int:
    """Draw a uniform subtree by the tallies, and return the work done."""
    place, edges_below = growing.tree.tail_path, growing.tree.head_path
    top, work = 0, tallies.n
    if not tallies.rooted:
        top = first_above(
            tallies.tops, 0, source.order, below_wide(rng, tallies.tops[source.order - 1])
        )
    initialise(growing, source.vertex[top])
    place[0], edges_below[0] = top, tallies.n - 1
    for slot in range(tallies.n):
        child, edges = i64(tallies.last_child[place[slot]]), i64(edges_below[slot])
        while edges > 0:
            share = _draw_share(tallies, child, edges, rng)
            if share > 0:
                new = add_leaf(growing, slot, source.vertex[child], i64(source.copy[child]))
                place[new], edges_below[new] = child, share - 1
            child, edges, work = i64(tallies.elder[child]), edges - share, work + 1 + share
    return work


@inlined
def _draw_share(tallies: Tallies, child: int, edges: int, rng: Row) -> int:
    share, most = _shares(tallies, child, edges)
    total, exponent = _count(tallies, child, edges)
    left = below_wide(rng, total)
    while share < most:
        left -= aligned(_term(tallies, child, edges, share), exponent)
        if left < 0:
            break
        share += 1
    return share


@implements(step, CountedTree)
def _step(move: CountedTree, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    return draw_subtree(move.source, move.tallies, growing, rng), True


@implements(extract, Tallies)
def _count_and_draw(
    tallies: Tallies, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    done = growing.mark[CURSOR]
    if done == source.order:
        return draw_subtree(source, tallies, growing, rng), True
    if done and tallies.start[source.order - done] + 2 * tallies.n > tallies.capacity:
        growing.status[0] = OUT_OF_CAPACITY
        return 1, False
    tally(source, tallies, done)
    growing.mark[CURSOR] = done + 1
    return i64(tallies.length[source.order - 1 - done]), False
