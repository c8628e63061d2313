"""The first trees of `batched`, whose slots are always numbered at random.

A batch cuts once in each run of slots, so its law is uniform over *numbered* trees. A numbering
that followed the tree would wear off far more slowly than its shape, and bias the trees meanwhile.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.chains.batched.places import file_entry, likely_entry
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree
from gpusubtree.replica.core.random import below, next_word
from gpusubtree.replica.geometry.sites import beside, difference, field_bits, shifted
from gpusubtree.replica.state.lattice_tree import LatticeStart, LatticeTree, directions
from gpusubtree.replica.state.occupancy import clear


class Given(NamedTuple):
    tree: LatticeStart


class Grown(NamedTuple):
    """The start of a pilot run's chains: random trees, some stringy and some bushy."""

    wrap: Any


class Doubled(NamedTuple):
    """A tree of half the size, joined to its image in a point, as in `state/doubled_start.py`."""

    half: TreeRows  # the replica's own, unwrapped
    wrap: Any


@inlined
def _shuffle_slots(tree: LatticeTree, rng: Row) -> None:
    """Number the slots at random. Only sites and parents are kept, as between two launches."""
    sites, parent, old_slot, new_slot = tree.sites.vertex, tree.parent, tree.branch, tree.holder
    for slot in range(tree.n):
        other, old_slot[slot] = below(rng, slot + 1), slot
        sites[slot], sites[other] = sites[other], sites[slot]
        parent[slot], parent[other] = parent[other], parent[slot]
        old_slot[slot], old_slot[other] = old_slot[other], old_slot[slot]
    for slot in range(tree.n):
        new_slot[old_slot[slot]] = slot
    for slot in range(tree.n):
        parent[slot] = NONE if parent[slot] == NONE else new_slot[parent[slot]]


@implements(set_first_tree, Given)
def _set_given_tree(start: Given, tree: LatticeTree, rng: Row) -> None:
    set_first_tree(start.tree, tree, rng)
    _shuffle_slots(tree, rng)


@inlined
def _plant_root(wrap: Any, tree: LatticeTree) -> None:
    clear(tree.sites)
    file_entry(wrap, tree, 0, 0)
    tree.parent[0] = NONE


@inlined
def _try_leaf(wrap: Any, tree: LatticeTree, slot: int, parent: int, site: int) -> bool:
    """Give a new slot a site and a parent, unless that site's place is taken."""
    is_free = not likely_entry(wrap, tree, site)[1]
    if is_free:
        file_entry(wrap, tree, slot, site)
        tree.parent[slot] = parent
    return is_free


@inlined
def _grow(wrap: Any, tree: LatticeTree, size: int, stringiness: int, rng: Row) -> None:
    """Add leaves: to the newest vertex with probability stringiness / 2^32, else to any."""
    while size < tree.n:
        parent = size - 1 if next_word(rng) < stringiness else below(rng, size)
        direction = below(rng, directions(tree))
        site = beside(tree.sites.vertex[parent], direction, field_bits(tree.lattice))
        size += _try_leaf(wrap, tree, size, parent, site)


@implements(set_first_tree, Grown)
def _set_grown_tree(start: Grown, tree: LatticeTree, rng: Row) -> None:
    _plant_root(start.wrap, tree)
    _grow(start.wrap, tree, 1, i64(next_word(rng)), rng)
    _shuffle_slots(tree, rng)


@inlined
def _plant_half(start: Doubled, tree: LatticeTree, size: int) -> int:
    """Return the half's last slot along the first axis."""
    half, spare_bits, last = start.half, 64 - field_bits(tree.lattice), 0
    _plant_root(start.wrap, tree)
    for slot in range(1, size):
        file_entry(start.wrap, tree, slot, half.vertex[slot])
        tree.parent[slot] = half.parent[slot]
        last = slot if half.vertex[slot] << spare_bits > half.vertex[last] << spare_bits else last
    return last


@implements(set_first_tree, Doubled)
def _set_doubled_tree(start: Doubled, tree: LatticeTree, rng: Row) -> None:
    """Join a half to its image.

    Leaves are grown in place of an odd vertex, and of any that would meet round a torus.
    """
    half, wrap, half_size, image_of = start.half, start.wrap, tree.n >> 1, tree.branch
    slot = parent = _plant_half(start, tree, half_size)
    twice_centre, size = shifted(shifted(half.vertex[slot], half.vertex[slot]), 1), half_size
    for other in range(half_size):
        image_of[other] = NONE
    while slot != NONE:  # the path from the joint to the root
        if not _try_leaf(wrap, tree, size, parent, difference(twice_centre, half.vertex[slot])):
            break
        image_of[slot], parent, size, slot = size, size, size + 1, i64(half.parent[slot])
    for slot in range(1, half_size):
        parent, site = i64(image_of[half.parent[slot]]), difference(twice_centre, half.vertex[slot])
        if image_of[slot] == NONE and parent != NONE and _try_leaf(wrap, tree, size, parent, site):
            image_of[slot], size = size, size + 1
    _grow(wrap, tree, size, 0, rng)
    _shuffle_slots(tree, rng)
