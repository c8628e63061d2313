"""A first tree near equilibrium: a tree of half the size, joined to its image in a point."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree
from gpusubtree.replica.geometry.sites import difference, field_bits, shifted
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.links import adopt, set_parent, unlink_all
from gpusubtree.replica.state.occupancy import clear, occupy


class DoubledStart(NamedTuple):
    half: TreeRows  # the replica's own, on Z^d


@implements(set_first_tree, DoubledStart)
def _set_first_tree(start: DoubledStart, tree: LatticeTree, rng: Row) -> None:
    """The point lies just past the half's last site along the first axis, so the two cannot meet.

    If n is odd, it is a vertex.
    """
    half, size, spare = start.half, tree.n >> 1, 64 - field_bits(tree.lattice)
    clear(tree.sites)
    unlink_all(tree)
    last = 0
    for slot in range(size):
        if half.vertex[slot] << spare > half.vertex[last] << spare:
            last = slot
    joint, beyond = last, shifted(half.vertex[last], 1)
    if tree.n & 1:
        joint = tree.n - 1
        occupy(tree.sites, joint, beyond)
        adopt(tree, last, joint)
        beyond = shifted(beyond, 1)
    for slot in range(size):
        occupy(tree.sites, slot, half.vertex[slot])
        occupy(
            tree.sites,
            size + slot,
            shifted(beyond, difference(half.vertex[last], half.vertex[slot])),
        )
        if slot > 0:
            adopt(tree, i64(half.parent[slot]), slot)
        adopt(tree, size + half.parent[slot] if slot > 0 else joint, size + slot)
    while last != NONE:  # the image hangs from the joint by its own last site
        set_parent(tree, size + last, joint)
        joint, last = size + last, i64(half.parent[last])
