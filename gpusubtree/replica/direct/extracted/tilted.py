"""A uniform subtree of a tree, by tallies that are plain floats, which a CPU multiplies in blocks.

Counts would pass a float's range. So a tally holds the law of the size under a Boltzmann weight,
which is uniform within each size, and is tuned to make n likely. What is lost to a float's range is
then negligible. If no weight makes n likely enough for that, the `Tallies` of counts take over.

Source: our own, on the method in `tallies.py`, whose words it uses.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.core.compiled import Row, i64, implements, inlined, multiply_add
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.probabilities import CERTAIN, random_fraction
from gpusubtree.replica.direct.extracted.boltzmann import (
    SEARCH_CELLS,
    Boltzmann,
    begin_tuning,
    tune,
)
from gpusubtree.replica.direct.extracted.extraction import CURSOR, extract
from gpusubtree.replica.direct.extracted.tallies import Tallies
from gpusubtree.replica.state.growing_tree import OUT_OF_CAPACITY, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.source_tree import SourceTree

_TUNING, _MERGING = -1, -2  # values of the cursor, which `Tallies` counts up from 0
_NEXT, _FREE = CURSOR + 1, CURSOR + 2  # cells of the mark: the slot to merge, and the cells left
_NEGLIGIBLE, _LEAST_PROBABILITY, _MOST_MASS = 2.0**-400, 2.0**-150, 2.0**60


class Tilted(NamedTuple):
    """Slots are merged in reverse depth-first order, and cells are taken from the end.

    So a child's *branch* is its own last tally, with one more cell in front for leaving it out.
    """

    counts: Tallies  # whose rows by slot serve here too, since a GPU takes only so many arrays
    capacity: int
    mass: Row  # by slot: its odds, and once merged, its tally's sum if none had been cut off
    weight: Row
    cells: Row  # the tuning's own come first


def tilted_layout(counts: Tallies, order: int, capacity: int) -> Tilted:
    slots, cells = (PerReplica(x, np.float64, is_scratch=True) for x in (order, capacity))
    return Tilted(counts, capacity, slots, slots, cells)


@inlined
def _law(rule: Tilted) -> Boltzmann:
    return Boltzmann(rule.cells, rule.mass, rule.weight, rule.counts.elder, rule.counts.tops)


@inlined
def _branch_length(tallies: Tallies, child: int) -> int:
    return min(tallies.length[tallies.last_child[child]] + 1, tallies.n)


@inlined
def _begin(rule: Tilted, source: SourceTree, mark: Row) -> None:
    """Order the slots depth first. Slot 0 stands for no child, with the tally 1.

    Until a slot is merged, its `start` is the slot to merge after it.
    """
    tallies = rule.counts
    sizes, free, in_order = tallies.tops, tallies.length, tallies.elder
    for slot in range(source.order):
        sizes[slot], tallies.last_child[slot] = 1, 0
    for slot in range(source.order - 1, 0, -1):
        sizes[source.parent[slot]] += sizes[slot]
    free[0], in_order[0] = 1, 0
    for slot in range(1, source.order):
        place = i64(free[source.parent[slot]])
        free[source.parent[slot]] += sizes[slot]
        in_order[place], free[slot] = slot, place + 1
    for place in range(1, source.order):
        tallies.start[in_order[place]] = in_order[place - 1]
    tallies.start[0], tallies.length[0] = SEARCH_CELLS, 1
    rule.mass[0] = rule.cells[SEARCH_CELLS] = 1.0
    mark[_NEXT], mark[_FREE] = in_order[source.order - 1], rule.capacity
    begin_tuning(_law(rule))


@inlined
def _convolve(
    cells: Row, out: int, length: int, a: int, rows: int, b: int, columns: int, scale: float
) -> None:
    """Multiply two tallies, of which the first has `rows` cells and is the shorter."""
    for cell in range(out, out + length):
        cells[cell] = 0
    for row in range(rows):
        factor, first = cells[a + row] * scale, out + row
        for k in range(min(columns, length - row) if factor > _NEGLIGIBLE else 0):
            cells[first + k] = multiply_add(factor, cells[b + k], cells[first + k])


@inlined
def _trimmed(cells: Row, start: int, length: int) -> int:
    """Drop a tally's negligible ends, whose products would be slow. Return its new length."""
    while length > 1 and cells[start + length - 1] < _NEGLIGIBLE:
        length -= 1
    for cell in range(start, start + length):
        if cells[cell] >= _NEGLIGIBLE:
            break
        cells[cell] = 0
    return length


