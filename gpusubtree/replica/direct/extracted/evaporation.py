"""Rules that take leaves off the source tree until n vertices are left.

Exponential lifetimes have no memory, so the next leaf to go is drawn in proportion to its rate. The
smallest-leaf rule is run backwards in time, as `LightestLeaf` explains.

Source: Fredes and Marckert, section 8.3.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.random import below
from gpusubtree.replica.direct.extracted.extraction import CURSOR, extract
from gpusubtree.replica.state.fenwick import add_weight, find_slot, sum_weights
from gpusubtree.replica.state.growing_tree import GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.parent_tree import reverse_path
from gpusubtree.replica.state.source_tree import SourceTree, keep_marked


class ByRates(NamedTuple):
    """The rule that removes leaves by their rates.

    With exponential lifetimes, the next leaf to go is drawn in proportion to its rate.
    """

    rooted: bool
    gathers: bool  # whether a leaf passes its rate on, as in the election; else all rates are 1
    rate: Row  # by slot, as are the next two; 0 once it has gone
    degree: Row
    neighbours: Row  # their exclusive or, which for a leaf is the one that it has
    sums: Row  # a Fenwick tree of the leaves' rates


class LightestLeaf(NamedTuple):
    """The heaviest edge outlasts all but its path to the root, and it is a uniform one.

    So backwards in time, the tree grows by the path to a uniform vertex outside it. With no root,
    the heaviest edge of all is the last to go, and either end is as likely to stay.
    """

    rooted: bool
    kept_as: Row  # by slot: its slot in the growing tree, or NONE
    path: Row


@inlined
def _is_leaf(rule: ByRates, slot: int) -> bool:
    return rule.degree[slot] == 1 and not (rule.rooted and slot == 0)


@inlined
def _find_leaves(rule: ByRates, source: SourceTree) -> None:
    for slot in range(source.order):
        parent = source.parent[slot]
        rule.rate[slot], rule.degree[slot], rule.neighbours[slot] = 1, slot > 0, max(0, parent)
        if slot > 0:
            rule.degree[parent] += 1
            rule.neighbours[parent] ^= slot
    for slot in range(source.order):
        rule.sums[slot + 1] = _is_leaf(rule, slot)
    sum_weights(rule.sums, source.order)


@implements(extract, ByRates)
def _by_rates(
    rule: ByRates, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    gone = growing.mark[CURSOR]
    if gone == 0:
        _find_leaves(rule, source)
    growing.mark[CURSOR] = last = min(gone + budget, source.order - growing.tree.n)
    for _ in range(gone, last):
        leaf, _ = find_slot(rule.sums, source.order, below(rng, rule.sums[0]))
        heir = i64(rule.neighbours[leaf])
        add_weight(rule.sums, source.order, leaf, -rule.rate[leaf])
        rule.rate[heir] += rule.rate[leaf] * rule.gathers
        rule.rate[leaf] = 0
        rule.degree[heir] -= 1
        rule.neighbours[heir] ^= leaf
        if _is_leaf(rule, heir):
            add_weight(rule.sums, source.order, heir, i64(rule.rate[heir]))
    is_done = last == source.order - growing.tree.n
    return last - gone, is_done and keep_marked(source, rule.rate, growing)


@implements(extract, LightestLeaf)
def _lightest_leaf(
    rule: LightestLeaf, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    root = end = 0
    if not rule.rooted and source.order > 1:
        child = 1 + below(rng, source.order - 1)
        parent = i64(source.parent[child])
        root, end = (child, parent) if below(rng, 2) else (parent, child)
        reverse_path(source, root, NONE, NONE, 0)
    for slot in range(source.order):
        rule.kept_as[slot] = NONE
    initialise(growing, source.vertex[root])
    rule.kept_as[root] = 0
    while growing.size[0] < growing.tree.n:
        length = 0
        while rule.kept_as[end] == NONE:
            rule.path[length] = end
            end, length = i64(source.parent[end]), length + 1
        for added in range(min(length, growing.tree.n - growing.size[0])):
            slot = rule.path[length - 1 - added]
            tail = i64(rule.kept_as[source.parent[slot]])
            rule.kept_as[slot] = add_leaf(
                growing, tail, source.vertex[slot], i64(source.copy[slot])
            )
        end = below(rng, source.order)
    return source.order, True
