"""A batch of swaps on unit squares, which lie on a checkerboard and so share no vertex.

If three sides of a square are in the tree, a uniform one of the four becomes the missing side. The
law stays uniform because the four outcomes are the only trees that agree outside the square.
"""

from typing import Any

from gpusubtree.replica.chains.batched.places import likely_entry
from gpusubtree.replica.core.compiled import all_of, i64, inlined, u64
from gpusubtree.replica.core.random import hashed
from gpusubtree.replica.geometry.sites import field_bits, shifted
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.links import set_parent

PARITIES = 4
"""The checkerboards in one plane. A board's number is its plane x PARITIES + its parity."""


@inlined
def _slot_at(wrap: Any, tree: LatticeTree, site: int) -> tuple[int, bool]:
    """The slot at a site, and whether it is there.

    Round a torus a vertex may have the place and not the site; it is then in no square here.
    """
    slot = likely_entry(wrap, tree, site)[0]
    return slot, tree.sites.vertex[slot] == site


@inlined
def _swap(tree: LatticeTree, corners: tuple[int, int, int, int], gap: int) -> None:
    """Leave out the side from corner `gap` to the next, if the tree has three of the sides."""
    a, b, c, d = corners
    sides, highest = 0, 0
    for corner in range(4):
        hangs = i64(tree.parent[a] == b) + i64(tree.parent[a] == d)
        sides, highest = sides + hangs, highest + corner * (1 - hangs)
        a, b, c, d = b, c, d, a
    if sides == 3:
        for corner in range(4):
            parent = d if (corner - highest) & 3 <= (gap - highest) & 3 else b
            if all_of(corner != highest, tree.parent[a] != parent, True):
                set_parent(tree, a, parent)
            a, b, c, d = b, c, d, a


@inlined
def swap_squares(wrap: Any, tree: LatticeTree, board: int, key: int) -> int:
    """Make the swaps of one checkerboard, and return the work done."""
    bits, dimension = field_bits(tree.lattice), len(tree.lattice.units)
    axis = board // PARITIES
    across, up = 1 << bits * axis, 1 << bits * ((axis + 1) % dimension)
    # With this offset no coordinate is negative, so none borrows from the next one's parity.
    offset = (board & 1) * across + (board >> 1 & 1) * up
    for unit in range(dimension - 1):
        offset += 1 << bits * (unit + 1) - 1
    listed, count = tree.branch, 0
    for slot in range(tree.n):
        listed[count] = slot
        count += shifted(tree.sites.vertex[slot], offset) & (across | up) == 0
    for index in range(count):
        first = i64(listed[index])
        site = tree.sites.vertex[first]
        second, has_second = _slot_at(wrap, tree, shifted(site, across))
        fourth, has_fourth = _slot_at(wrap, tree, shifted(site, up))
        if all_of(has_second, has_fourth, True):
            third, has_third = _slot_at(wrap, tree, shifted(site, across + up))
            if has_third:
                _swap(tree, (first, second, third, fourth), i64(hashed(key, first) >> u64(62)))
    return tree.n
