"""Spanning trees with no walk: put back, in reverse, vertices that were eliminated on the host.

Eliminating v adds r(a, v) p(v, b) to the rate from a to b, so each arrow draws which vertex it goes
through, if any. When v comes back, those arrows point to it, and it takes the head of one that
leads to the root without passing another. Given the rest of the tree, that head has the law p(v, .)
within the root's part, which is what v's arrow must have.

Source: the star-mesh transform, which keeps the law of the tree on the other vertices (Kirchhoff).
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import first_above, random_fraction
from gpusubtree.replica.core.scaled import Scaled, aligned, high_product, plus, times, unpacked
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree

_LEFT = 1
_LONG_RUN = 16


class Arcs(NamedTuple):
    """The graph's own. Here and below, vertices go by their rank in the elimination."""

    offsets: Row
    heads: Row
    copies: Row
    rates: Row  # packed, as are the detours' two


class Detours(NamedTuple):
    """The earlier vertices that had each vertex as a neighbour when they were eliminated."""

    offsets: Row
    through: Row
    rate_there: Row
    step_back: Row


class Steps(NamedTuple):
    """The neighbours that each vertex had when it was eliminated."""

    offsets: Row
    heads: Row
    probabilities: Row  # cumulative


class Reinsertion(NamedTuple):
    vertices: Row
    arcs: Arcs
    detours: Detours
    steps: Steps
    arrow: Row  # the replica's own, by vertex
    copy: Row
    through: Row  # the vertex that its arrow goes through
    first: Row  # of a list of the arrows that go through it
    next: Row


@inlined
def _meet(total: Scaled, rate: Scaled, left: int, is_summing: bool) -> tuple[Scaled, int]:
    if is_summing:
        return plus(total, rate), left
    return total, left - aligned(rate, total[1])


@inlined
def _back_to(through: Row, first: int, place: int, most: int) -> int:
    """Skip a long run of detours above `most`, which a hub has."""
    if place - _LONG_RUN < first or through[place - _LONG_RUN] <= most:
        return place
    return first_above(through, first, place, most) - 1


@inlined
def _aim(move: Reinsertion, tail: int, head: int, rng: Row) -> int:
    """Point an arrow, and draw one of the arcs or detours that make up its rate."""
    arcs, detours, work = move.arcs, move.detours, 0
    total, left, through = (i64(0), i64(0)), i64(0), i64(NONE)
    for sweep in range(2):  # the first sums the rates, and the second finds the one that is drawn
        stop = arcs.offsets[tail + 1]
        arc = first_above(arcs.heads, arcs.offsets[tail], stop - 1, head - 1)
        while arc < stop and arcs.heads[arc] == head and left >= 0:
            total, left = _meet(total, unpacked(arcs.rates[arc]), left, sweep == 0)
            move.copy[tail], through, arc = arcs.copies[arc], NONE, arc + 1
        a, b = detours.offsets[tail + 1] - 1, detours.offsets[head + 1] - 1
        while a >= detours.offsets[tail] and b >= detours.offsets[head] and left >= 0:
            ours, theirs = detours.through[a], detours.through[b]
            if ours == theirs and detours.rate_there[a] and detours.step_back[b]:
                rate = times(unpacked(detours.rate_there[a]), unpacked(detours.step_back[b]))
                total, left = _meet(total, rate, left, sweep == 0)
                through = i64(ours)
            if ours >= theirs:
                a = _back_to(detours.through, detours.offsets[tail], a - 1, theirs)
            if theirs >= ours:
                b = _back_to(detours.through, detours.offsets[head], b - 1, ours)
            work += 1
        left = high_product(total[0], random_fraction(rng)) if sweep == 0 else left
    move.arrow[tail], move.through[tail] = head, through
    if through != NONE:
        move.next[tail], move.first[through] = move.first[through], tail
    return work + 1


@inlined
def _reinsert(move: Reinsertion, vertex: int, root: int, rng: Row) -> int:
    steps, tail, work = move.steps, i64(move.first[vertex]), 0
    if tail == NONE:
        first, last = steps.offsets[vertex], steps.offsets[vertex + 1] - 1
        head = i64(steps.heads[first_above(steps.probabilities, first, last, random_fraction(rng))])
    else:
        head = above = i64(move.arrow[tail])
        while above != root and move.next[tail] != NONE:
            if move.through[above] == vertex:
                head = i64(move.arrow[above])
            above, work = i64(move.arrow[above]), work + 1
    while True:
        following = NONE if tail == NONE else i64(move.next[tail])
        work += _aim(move, vertex if tail == NONE else tail, head if tail == NONE else vertex, rng)
        if tail == NONE:
            return work
        tail = following


@inlined
def _write_parents_first(move: Reinsertion, growing: GrowingTree) -> None:
    tree, slot_of, path, size = growing.tree, move.first, move.next, 1
    for vertex in range(tree.n):
        slot_of[vertex] = NONE
    slot_of[tree.n - 1], tree.parent[0], tree.copy[0] = 0, NONE, 0
    tree.sites.vertex[0] = move.vertices[tree.n - 1]
    for start in range(tree.n):
        vertex, length = i64(start), 0
        while slot_of[vertex] == NONE:
            path[length], vertex, length = vertex, i64(move.arrow[vertex]), length + 1
        for place in range(length - 1, -1, -1):
            child = path[place]
            tree.parent[size], tree.copy[size] = slot_of[move.arrow[child]], move.copy[child]
            tree.sites.vertex[size], slot_of[child], size = move.vertices[child], size, size + 1


@implements(step, Reinsertion)
def _step(move: Reinsertion, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    order, mark, work = growing.tree.n, growing.mark, 0
    if mark[PHASE] == 0:
        mark[PHASE], mark[_LEFT], growing.size[0] = 1, order - 1, order
        for vertex in range(order):
            move.first[vertex] = NONE
    while mark[_LEFT] > 0 and work < budget:
        mark[_LEFT] -= 1
        work += _reinsert(move, mark[_LEFT], order - 1, rng)
    if mark[_LEFT] == 0:
        _write_parents_first(move, growing)
    return work, mark[_LEFT] == 0
