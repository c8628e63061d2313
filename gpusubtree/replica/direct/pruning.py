"""Rules that decide each edge of the host in a pass or two: a threshold, cuts, and a forest."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, implements, inlined
from gpusubtree.replica.core.probabilities import random_chance
from gpusubtree.replica.core.random import below
from gpusubtree.replica.direct.extraction import extract
from gpusubtree.replica.state.growing_tree import Sapling, uproot
from gpusubtree.replica.state.source_tree import HostTree, keep_marked


class ByThreshold(NamedTuple):
    """A vertex stays if its edge, or any edge below it, is heavy."""

    light: int  # a chance
    marks: Row


class ByCuts(NamedTuple):
    """Edges are cut in a uniform order. A vertex stays until the first cut above it."""

    cuts: int  # NONE to cut until fewer than `below` vertices are left
    below: int
    marks: Row
    lost: Row  # by time: how many vertices that cut takes from the root


class RootsTree(NamedTuple):
    """The host spans the graph and one vertex more. Without that vertex it is a forest."""

    trees: int  # that the forest must have, or NONE
    marks: Row


@implements(extract, ByThreshold)
def _threshold(
    rule: ByThreshold, host: HostTree, sapling: Sapling, rng: Row, budget: int
) -> tuple[int, bool]:
    rule.marks[0] = 1
    for slot in range(1, host.order):
        rule.marks[slot] = random_chance(rng) >= rule.light
    for slot in range(host.order - 1, 0, -1):
        rule.marks[host.parent[slot]] |= rule.marks[slot]
    return host.order, keep_marked(host, rule.marks, sapling)


@inlined
def _times_of_loss(host: HostTree, times: Row, rng: Row) -> None:
    for slot in range(1, host.order):
        other = 1 + below(rng, slot)
        times[slot] = times[other]
        times[other] = slot
    times[0] = host.order
    for slot in range(1, host.order):
        times[slot] = min(times[slot], times[host.parent[slot]])


@implements(extract, ByCuts)
def _cut(rule: ByCuts, host: HostTree, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    times, cuts = rule.marks, rule.cuts
    _times_of_loss(host, times, rng)
    if cuts == NONE:
        for time in range(host.order):
            rule.lost[time] = 0
        for slot in range(1, host.order):
            rule.lost[times[slot]] += 1
        cuts, size = 0, host.order
        while size >= rule.below:
            cuts += 1
            size -= rule.lost[cuts]
    for slot in range(host.order):
        rule.marks[slot] = times[slot] > cuts
    return host.order, keep_marked(host, rule.marks, sapling)


@implements(extract, RootsTree)
def _roots_tree(
    rule: RootsTree, host: HostTree, sapling: Sapling, rng: Row, budget: int
) -> tuple[int, bool]:
    added, trees = host.order - 1, 1
    rule.marks[0] = 1
    for slot in range(1, host.order):
        rule.marks[slot] = rule.marks[host.parent[slot]] * (host.vertex[slot] != added)
        trees += host.vertex[host.parent[slot]] == added
    if rule.trees != NONE and trees != rule.trees:
        uproot(sapling)
        return host.order, True
    return host.order, keep_marked(host, rule.marks, sapling)
