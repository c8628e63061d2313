"""A rooted tree as links to first children and next siblings, which know nothing of directions.

A tree has two cells of `links` for each slot, and one more for its root, whose `parent` is NONE.
Its `holder` says, by slot + 1 so that NONE has a cell to spoil, which cell of `links` holds a slot.
"""

from typing import Any

from gpusubtree.replica.core.compiled import NONE, i64, inlined


@inlined
def first_child(tree: Any, slot: int) -> int:
    return i64(tree.links[2 * slot])


@inlined
def next_sibling(tree: Any, slot: int) -> int:
    return i64(tree.links[2 * slot + 1])


@inlined
def root_slot(tree: Any) -> int:
    return first_child(tree, tree.n)


@inlined
def _put(tree: Any, cell: int, slot: int) -> None:
    tree.links[cell], tree.holder[slot + 1] = slot, cell


@inlined
def adopt(tree: Any, parent: int, slot: int) -> None:
    """Make a slot that has no parent yet the child of another."""
    cell = 2 * (tree.n if parent == NONE else parent)
    _put(tree, 2 * slot + 1, i64(tree.links[cell]))
    _put(tree, cell, slot)
    tree.parent[slot] = parent


@inlined
def set_parent(tree: Any, slot: int, parent: int) -> None:
    _put(tree, i64(tree.holder[slot + 1]), next_sibling(tree, slot))
    adopt(tree, parent, slot)


@inlined
def unlink_all(tree: Any) -> None:
    """Leave slot 0 alone as the root."""
    for cell in range(2 * tree.n + 1):
        tree.links[cell] = NONE
    adopt(tree, NONE, 0)


@inlined
def link_all(tree: Any) -> None:
    """Make the links anew from the parents, in an order that depends on nothing else."""
    for cell in range(2 * tree.n + 1):
        tree.links[cell] = NONE
    for slot in range(tree.n):
        adopt(tree, i64(tree.parent[slot]), slot)


@inlined
def add_last_slot(tree: Any) -> None:
    """Make the links those of a tree with one more slot, which is not yet adopted."""
    _put(tree, 2 * tree.n + 2, root_slot(tree))
    tree.links[2 * tree.n] = NONE


@inlined
def remove_childless(tree: Any, slot: int) -> None:
    """Make the links those of a tree without this slot. The last slot takes its number."""
    last = tree.n - 1
    _put(tree, i64(tree.holder[slot + 1]), next_sibling(tree, slot))
    if slot != last:
        _put(tree, i64(tree.holder[last + 1]), slot)
        _put(tree, 2 * slot, first_child(tree, last))
        _put(tree, 2 * slot + 1, next_sibling(tree, last))
        tree.parent[slot], child = tree.parent[last], first_child(tree, slot)
        while child != NONE:
            tree.parent[child], child = slot, next_sibling(tree, child)
    _put(tree, 2 * last, root_slot(tree))