@inlined
def _merge(rule: Tilted, child: int, parent: int, mark: Row) -> int:
    """Find a child's tally, and return the work done. Its `tops` is where its branch starts."""
    tallies, cells, free = rule.counts, rule.cells, mark[_FREE]
    mark[_NEXT] = tallies.start[child]
    last, elder = i64(tallies.last_child[child]), i64(tallies.last_child[parent])
    tallies.elder[child], tallies.last_child[parent] = elder, child
    if not last:
        cells[free - 1], free = 1.0, free - 1
    cells[free - 1], free = rule.mass[last] * rule.mass[child], free - 1
    mass = multiply_add(rule.mass[last], rule.mass[child], rule.mass[last])
    tallies.tops[child], length, work = free, _branch_length(tallies, child), 1
    if elder or mass > _MOST_MASS:
        a, rows, b, columns = free, length, tallies.start[elder], i64(tallies.length[elder])
        if rows > columns:
            a, rows, b, columns = b, columns, a, rows
        length = min(rows + columns - 1, tallies.n)
        free, work = free - length, rows * columns
        _convolve(cells, free, length, a, rows, b, columns, 1 / (mass * rule.mass[elder]))
        mass, length = 1.0, _trimmed(cells, free, length)
    tallies.start[child], tallies.length[child], rule.mass[child] = free, length, mass
    mark[_FREE] = free
    return work


@inlined
def _topped_by(rule: Tilted, slot: int) -> float:
    """The Boltzmann probability of the subtrees of n vertices whose top is this slot."""
    tallies, last = rule.counts, rule.counts.last_child[slot]
    if tallies.length[last] < tallies.n:
        return 0.0
    share = 1.0 if tallies.rooted else rule.weight[slot]
    return share * rule.cells[tallies.start[last] + tallies.n - 1] / rule.mass[last]


@inlined
def _term(rule: Tilted, child: int, edges: int, share: int, total: float) -> float:
    """A running total, with the weight of giving the child's branch this share of the edges."""
    rest = rule.cells[rule.counts.start[rule.counts.elder[child]] + edges - share]
    return multiply_add(rule.cells[rule.counts.tops[child] + share], rest, total)


@inlined
def _draw_share(rule: Tilted, child: int, edges: int, rng: Row) -> int:
    share = max(0, edges - rule.counts.length[rule.counts.elder[child]] + 1)
    most, total = min(edges, _branch_length(rule.counts, child) - 1), 0.0
    for other in range(share, most + 1):
        total = _term(rule, child, edges, other, total)
    wanted, total = _below(total, rng), _term(rule, child, edges, share, 0.0)
    while total <= wanted and share < most:
        share += 1
        total = _term(rule, child, edges, share, total)
    return share


@inlined
def _below(total: float, rng: Row) -> float:
    """A uniform number that is less than the total, even once rounded."""
    return total * ((random_fraction(rng) // (CERTAIN >> 52)) / 2**52)


@inlined
def _draw(rule: Tilted, source: SourceTree, growing: GrowingTree, rng: Row) -> bool:
    """Draw a subtree, unless its size is too unlikely for the tallies to be trusted."""
    tallies, total = rule.counts, 0.0
    for slot in range(1 if tallies.rooted else source.order):
        total += _topped_by(rule, slot)
    if total < _LEAST_PROBABILITY:
        return False
    wanted, top, total = _below(total, rng), 0, _topped_by(rule, 0)
    while total <= wanted:
        top += 1
        total += _topped_by(rule, top)
    place, edges_below = growing.tree.tail_path, growing.tree.head_path
    initialise(growing, source.vertex[top])
    place[0], edges_below[0] = top, tallies.n - 1
    for slot in range(tallies.n):
        child, edges = i64(tallies.last_child[place[slot]]), i64(edges_below[slot])
        while edges > 0:
            share = _draw_share(rule, child, edges, rng)
            if share > 0:
                new = add_leaf(growing, slot, source.vertex[child], i64(source.copy[child]))
                place[new], edges_below[new] = child, share - 1
            child, edges = i64(tallies.elder[child]), edges - share
    return True


@implements(extract, Tilted)
def _extract(
    rule: Tilted, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    mark, n, work = growing.mark, rule.counts.n, 0
    if mark[CURSOR] == 0:
        _begin(rule, source, mark)
        mark[CURSOR] = _TUNING
    if mark[CURSOR] == _TUNING:
        mark[CURSOR] = _MERGING if tune(_law(rule), source, n, rule.counts.rooted) else _TUNING
        return source.order, False
    if mark[CURSOR] == _MERGING:
        while mark[_NEXT] and work < budget:
            if mark[_FREE] < n + SEARCH_CELLS + 3:
                growing.status[0] = OUT_OF_CAPACITY
                return budget, False
            work += _merge(rule, mark[_NEXT], i64(source.parent[mark[_NEXT]]), mark)
        if mark[_NEXT] or _draw(rule, source, growing, rng):
            return work + n, not mark[_NEXT]
        mark[CURSOR] = 0
    return extract(rule.counts, source, growing, rng, budget)
