"""A batch of regrafts, which moves many branches at once and yet keeps the uniform law.

Rules 1 to 3, in `pieces.py`, choose the movers. The rest of the tree is the *skeleton*.

4. Each mover proposes the first of its trials that fits the skeleton, with its stem outside every
   zone. Given the skeleton, all such grafts are equally likely, the present one among them.
5. A mover's *footprint* is its old places and its new. If two footprints meet, the lesser mover
   stays where it was. So does the greater, if it would land on the lesser. The reverse batch has
   the same footprints and ranks, with the lesser unmoved, and so holds back the same movers.

A graft is that of `regraft`: the branch is turned, and hung by its own stem from another vertex.
A *trial* draws attachments and turns until the stem has room, a few times at most.
"""

from typing import Any

from gpusubtree.replica.chains.batched.pieces import ANCHOR, Batch, Pieces, find_movers
from gpusubtree.replica.chains.batched.places import (
    file_entry,
    likely_entry,
    place_of,
    remove_entry,
)
from gpusubtree.replica.core.compiled import NONE, all_of, i64, inlined, u32, u64
from gpusubtree.replica.core.random import hashed, scale
from gpusubtree.replica.geometry.sites import difference, shifted
from gpusubtree.replica.geometry.symmetries import turn_vector
from gpusubtree.replica.state.lattice_tree import LatticeTree
from gpusubtree.replica.state.links import set_parent

DRAWS_PER_TRIAL = 4


@inlined
def _grafted(move: Any, tree: LatticeTree, attachment: int, symmetry: int, arm: int) -> int:
    """The new site of the vertex at the end of an arm, which starts at the foot of the stem."""
    turned = turn_vector(tree.lattice, move.group, symmetry, arm)
    return shifted(tree.sites.vertex[attachment], turned)


@inlined
def _is_in_skeleton(move: Any, tree: LatticeTree, site: int) -> bool:
    entry, is_there = likely_entry(move.wrap, tree, site)
    return is_there & (move.pieces.role[entry] <= ANCHOR)


@inlined
def _trial(move: Any, tree: LatticeTree, key: int, number: int, stem: int) -> tuple[int, int]:
    """The attachment and symmetry of the first draw that leaves the stem room, or NONE."""
    bits = u64(0)
    for draw in range(DRAWS_PER_TRIAL):
        bits = bits >> u64(32) if draw & 1 else hashed(key, number + (draw >> 1))
        attachment, fraction = scale(u32(bits), tree.n)
        symmetry, fraction = scale(fraction, move.group.order)
        has_room = not _is_in_skeleton(move, tree, _grafted(move, tree, attachment, symmetry, stem))
        is_anchor = move.pieces.role[attachment] == ANCHOR
        if all_of(has_room, is_anchor, fraction >= move.least_fraction):
            return attachment, symmetry
    return NONE, 0


@inlined
def _first_fit(move: Any, tree: LatticeTree, key: int, mover: int, trials: int) -> tuple[int, int]:
    """A trial depends only on the key, the top and its number, so any thread can make it."""
    members, sites = move.pieces.members, tree.sites.vertex
    first, size = i64(move.pieces.first[mover]), i64(move.pieces.size[mover])
    top = i64(members[first])
    foot = sites[tree.parent[top]]
    for trial in range(trials * size):
        number = (top + 1 << 32) + trial * (DRAWS_PER_TRIAL >> 1)
        attachment, symmetry = _trial(move, tree, key, number, difference(sites[top], foot))
        if attachment != NONE:
            index = first + 1
            while index < first + size:
                arm = difference(sites[members[index]], foot)
                if _is_in_skeleton(move, tree, _grafted(move, tree, attachment, symmetry, arm)):
                    break
                index += 1
            if index == first + size:
                return attachment, symmetry
    return NONE, 0


@inlined
def _outranks(pieces: Pieces, mover: int, rival: int) -> bool:
    """Whether a mover wins against a rival.

    The larger does, since it seldom finds a graft, and their tops break a tie.
    """
    size, other_size = pieces.size[mover], pieces.size[rival]
    return size > other_size if size != other_size else mover > rival


@inlined
def _claim(move: Any, tree: LatticeTree, mover: int, entry: int, site: int) -> None:
    """File a proposed site, and hold back the movers whose footprints meet there."""
    table, pieces = tree.sites, move.pieces
    file_entry(move.wrap, tree, entry, site)
    pieces.role[entry] = mover + 1
    place, other = place_of(move.wrap, tree, site), i64(table.next[entry])
    while other != NONE:
        if place_of(move.wrap, tree, table.vertex[other]) == place:
            rival, is_new = pieces.role[other] - 1, other >= tree.n
            if _outranks(pieces, mover, rival):
                pieces.stays[rival] = 1
                pieces.stays[mover] |= not is_new
            else:  # two new places of one mover meet if it was turned across a narrow torus
                pieces.stays[mover] |= is_new | (rival != mover)
        other = i64(table.next[other])


@inlined
def _propose(move: Any, tree: LatticeTree, key: int, movers: int, trials: int) -> int:
    """File each mover's new sites after the slots, and return the end of those entries."""
    pieces, sites, entry = move.pieces, tree.sites.vertex, tree.n
    for mover in range(movers):
        attachment, symmetry = _first_fit(move, tree, key, mover, trials)
        pieces.attachment[mover], first = attachment, i64(pieces.first[mover])
        if attachment != NONE:
            foot = sites[tree.parent[pieces.members[first]]]
            for index in range(first, first + pieces.size[mover]):
                arm = difference(sites[pieces.members[index]], foot)
                _claim(move, tree, mover, entry, _grafted(move, tree, attachment, symmetry, arm))
                entry += 1
    return entry


@inlined
def goes(pieces: Pieces, mover: int) -> bool:
    """Whether a mover of the latest batch found a graft, and was not held back."""
    return all_of(pieces.attachment[mover] != NONE, not pieces.stays[mover], True)


@inlined
def _carry_out(move: Any, tree: LatticeTree, movers: int) -> None:
    pieces, entry = move.pieces, tree.n
    for mover in range(movers):
        attachment, first, size = pieces.attachment[mover], pieces.first[mover], pieces.size[mover]
        if goes(pieces, mover):
            set_parent(tree, i64(pieces.members[first]), i64(attachment))
            for index in range(size):
                slot = i64(pieces.members[first + index])
                remove_entry(move.wrap, tree, slot)
                file_entry(move.wrap, tree, slot, tree.sites.vertex[entry + index])
        entry += size * (attachment != NONE)


@inlined
def regraft_at_once(
    move: Any, tree: LatticeTree, batch: Batch, runs: range, key: int
) -> tuple[int, int]:
    """Cut in these runs of slots, and move the movers. Return the work done, and their number."""
    pieces = move.pieces
    movers, listed, work = find_movers(tree, pieces, batch, runs, key)
    entries = _propose(move, tree, key, movers, batch.trials)
    for entry in range(entries - 1, tree.n - 1, -1):  # each is then the first of its bucket
        remove_entry(move.wrap, tree, entry)
    _carry_out(move, tree, movers)
    for index in range(listed):
        pieces.role[pieces.members[index]] = ANCHOR
    return 1 + work + 8 * (entries - tree.n), movers
