"""Counting a Markov chain's accepted moves. It is kept out of the moves, which so lose no speed.

It has no move of its own: it runs the chain's, on replicas that are thrown away.
"""

from typing import Any

from gpusubtree.replica.chains import ports, regraft
from gpusubtree.replica.chains.batched.regrafts import goes, regraft_at_once
from gpusubtree.replica.chains.batched.sweep import SQUARES, batch_numbered, turns_of
from gpusubtree.replica.chains.regraft import SCALE, SIZE, Regraft, draw_branch
from gpusubtree.replica.chains.resizing_ports import ResizablePortTree, current_tree
from gpusubtree.replica.core.compiled import NONE, Row, dispatched, i64, implements, inlined, u64
from gpusubtree.replica.core.lifecycle import Replica, step
from gpusubtree.replica.core.random import hashed, next_bits
from gpusubtree.replica.state.growing_tree import GrowingTree
from gpusubtree.replica.state.parent_tree import ParentTree, resized
from gpusubtree.replica.state.port_tree import PortTree
from gpusubtree.replica.state.vertex_set import VertexSet

_UNBOUNDED = 2**60


@inlined
def count_changes(row: int, move: Any, replica: Replica, steps: int, tried: Row, took: Row) -> None:
    """Count the steps that leave another tree than they found; or for sweeps, other vertices."""
    before = _fingerprint(replica.state)
    for _ in range(steps):
        if step(move, replica.state, replica.rng, _UNBOUNDED)[1]:
            after = _fingerprint(replica.state)
            tried[0] += 1
            took[0] += after != before
            before = after


@inlined
def count_grafts(row: int, move: Any, replica: Replica, sweeps: int, tried: Row, took: Row) -> None:
    """Count, at each scale, the attempts to graft a branch and those that fit."""
    tree = replica.state
    for _ in range(sweeps):
        for scale in range(move.scales):
            tree.bookmark[SCALE] = scale
            for _ in range(move.moves[scale]):
                draw_branch(move, tree, replica.rng)
                while tree.bookmark[SIZE]:
                    tried[scale] += 1
                    took[scale] += _attempt_graft(move, tree, replica.rng)


@inlined
def count_movers(row: int, move: Any, replica: Replica, sweeps: int, tried: Row, took: Row) -> None:
    """Count the movers of each batch of a sweep of `batched`, and those that went."""
    tree = replica.state
    for _ in range(sweeps):
        step(move, tree, replica.rng, _UNBOUNDED)
        for number in range(move.batches):
            batch, key = batch_numbered(move, number), i64(next_bits(replica.rng))
            cuts, together = (0, 1) if batch.kind == SQUARES else turns_of(batch, tree.n)
            for first in range(0, cuts, together):
                movers = regraft_at_once(move, tree, batch, range(first, first + together), key)[1]
                tried[number] += movers
                for mover in range(movers):
                    took[number] += goes(move.pieces, mover)


@dispatched
def _attempt_graft(move: Any, tree: Any, rng: Row) -> bool:
    raise NotImplementedError


implements(_attempt_graft, Regraft)(lambda move, tree, _: regraft.place_branch(move, tree, 1)[1])
implements(_attempt_graft, ports.Ports)(
    lambda move, tree, rng: ports.place_branch(move, tree, rng, 1)[1]
)


@dispatched
def _fingerprint(state: Any) -> int:
    raise NotImplementedError


@implements(_fingerprint, ParentTree)
def _of_edges(tree: ParentTree) -> int:
    total = u64(0)
    for slot in range(tree.n):
        vertex = tree.sites.vertex[slot]
        total += hashed(vertex, 0)
        if tree.parent[slot] != NONE:
            other = tree.sites.vertex[tree.parent[slot]]
            ends = hashed(i64(hashed(min(vertex, other), 1)), max(vertex, other))
            total += hashed(i64(ends), i64(tree.copy[slot]))
    return total


@implements(_fingerprint, VertexSet, PortTree)
def _of_vertices(held: VertexSet | PortTree) -> int:
    total = u64(0)
    for slot in range(held.n):
        total += hashed(held.sites.vertex[slot], 0)
    return total


implements(_fingerprint, ResizablePortTree)(lambda state: _fingerprint(current_tree(state)))


@implements(_fingerprint, GrowingTree)
def _of_growing_tree(growing: GrowingTree) -> int:
    return _fingerprint(resized(growing.tree, growing.size[0]))
