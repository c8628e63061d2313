"""Cutting a tree into pieces, and finding those that move in a batch of regrafts.

These three rules give the same movers before the batch and after it, which its reversal needs.

1. Cut the edge above one slot in every `spacing`. The choice does not look at the tree, and no
   regraft of a piece changes which slots a piece has.
2. A piece is *small* if it has at most `limit` vertices and not the root. A *twig* is a small piece
   that carries no other. A *zone* is a small piece that carries nothing but twigs, if anything.
3. The *movers* are the twigs that hang from no zone, and have at least `least` vertices. Nothing
   attaches to a zone or leaves one, so no piece becomes a twig or stops being one.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.replica.core.compiled import NONE, Row, all_of, i64, inlined, u32
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.random import hashed, scale
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.links import first_child, next_sibling

ANCHOR, ZONE = 0, -1
"""The roles of the vertices that stay. Those of a mover have its number, from 1."""


class Batch(NamedTuple):
    """A row of a sweep's table."""

    kind: int
    spacing: int
    least: int = 1
    limit: int = 0
    trials: int = 0  # for each vertex of a mover


class Pieces(NamedTuple):
    """The workspace of a batch. Between batches no slot is cut, and every slot is an anchor."""

    is_cut: Row  # by slot
    role: Row  # by entry of the hash table: the slots, and then the proposed sites
    members: Row  # each small piece from its top, mixed with the tops of the pieces that it carries
    first: Row  # by small piece and later by mover, as are the others: where its members begin
    end: Row
    size: Row
    attachment: Row  # or NONE if it proposes nothing
    stays: Row


def pieces_layout(n: int, most_cuts: int) -> Pieces:
    members, by_piece = PerReplica(n + most_cuts + 2), PerReplica(most_cuts + 1)
    return Pieces(PerReplica(n, np.uint8), PerReplica(n + n // 2), members, *[by_piece] * 5)


@inlined
def _cut(tree: LatticeTree, pieces: Pieces, spacing: int, runs: range, key: int) -> int:
    """Cut above one slot of each run of `spacing` slots. List the tops, and return their number."""
    cuts = 0
    for run in runs:
        slot = run * spacing + scale(u32(hashed(key, run)), spacing)[0]
        if slot < tree.n and tree.parent[slot] != NONE:
            tree.branch[cuts], pieces.is_cut[slot], cuts = slot, 1, cuts + 1
    return cuts


@inlined
def _list_piece(tree: LatticeTree, pieces: Pieces, first: int, limit: int) -> tuple[int, int]:
    """List the piece whose top is at `first`. Return the list's end, and the piece's size.

    The listing stops when that size is past the limit.
    """
    members = pieces.members
    child = members[first + 1] = first_child(tree, members[first])
    index, end, size = first + 1, first + 1 + (child != NONE), 1
    while all_of(index < end, size <= limit, True):
        slot = i64(members[index])
        is_cut = i64(pieces.is_cut[slot])
        for linked in (first_child(tree, slot) | -is_cut, next_sibling(tree, slot)):
            members[end] = linked  # writing first and counting after spares a jump
            end += linked != NONE
        index, size = index + 1, size + 1 - is_cut
    return end, size


@inlined
def _list_small_pieces(tree: LatticeTree, pieces: Pieces, cuts: int, limit: int) -> tuple[int, int]:
    """Return how many there are, and the work done. The top of each twig gets its role."""
    small = listed = work = 0
    for cut in range(cuts):
        top = pieces.members[listed] = tree.branch[cut]
        end, size = _list_piece(tree, pieces, listed, limit)
        pieces.first[small], pieces.end[small], pieces.size[small] = listed, end, size
        is_small = size <= limit
        pieces.role[top] = ZONE * (is_small & (end - listed == size))
        small, listed, work = small + is_small, end if is_small else listed, work + size
    return small, work


@inlined
def _mark_zones(pieces: Pieces, small: int) -> None:
    """A carrier's top gets its role last, since the role of a top tells a twig until then."""
    members, role = pieces.members, pieces.role
    for piece in range(small):
        first, end = pieces.first[piece], pieces.end[piece]
        is_firm = False
        for index in range(first + 1, end):
            is_firm |= (pieces.is_cut[members[index]] != 0) & (role[members[index]] == ANCHOR)
        pieces.stays[piece] = is_firm
    for piece in range(small):
        if not pieces.stays[piece]:
            for index in range(pieces.first[piece], pieces.end[piece]):
                role[members[index]] = ZONE  # which the twigs that it carries are too


@inlined
def find_movers(
    tree: LatticeTree, pieces: Pieces, batch: Batch, runs: range, key: int
) -> tuple[int, int, int]:
    """Give every slot its role. Return the number of movers, the members listed, and the work."""
    cuts = _cut(tree, pieces, batch.spacing, runs, key)
    small, work = _list_small_pieces(tree, pieces, cuts, batch.limit)
    _mark_zones(pieces, small)
    for cut in range(cuts):
        pieces.is_cut[tree.branch[cut]] = 0
    listed, movers, vertices = pieces.end[small - 1] if small else 0, 0, 0
    for piece in range(small):
        first, size = pieces.first[piece], pieces.size[piece]
        hangs_freely = pieces.role[tree.parent[pieces.members[first]]] == ANCHOR
        if all_of(pieces.end[piece] - first == size, size >= batch.least, hangs_freely):
            pieces.first[movers], pieces.size[movers], pieces.stays[movers] = first, size, 0
            movers, vertices = movers + 1, vertices + size
            for index in range(first, first + size):
                pieces.role[pieces.members[index]] = movers
    # This bounds a GPU's workspace. The reverse batch has the same movers, and is skipped too.
    return movers if vertices <= tree.n >> 1 else 0, listed, work
