"""Swaps on Z^d: add an edge between two vertices of the tree, and cut another of its cycle.

They reach the twigs deep inside a tree, where no regraft finds space. The law stays uniform because
a swap and its reverse close the same cycle, and no vertex moves.

Source: the swap of the paper's kernel C (Fredes and Marckert), kept to short cycles.
"""

from gpusubtree.replica.core.compiled import NONE, all_of, i64, inlined
from gpusubtree.replica.core.random import halves, hashed, is_unbiased, scale
from gpusubtree.replica.geometry.sites import beside, field_bits
from gpusubtree.replica.state.lattice_tree import (
    LONGEST_CYCLE,
    LatticeTree,
    directions,
    turn_path,
)
from gpusubtree.replica.state.occupancy import likely_slot


@inlined
def _heights(tree: LatticeTree, tail: int, head: int) -> tuple[int, int]:
    """The edges from each up to their common ancestor, or too many for a short cycle.

    The two climb in turn. A slot notes its place on their trail, and a note counts only if the
    trail agrees, so none is ever wiped.
    """
    trail, notes = tree.trail, tree.branch
    slot, other = tail, head
    for place in range(2 * LONGEST_CYCLE):
        trail[place] = slot
        if slot != NONE:
            noted = min(max(0, i64(notes[slot])), place)
            if all_of(noted < place, trail[noted] == slot, True):
                return (noted >> 1, place >> 1) if place & 1 else (place >> 1, noted >> 1)
            notes[slot], slot = place, i64(tree.parent[slot])
        slot, other = other, slot
    return LONGEST_CYCLE, 0


@inlined
def nth_arc(tree: LatticeTree, key: int, number: int) -> tuple[int, int, int, int]:
    """A slot, a site beside it, and what is left of the words that chose each."""
    edge_word, arc_word = halves(hashed(key, number))
    tail, arc_word = scale(arc_word, tree.n)
    direction, edge_word = scale(edge_word, directions(tree))
    site = beside(tree.sites.vertex[tail], direction, field_bits(tree.lattice))
    return tail, site, arc_word, edge_word


@inlined
def make_swaps(tree: LatticeTree, key: int, first: int, last: int) -> int:
    """Make some swaps, and return the work done.

    Each depends only on the key and its own number.
    """
    work = last - first
    for number in range(first, last):
        tail, site, arc_word, edge_word = nth_arc(tree, key, number)
        head = likely_slot(tree.sites, site)
        is_held = tree.sites.vertex[head] == site
        if not all_of(is_held, tree.parent[tail] != head, tree.parent[head] != tail):
            continue
        rise, fall = _heights(tree, tail, head)
        edge, edge_word = scale(edge_word, rise + fall)
        work += rise + fall
        if (
            rise + fall < LONGEST_CYCLE
            and is_unbiased(arc_word, tree.n)
            and is_unbiased(edge_word, directions(tree) * (rise + fall))
        ):
            if edge >= rise:
                tail, head, edge = head, tail, edge - rise
            turn_path(tree, tail, head, edge + 1)
    return work
