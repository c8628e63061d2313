"""Finding which vertices of a tree on Z^d share a place, when Z^d may be wrapped on a torus.

A tree on a torus is held unwrapped, so that its branches turn as they do on Z^d. Only the hash
table knows of the torus: it files a site by its *place*, the site's remainder modulo the sides.
The table compares whole places, so no collision is ever false.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import NONE, Row, all_of, dispatched, i64, implements, inlined
from gpusubtree.replica.geometry.sites import field_bits, first_coordinate
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.occupancy import bucket_of, take_from_bucket


class Unwrapped(NamedTuple):
    """Z^d itself, or a torus so wide that no tree can reach round it."""


class Torus(NamedTuple):
    """A torus that a tree can reach round. Each row has a cell for each axis."""

    sides: Row
    reciprocals: Row  # 2^32 // side


@dispatched
def place_of(wrap: Any, tree: LatticeTree, site: int) -> int:
    """A number that two sites share only if they are the same vertex of the graph."""
    raise NotImplementedError


implements(place_of, Unwrapped)(lambda wrap, tree, site: site)


@implements(place_of, Torus)
def _remainders(wrap: Torus, tree: LatticeTree, site: int) -> int:
    place, bits = 0, field_bits(tree.lattice)
    for axis in range(len(tree.lattice.units)):
        coordinate, site = first_coordinate(site, bits)
        side = wrap.sides[axis]
        rest = coordinate - side * (coordinate * wrap.reciprocals[axis] >> 32)  # or a side out
        place += rest + side * (i64(rest < 0) - i64(rest >= side)) << bits * axis
    return place


@inlined
def likely_entry(wrap: Any, tree: LatticeTree, site: int) -> tuple[int, bool]:
    """The latest entry at a site's place, or else any entry; and whether it is at that place."""
    table, place = tree.sites, place_of(wrap, tree, site)
    entry = max(0, i64(table.first[bucket_of(table, place)]))
    while True:
        is_there = place_of(wrap, tree, table.vertex[entry]) == place
        if not all_of(not is_there, table.next[entry] != NONE, True):
            return entry, is_there
        entry = i64(table.next[entry])


@inlined
def file_entry(wrap: Any, tree: LatticeTree, entry: int, site: int) -> None:
    table = tree.sites
    bucket = bucket_of(table, place_of(wrap, tree, site))
    table.vertex[entry], table.next[entry], table.first[bucket] = site, table.first[bucket], entry


@inlined
def remove_entry(wrap: Any, tree: LatticeTree, entry: int) -> None:
    table = tree.sites
    take_from_bucket(table, bucket_of(table, place_of(wrap, tree, table.vertex[entry])), entry)
