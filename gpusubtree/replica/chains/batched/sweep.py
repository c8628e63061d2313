"""A sweep of the kernel `batched`: its batches in a fixed order, and then a uniform new root.

Only the sites and the parents carry over from one launch to the next. Each backend derives from
them what suits it, and no move depends on the order of links or of a hash table's entries.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.chains.batched.pieces import Batch, Pieces
from gpusubtree.replica.chains.batched.places import file_entry
from gpusubtree.replica.chains.batched.regrafts import regraft_at_once
from gpusubtree.replica.chains.batched.squares import swap_squares
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import TreeRows, step, write_out
from gpusubtree.replica.core.random import below, next_bits
from gpusubtree.replica.geometry.sites import difference
from gpusubtree.replica.geometry.symmetries import Symmetries
from gpusubtree.replica.state.lattice_tree import LatticeTree, LatticeView, turn_path
from gpusubtree.replica.state.links import link_all, root_slot
from gpusubtree.replica.state.occupancy import clear

SQUARES, AT_ONCE, IN_TURN = range(3)
"""The kinds of batch. A batch of squares has the number of its checkerboard for a spacing.

Large branches would mostly hold one another back, so a batch `IN_TURN` makes one cut at a time.
"""
LONGEST_TWIG = 8  # a GPU checks the graft of a longer mover with a whole warp
MOST_TURNS = 32  # of one batch: a GPU keeps a piece in each lane of a warp

_COLUMNS = len(Batch._fields)
BOOKMARK_CELLS = 1  # the batches of this sweep that are done


class Batched(NamedTuple):
    group: Symmetries
    wrap: Any  # `Unwrapped`, or a `Torus`
    batches: int
    table: Row  # each `Batch`, end to end
    least_fraction: int  # of a draw that is kept, so that all grafts are exactly as likely
    pieces: Pieces
    most_cuts: int  # of any batch; this and the next size a GPU's workspace
    most_long_movers: int  # in a batch whose limit is over `LONGEST_TWIG`


class BatchedView(NamedTuple):
    linked: LatticeView


@inlined
def _index(move: Batched, tree: LatticeTree) -> None:
    """Derive the links and the hash table, with the root at the origin."""
    link_all(tree)
    origin = tree.sites.vertex[root_slot(tree)]
    clear(tree.sites)
    for slot in range(tree.n):
        file_entry(move.wrap, tree, slot, difference(tree.sites.vertex[slot], origin))


@inlined
def batch_numbered(move: Batched, number: int) -> Batch:
    table, at = move.table, number * _COLUMNS
    return Batch(table[at], table[at + 1], table[at + 2], table[at + 3], table[at + 4])


@inlined
def turns_of(batch: Batch, n: int) -> tuple[int, int]:
    """The cuts of a batch of regrafts, and how many of them are made together."""
    cuts = (n + batch.spacing - 1) // batch.spacing
    return cuts, cuts if batch.kind == AT_ONCE else 1


@inlined
def _make_batch(move: Batched, tree: LatticeTree, batch: Batch, key: int) -> int:
    if batch.kind == SQUARES:
        return swap_squares(move.wrap, tree, i64(batch.spacing), key)
    (cuts, together), work = turns_of(batch, tree.n), 0
    for first in range(0, cuts, together):
        work += regraft_at_once(move, tree, batch, range(first, first + together), key)[0]
    return work


@implements(step, Batched)
def _sweep(move: Batched, tree: LatticeTree, rng: Row, budget: int) -> tuple[int, bool]:
    _index(move, tree)
    work = 0
    while tree.bookmark[0] < move.batches:
        if work >= budget:
            return work, False
        work += _make_batch(move, tree, batch_numbered(move, tree.bookmark[0]), i64(next_bits(rng)))
        tree.bookmark[0] += 1
    tree.bookmark[0] = 0
    return work + turn_path(tree, below(rng, tree.n), NONE, tree.n), True


@implements(write_out, BatchedView)
def _write_out(view: BatchedView, tree: LatticeTree, out: TreeRows, rng: Row, moved: bool) -> None:
    link_all(tree)
    write_out(view.linked, tree, out, rng, moved)
