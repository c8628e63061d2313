"""Cutting a branch off a lattice tree, trying it in a new place, and putting it down."""

from typing import NamedTuple

from gpusubtree.replica.compiled import NONE, Row, i64, inlined, u64
from gpusubtree.replica.lattice_tree import (
    LatticeTree,
    directions,
    expand,
    join,
    linked,
    set_link,
    start_search,
)
from gpusubtree.replica.occupancy import is_lifted, lift, occupy, slot_at
from gpusubtree.replica.random import below
from gpusubtree.replica.sites import beside, difference, field_bits, shifted
from gpusubtree.replica.symmetries import Symmetries, turn_direction, turn_vector


class Graft(NamedTuple):
    """The branch, turned by `symmetry`, with its `scion` one step from the `stock` in the rest."""

    stock: int
    direction: int  # from the stock to the scion
    scion: int
    symmetry: int


@inlined
def random_edge(tree: LatticeTree, rng: Row) -> Graft:
    """A uniform directed edge, as the graft that leaves its head's side where it is."""
    while True:
        link = below(rng, tree.n * directions(tree))
        if tree.links[link] != NONE:
            stock = i64(u64(link) // u64(directions(tree)))
            return Graft(stock, link - stock * directions(tree), i64(tree.links[link]), 0)


@inlined
def smaller_side(tree: LatticeTree, edge: Graft, limit: int) -> tuple[Graft, int]:
    """List an edge's smaller side in `tree.branch`; a tie goes to the head's side.

    Return the edge, directed into that side, and the side's size, or `limit + 1` if it is larger.
    The two sides are explored in turn, so the cost is that of the smaller.
    """
    start_search(tree.branch, edge.scion, edge.stock)
    start_search(tree.scratch, edge.stock, edge.scion)
    ahead = behind = 1
    for index in range(limit):
        ahead = expand(tree, tree.branch, index, ahead)
        if ahead == index + 1:
            return edge, ahead
        behind = expand(tree, tree.scratch, index, behind)
        if behind == index + 1:
            for entry in range(behind):
                tree.branch.slot[entry] = tree.scratch.slot[entry]
            return Graft(edge.scion, edge.direction ^ 1, edge.stock, 0), behind
        if min(ahead, behind) > limit:
            break
    return edge, limit + 1


@inlined
def cut_off(tree: LatticeTree, edge: Graft, size: int) -> None:
    """Remove the edge, and free the sites of the branch beyond it."""
    set_link(tree, edge.stock, edge.direction, NONE)
    set_link(tree, edge.scion, edge.direction ^ 1, NONE)
    for index in range(size):
        lift(tree.sites, i64(tree.branch.slot[index]))


@inlined
def has_room(tree: LatticeTree, graft: Graft, scion_direction: int) -> bool:
    """A quick test that most grafts fail: both ends of the new edge must be free to take it."""
    return (
        (linked(tree, graft.stock, graft.direction) == NONE)
        & (linked(tree, graft.scion, scion_direction) == NONE)
        & (not is_lifted(tree.sites, graft.stock))
    )


@inlined
def _new_site(
    tree: LatticeTree, group: Symmetries, symmetry: int, pivot: tuple[int, int], slot: int
) -> int:
    source, target = pivot
    arm = difference(tree.sites.vertex[slot], source)
    return shifted(target, turn_vector(tree.lattice, group, symmetry, arm))


@inlined
def _pivot(tree: LatticeTree, graft: Graft) -> tuple[int, int]:
    """The scion's site before the graft, and after."""
    target = beside(tree.sites.vertex[graft.stock], graft.direction, field_bits(tree.lattice))
    return tree.sites.vertex[graft.scion], target


@inlined
def fits(tree: LatticeTree, group: Symmetries, graft: Graft) -> tuple[bool, int]:
    """Whether the branch misses the rest, and how many sites it took to tell.

    Sites are checked outwards from the scion, since that is where collisions are.
    """
    pivot = _pivot(tree, graft)
    if slot_at(tree.sites, pivot[1]) != NONE:
        return False, 1
    start_search(tree.scratch, graft.scion, NONE)
    index, length = 1, expand(tree, tree.scratch, 0, 1)
    while index < length:
        site = _new_site(tree, group, graft.symmetry, pivot, i64(tree.scratch.slot[index]))
        if slot_at(tree.sites, site) != NONE:
            return False, index
        length = expand(tree, tree.scratch, index, length)
        index += 1
    return True, index


@inlined
def attach(tree: LatticeTree, group: Symmetries, graft: Graft, size: int) -> None:
    pivot, old_links = _pivot(tree, graft), tree.scratch.slot
    for index in range(size):
        slot = i64(tree.branch.slot[index])
        occupy(tree.sites, slot, _new_site(tree, group, graft.symmetry, pivot, slot))
        for direction in range(directions(tree)):
            old_links[direction] = linked(tree, slot, direction)
        for direction in range(directions(tree)):
            turned = turn_direction(tree.lattice, group, graft.symmetry, direction)
            set_link(tree, slot, turned, i64(old_links[direction]))
    join(tree, graft.stock, graft.direction, graft.scion)
