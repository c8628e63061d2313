"""A tree to take subtrees of."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.state.growing_tree import (
    Sapling,
    add_vertex,
    is_out_of_room,
    sprout,
    uproot,
)


class HostTree(NamedTuple):
    """Parents come first. Tallies also take a forest."""

    order: int
    parent: Row
    vertex: Row
    copy: Row


@inlined
def keep_marked(host: HostTree, marks: Row, sapling: Sapling) -> bool:
    """Make the tree of the slots whose mark is not 0, if there is room. It overwrites the marks."""
    uproot(sapling)
    for slot in range(host.order):
        if marks[slot] == 0:
            continue
        if is_out_of_room(sapling):
            return False
        vertex, parent = host.vertex[slot], host.parent[slot]
        if parent == NONE or marks[parent] == 0:
            marks[slot] = 1 + add_vertex(sapling, vertex)
        else:
            marks[slot] = 1 + sprout(sapling, marks[parent] - 1, vertex, i64(host.copy[slot]))
    return True
