"""A first tree near equilibrium: a tree of half the size, joined to its image in a point."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree
from gpusubtree.replica.geometry.port_maps import cross, site_of
from gpusubtree.replica.geometry.sites import difference, field_bits, shifted
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.links import adopt, set_parent, unlink_all
from gpusubtree.replica.state.occupancy import clear, occupy
from gpusubtree.replica.state.port_tree import PortTree, extend, grow, plant_root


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
        joint, last = size + last, i64(half.parent[last]) if last else NONE


class DoubledByPorts(NamedTuple):
    """The doubled start for any lattice with translations. The half has its root at the origin."""

    half: TreeRows
    sublattice_mask: int
    ports: int
    shift: Row  # by sublattice and port: the change in the first coordinate
    outward: Row  # by sublattice: the port along the first axis
    image: Row  # by port: what a half turn makes of it


@inlined
def _plant_half(start: DoubledByPorts, tree: PortTree, size: int) -> tuple[int, int]:
    """Return its last slot along the first axis, and that slot's way out."""
    half, along, last = start.half, tree.tail_path, 0
    plant_root(tree, site_of(tree.graph, half.vertex[0]))
    for slot in range(1, size):
        parent, site, port = i64(half.parent[slot]), site_of(tree.graph, half.vertex[slot]), 0
        while cross(tree.graph, tree.sites.vertex[parent], port)[0] != site:
            port += 1
        extend(tree, slot, parent, port)
        along[slot] = (
            along[parent]
            + start.shift[(along[parent] & start.sublattice_mask) * start.ports + port]
        )
        last = slot if along[slot] > along[last] else last
    return last, i64(start.outward[along[last] & start.sublattice_mask])


@implements(set_first_tree, DoubledByPorts)
def _double_by_ports(start: DoubledByPorts, tree: PortTree, rng: Row) -> None:
    """Join a half to its image.

    Leaves are grown in place of an odd vertex, and of any that would meet round a torus.
    """
    half_size, image_of = tree.n >> 1, tree.head_path
    slot, port = _plant_half(start, tree, half_size)
    for other in range(half_size):
        image_of[other] = NONE
    size, parent = half_size, slot
    while slot != NONE and extend(tree, size, parent, port):  # the path from the joint to the root
        image_of[slot], parent, size = size, size, size + 1
        slot, port = i64(tree.parent[slot]), i64(start.image[max(0, tree.entry[slot])])
    for slot in range(1, half_size):
        parent, port = i64(image_of[tree.parent[slot]]), i64(start.image[tree.exit[slot]])
        if image_of[slot] == NONE and parent != NONE and extend(tree, size, parent, port):
            image_of[slot], size = size, size + 1
    grow(tree, size, rng)
