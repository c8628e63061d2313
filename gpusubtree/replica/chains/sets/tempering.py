"""Add a neighbour to a connected set, or remove a vertex that leaves it connected.

A Metropolis test keeps a law in which each size has a weight of its own, its *level*. A step ends
only at the size n, and a chain that is watched only in some of its states has their law, whatever
the levels are. A set that shrinks to one vertex starts again anywhere, so with levels that make
all sizes equally likely, the chain crosses between regions and components.

Source: simulated tempering (Marinari and Parisi, 1992) in the size, with levels that are found as
by Wang and Landau (2001).
"""

from typing import NamedTuple

from gpusubtree.replica.chains.gibbs.energy import with_probability_exp
from gpusubtree.replica.chains.sets.weights import SetWeights, of_site
from gpusubtree.replica.core.compiled import Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import degree
from gpusubtree.replica.state.neighbours import arcs_into
from gpusubtree.replica.state.occupancy import lift, occupy
from gpusubtree.replica.state.vertex_set import (
    GrownSet,
    VertexSet,
    add_member,
    find_neighbours,
    is_cut_vertex,
    random_head,
    random_start,
    remove_member,
)


class Tempering(NamedTuple):
    """A step is a sweep: it ends when n more moves have left the set with n vertices."""

    weights: SetWeights
    smallest: int
    pinned: bool  # whether slot 0 must stay
    restart: GrownSet  # where a set of one vertex may go
    levels: Row  # by size
    learning: int  # what each move takes off its size's level; 0 but while levels are found
    visits: Row  # by size: the replica's moves that ended there


@inlined
def _weight_of(weights: SetWeights, held: VertexSet, vertex: int) -> int:
    """What an empty site would add to the set's log weight, with each of its edges as a contact."""
    edges = arcs_into(held.graph, held.sites, vertex) if weights.contact else 0
    return weights.contact * edges + of_site(weights, held.graph, held.sites, vertex)


@inlined
def _gain(move: Tempering, held: VertexSet, vertex: int, size: int, arcs: int, ways: int) -> int:
    """The log of the Metropolis ratio for adding a vertex to a set of this size.

    It is proposed by `ways` of that set's `arcs`, and its removal by one of the members.
    """
    logs = move.weights.logs
    proposals = logs[arcs] - logs[ways] - logs[size + 1 - move.pinned]
    level = move.levels[size + 1] - move.levels[size]
    return i64(proposals + level + _weight_of(move.weights, held, vertex))


@inlined
def _add(move: Tempering, held: VertexSet, rng: Row) -> None:
    vertex, is_new = random_head(held, rng)
    if is_new:
        ways = find_neighbours(held, vertex)
        gain = _gain(move, held, vertex, held.size[0], held.degree_sums[0], ways)
        if with_probability_exp(-gain, rng):
            add_member(held, vertex, ways)


@inlined
def _remove(move: Tempering, held: VertexSet, rng: Row) -> None:
    index = move.pinned + below(rng, held.size[0] - move.pinned)
    slot = i64(held.slots[index])
    vertex = held.sites.vertex[slot]
    arcs = held.degree_sums[0] - degree(held.graph, vertex)
    lift(held.sites, slot)
    gain = _gain(move, held, vertex, held.size[0] - 1, arcs, i64(held.neighbours[slot]))
    occupy(held.sites, slot, vertex)
    if with_probability_exp(gain, rng) and not is_cut_vertex(held, slot):
        remove_member(held, index)


@inlined
def _restart(move: Tempering, held: VertexSet, rng: Row) -> None:
    """Move a set of one vertex to a uniform one."""
    old, new = held.sites.vertex[held.slots[0]], random_start(move.restart, held.graph, rng)
    remove_member(held, 0)
    loss = _weight_of(move.weights, held, old) - _weight_of(move.weights, held, new)
    add_member(held, new if with_probability_exp(loss, rng) else old, 0)


@implements(step, Tempering)
def _sweep(move: Tempering, held: VertexSet, rng: Row, budget: int) -> tuple[int, bool]:
    for work in range(1, budget + 1):
        if below(rng, 2):
            if held.size[0] < held.n:
                _add(move, held, rng)
        elif held.size[0] > move.smallest:
            _remove(move, held, rng)
        elif held.size[0] == 1 and not move.pinned:
            _restart(move, held, rng)
        size = held.size[0]
        move.visits[size] += 1
        if move.learning:
            move.levels[size] -= move.learning
        if size == held.n and move.visits[size] % size == 0:
            return work, True
    return budget, False
