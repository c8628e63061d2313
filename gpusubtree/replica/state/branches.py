"""Lifting a branch off a lattice tree, trying it in a new place, and putting it down."""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import NONE, i64, inlined
from gpusubtree.replica.geometry.sites import difference, shifted
from gpusubtree.replica.geometry.symmetries import Symmetries, turn_vector
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.links import first_child, next_sibling
from gpusubtree.replica.state.occupancy import is_lifted, is_plainly_held, lift, occupy, slot_at


class Graft(NamedTuple):
    """The branch, turned by `symmetry`, with its top on a `site` beside the `attachment`."""

    attachment: int
    site: int
    symmetry: int


@inlined
def list_branch(tree: Any, top: int, limit: int) -> int:
    """List a slot and all below it in `tree.branch`. Return how many, or a number past `limit`."""
    branch, child = tree.branch, first_child(tree, top)
    branch[0], branch[1] = top, child
    index, size, slot = 1, 1 + (child != NONE), child
    while index < size <= limit:
        child, sibling, index = first_child(tree, slot), next_sibling(tree, slot), index + 1
        # The next slot comes from a register if it can, and so does not wait for these writes.
        slot = i64(branch[index]) if index < size else child if child != NONE else sibling
        for linked in (child, sibling):
            # Writing first and counting after avoids a branch that no processor can predict.
            branch[size] = linked
            size += linked != NONE
    return size


@inlined
def lift_branch(tree: Any, size: int) -> None:
    for index in range(size):
        lift(tree.sites, i64(tree.branch[index]))


@inlined
def _arm_to(tree: LatticeTree, index: int) -> int:
    """The vector from the branch's top to one of its entries."""
    return difference(tree.sites.vertex[tree.branch[index]], tree.sites.vertex[tree.branch[0]])


@inlined
def near_arm_of(tree: LatticeTree, size: int) -> int:
    """The vector to a branch's fourth entry, which says more of a graft than one beside the top
    would.
    """
    return _arm_to(tree, min(3, size - 1))


@inlined
def end_of(tree: LatticeTree, group: Symmetries, graft: Graft, arm: int) -> int:
    return shifted(graft.site, turn_vector(tree.lattice, group, graft.symmetry, arm))


@inlined
def is_hopeless(tree: LatticeTree, group: Symmetries, graft: Graft, near_arm: int) -> bool:
    """A test with no jumps in it, which stops most of the grafts that do not fit."""
    hopeless = is_lifted(tree.sites, graft.attachment) | is_plainly_held(tree.sites, graft.site)
    if near_arm:
        hopeless |= is_plainly_held(tree.sites, end_of(tree, group, graft, near_arm))
    return hopeless


@inlined
def clear_length(tree: LatticeTree, group: Symmetries, graft: Graft, size: int) -> int:
    """How many entries miss the rest of the tree. They run outwards, as collisions do."""
    for index in range(size):
        if slot_at(tree.sites, end_of(tree, group, graft, _arm_to(tree, index))) != NONE:
            return index
    return size


@inlined
def put_down(tree: LatticeTree, group: Symmetries, graft: Graft, size: int) -> None:
    top = tree.sites.vertex[tree.branch[0]]
    for index in range(size):
        slot = i64(tree.branch[index])
        occupy(
            tree.sites, slot, end_of(tree, group, graft, difference(tree.sites.vertex[slot], top))
        )
