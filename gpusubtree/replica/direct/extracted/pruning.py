"""Rules that decide each edge of the source tree in a pass or two: a threshold, cuts, a forest.

What is left does not depend on the order in which leaves or edges are removed, but only on which
are. So each rule draws that for every edge at once.

Source: Fredes and Marckert, sections 8.3 (threshold, cuts) and 7.4 (forests).
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.probabilities import random_fraction
from gpusubtree.replica.core.random import below
from gpusubtree.replica.direct.extracted.extraction import extract
from gpusubtree.replica.state.growing_tree import GrowingTree, remove_all
from gpusubtree.replica.state.source_tree import SourceTree, keep_marked


class ByThreshold(NamedTuple):
    """A vertex stays if its edge, or any edge below it, is heavy."""

    light: int  # a probability
    marks: Row


class ByCuts(NamedTuple):
    """The rule that cuts edges in a uniform order. A vertex stays until the first cut above it."""

    cuts: int  # NONE to cut until fewer than `below` vertices are left
    below: int
    marks: Row
    lost: Row  # by time: how many vertices that cut takes from the root
    made: Row  # one cell


class RootsTree(NamedTuple):
    """The source tree spans the graph and one vertex more. Without that vertex it is a forest."""

    trees: int  # that the forest must have, or NONE
    marks: Row


@implements(extract, ByThreshold)
def _threshold(
    rule: ByThreshold, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    rule.marks[0] = 1
    for slot in range(1, source.order):
        rule.marks[slot] = random_fraction(rng) >= rule.light
    for slot in range(source.order - 1, 0, -1):
        rule.marks[source.parent[slot]] |= rule.marks[slot]
    return source.order, keep_marked(source, rule.marks, growing)


@inlined
def _times_of_loss(source: SourceTree, times: Row, rng: Row) -> None:
    for slot in range(1, source.order):
        other = 1 + below(rng, slot)
        times[slot] = times[other]
        times[other] = slot
    times[0] = source.order
    for slot in range(1, source.order):
        times[slot] = min(times[slot], times[source.parent[slot]])


@implements(extract, ByCuts)
def _cut(
    rule: ByCuts, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    times, cuts = rule.marks, rule.cuts
    _times_of_loss(source, times, rng)
    if cuts == NONE:
        for time in range(source.order):
            rule.lost[time] = 0
        for slot in range(1, source.order):
            rule.lost[times[slot]] += 1
        cuts, size = 0, source.order
        while size >= rule.below:
            cuts += 1
            size -= rule.lost[cuts]
    rule.made[0] = cuts
    for slot in range(source.order):
        rule.marks[slot] = times[slot] > cuts
    return source.order, keep_marked(source, rule.marks, growing)


@implements(extract, RootsTree)
def _roots_tree(
    rule: RootsTree, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    added, trees = source.order - 1, 1
    rule.marks[0] = 1
    for slot in range(1, source.order):
        rule.marks[slot] = rule.marks[source.parent[slot]] * (source.vertex[slot] != added)
        trees += source.vertex[source.parent[slot]] == added
    if rule.trees != NONE and trees != rule.trees:
        remove_all(growing)
        return source.order, True
    return source.order, keep_marked(source, rule.marks, growing)
