"""Kernel F: the root takes a step of a walk, which becomes the newest edge, and one is erased.

Erasing the oldest keeps the last exits from the n latest vertices. Backwards in time those are
first entrances, so the tree is the pioneer tree of the walk's time reversal. Erasing the youngest
has no known law.

Source: Fredes and Marckert, sections 7.1 and 7.1.1.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import set_first_tree, step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.walks import Walk, walk_from
from gpusubtree.replica.state.growing_tree import GrowingTree
from gpusubtree.replica.state.occupancy import lift, occupy, slot_at
from gpusubtree.replica.state.parent_starts import GivenStart, GrownStart
from gpusubtree.replica.state.parent_tree import ParentTree


class Erasing(NamedTuple):
    """An edge goes by its child's slot. Edges form a ring by age, which the cell n closes."""

    walk: Walk
    oldest: bool
    lazy: bool
    is_given: bool
    given: GivenStart
    grown: GrownStart
    older: Row
    newer: Row


@inlined
def _link(move: Erasing, newer: int, older: int) -> None:
    move.older[newer], move.newer[older] = older, newer


@inlined
def _make_first_tree(move: Erasing, growing: GrowingTree, rng: Row) -> None:
    tree = growing.tree
    if move.is_given:
        set_first_tree(move.given, tree, rng)
    else:
        set_first_tree(move.grown, tree, rng)
    growing.size[0] = tree.n
    _link(move, tree.n, min(1, tree.n))
    for slot in range(1, tree.n):
        _link(move, slot, slot + 1)
        growing.stamp[slot] = -slot


@inlined
def _newest_above(tree: ParentTree, stamp: Row, slot: int) -> tuple[int, int]:
    """The slot with the newest edge on the path to the root, and that path's length."""
    newest, length = slot, 0
    while tree.parent[slot] != NONE:
        if stamp[slot] > stamp[newest]:
            newest = slot
        slot, length = i64(tree.parent[slot]), length + 1
    return newest, length


@inlined
def _newest_leaf(move: Erasing, tree: ParentTree) -> tuple[int, int]:
    slot, passed = i64(move.older[tree.n]), 0
    while tree.tree_degree[slot] != 1:
        slot, passed = i64(move.older[slot]), passed + 1
    return slot, passed


@inlined
def _turn_round(move: Erasing, tree: ParentTree, stamp: Row, slot: int, top: int) -> None:
    """Make `slot` the root of the part whose root is `top`. Each edge keeps its age."""
    length = 0
    while slot != top:
        tree.tail_path[length] = slot
        slot, length = i64(tree.parent[slot]), length + 1
    for index in range(length - 1, -1, -1):
        child = i64(tree.tail_path[index])
        tree.parent[top], tree.copy[top] = child, tree.copy[child]
        stamp[top] = stamp[child]
        _link(move, move.newer[child], top)
        _link(move, top, move.older[child])
        top = child
    tree.parent[top] = NONE


@implements(step, Erasing)
def _step(move: Erasing, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    tree, root, stamp = growing.tree, growing.root[0], growing.stamp
    if growing.size[0] == 0:
        _make_first_tree(move, growing, rng)
        return tree.n, True
    if move.lazy and below(rng, 2):
        return 1, True
    vertex, copy = walk_from(move.walk, tree.sites.vertex[root], rng)
    slot, erased, work = slot_at(tree.sites, vertex), root, 0
    if tree.n > 1:
        if move.oldest:
            erased = i64(move.newer[tree.n]) if slot == NONE else slot
        else:
            erased, work = (
                _newest_leaf(move, tree) if slot == NONE else _newest_above(tree, stamp, slot)
            )
        _link(move, move.newer[erased], move.older[erased])
        tree.tree_degree[erased] -= 1
        tree.tree_degree[tree.parent[erased]] -= 1
    if slot == NONE:
        slot = erased
        lift(tree.sites, slot)
        occupy(tree.sites, slot, vertex)
    if tree.n > 1:
        _turn_round(move, tree, stamp, slot, erased)
        _add_newest(move, tree, root, slot, copy)
        stamp[root] = tree.clock[0] = tree.clock[0] + 1
    growing.root[0] = slot
    return 1 + work, True


@inlined
def _add_newest(move: Erasing, tree: ParentTree, child: int, parent: int, copy: int) -> None:
    tree.parent[child], tree.copy[child] = parent, copy
    tree.tree_degree[child] += 1
    tree.tree_degree[parent] += 1
    _link(move, child, move.older[tree.n])
    _link(move, tree.n, child)
