"""Reading a full growing tree whose parents come first, as a spanning tree's do.

It gives the rows that `GrowingView` would. Only the path from the new root to the old one changes
places, so the slots between two of that path's move by one shift, and are copied as a block.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements
from gpusubtree.replica.core.lifecycle import TreeRows, write_out
from gpusubtree.replica.geometry.placement import Placement, choose_root
from gpusubtree.replica.state.growing_tree import GrowingTree


class OrderedView(NamedTuple):
    placement: Placement  # with no translation


@implements(write_out, OrderedView)
def _write_out(
    view: OrderedView, growing: GrowingTree, out: TreeRows, rng: Row, moved: bool
) -> None:
    tree, index_of = growing.tree, growing.tree.tail_path
    vertex, root = tree.sites.vertex, choose_root(view.placement, tree.n, rng, True)[0]
    slot, end, shift, copy = root, tree.n, 0, 0
    while slot != NONE:
        for other in range(slot + 1, end):
            index_of[other] = other + shift
        index_of[slot] = shift
        out.parent[shift], out.vertex[shift], out.copy[shift] = shift - 1, vertex[slot], copy
        slot, end, shift, copy = i64(tree.parent[slot]), slot, shift + 1, i64(tree.copy[slot])
    slot, end, shift = root, tree.n, 0
    while slot != NONE:
        for other in range(slot + 1, end):
            out.vertex[other + shift] = vertex[other]
        for other in range(slot + 1, end):
            out.parent[other + shift] = index_of[tree.parent[other]]
        for other in range(slot + 1, end if tree.graph.has_parallel_edges else 0):
            out.copy[other + shift] = tree.copy[other]
        slot, end, shift = i64(tree.parent[slot]), slot, shift + 1
