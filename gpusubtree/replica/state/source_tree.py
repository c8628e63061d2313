"""A tree to take subtrees of."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.state.growing_tree import (
    GrowingTree,
    add_leaf,
    add_vertex,
    is_out_of_capacity,
    remove_all,
)


class SourceTree(NamedTuple):
    """The tree that a subtree is taken from, with parents first. Tallies also take a forest."""

    order: int
    parent: Row
    vertex: Row
    copy: Row


@inlined
def keep_marked(source: SourceTree, marks: Row, growing: GrowingTree) -> bool:
    """Make the tree of the slots whose mark is not 0, if they fit. It overwrites the marks."""
    remove_all(growing)
    for slot in range(source.order):
        if marks[slot] == 0:
            continue
        if is_out_of_capacity(growing):
            return False
        vertex, parent = source.vertex[slot], source.parent[slot]
        if parent == NONE or marks[parent] == 0:
            marks[slot] = 1 + add_vertex(growing, vertex)
        else:
            marks[slot] = 1 + add_leaf(growing, marks[parent] - 1, vertex, i64(source.copy[slot]))
    return True
