"""The moves of `by-degree`, each with a Metropolis test: for `Gibbs` on graphs with hubs.

Both moves are symmetric, so the test takes the ratio of the weights.

Source: Metropolis's rule, on our variant of kernel C of Fredes and Marckert.
"""

from typing import NamedTuple

from gpusubtree.replica.chains.by_degree import ByDegree, random_arc, shift_leaf, weigh_slots
from gpusubtree.replica.chains.gibbs.energy import (
    FAULTS,
    IS_COUNTED,
    Change,
    Energy,
    excess_degree,
    field_at,
    note_faults,
    of_contacts,
    of_one_more_edge,
    plus,
    takes,
)
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.probabilities import first_above
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import degree, follow
from gpusubtree.replica.state.cycles import break_cycle, cycle_closed_by, cycle_slot
from gpusubtree.replica.state.occupancy import slot_at
from gpusubtree.replica.state.parent_tree import (
    ParentTree,
    is_loose_leaf,
    is_tree_edge,
    reverse_path,
)


class WeightedByDegree(NamedTuple):
    uniform: ByDegree
    energy: Energy


@inlined
def _arcs_into_tree(tree: ParentTree, vertex: int, without: int) -> int:
    count = 0
    for port in range(degree(tree.graph, vertex)):
        count += slot_at(tree.sites, follow(tree.graph, vertex, port)[0]) not in (NONE, without)
    return count


@inlined
def _of_edge(energy: Energy, tree: ParentTree, slot: int, vertex: int, copy: int) -> Change:
    """The weight of an edge from a slot to a vertex. Only sparse rows have any."""
    if not energy.has_edge_weights:
        return Change(0, 0)
    offsets, tail = tree.graph.offsets, tree.sites.vertex[slot]
    arc = first_above(tree.graph.heads, offsets[tail], offsets[tail + 1] - 1, vertex - 1)
    return Change(energy.edge_weight[arc + copy], 0)


@inlined
def _of_leaf(
    energy: Energy, tree: ParentTree, leaf: int, slot: int, vertex: int, copy: int
) -> Change:
    """What a leaf adds to the rest of the tree, if it lies at a vertex and hangs from a slot."""
    change = of_one_more_edge(energy, i64(tree.tree_degree[slot]) - (tree.parent[leaf] == slot))
    if energy.field.size:
        change = plus(change, Change(field_at(energy.field, vertex), 0), 1)
    if energy.contact or energy.induced:
        change = plus(change, of_contacts(energy, _arcs_into_tree(tree, vertex, leaf)), 1)
    return plus(change, _of_edge(energy, tree, slot, vertex, copy), 1)


@inlined
def _rehang(move: WeightedByDegree, tree: ParentTree, leaf: int, rng: Row) -> None:
    arc = random_arc(move.uniform, tree, rng, leaf)
    if arc.head not in (NONE, leaf):
        return
    if tree.parent[leaf] == NONE:  # one time in n or so, which pays for turning the parents round
        reverse_path(tree, arc.tail, NONE, NONE, 0)
    old = _of_leaf(
        move.energy,
        tree,
        leaf,
        i64(tree.parent[leaf]),
        tree.sites.vertex[leaf],
        i64(tree.copy[leaf]),
    )
    new = _of_leaf(move.energy, tree, leaf, arc.tail, arc.head_vertex, arc.copy)
    if takes(move.energy, plus(new, old, -1), rng):
        shift_leaf(move.uniform, tree, leaf, arc)


@inlined
def _swap(move: WeightedByDegree, tree: ParentTree, rng: Row) -> int:
    energy, arc = move.energy, random_arc(move.uniform, tree, rng, NONE)
    if arc.head == NONE or is_tree_edge(tree, arc):
        return 1
    cycle = cycle_closed_by(tree, arc)
    edge = below(rng, cycle.length)
    if edge == cycle.length - 1:
        return cycle.length
    cut = cycle_slot(tree, cycle, edge + (edge >= cycle.rise))
    above = i64(tree.parent[cut])
    change = _of_edge(energy, tree, arc.tail, arc.head_vertex, arc.copy)
    lost = _of_edge(energy, tree, cut, tree.sites.vertex[above], i64(tree.copy[cut]))
    for slot in (arc.tail, arc.head):
        change = plus(change, of_one_more_edge(energy, i64(tree.tree_degree[slot])), 1)
    for slot in (cut, above):
        widened = i64(tree.tree_degree[slot]) + ((slot == arc.tail) | (slot == arc.head))
        lost = plus(lost, of_one_more_edge(energy, widened - 1), 1)
    if takes(energy, plus(change, lost, -1), rng):
        break_cycle(tree, cycle, edge)
    return cycle.length


@inlined
def _take_stock(move: WeightedByDegree, tree: ParentTree) -> None:
    energy, arcs, faults = move.energy, 0, 0
    weigh_slots(move.uniform, tree)
    for slot in range(tree.n):
        arcs += _arcs_into_tree(tree, tree.sites.vertex[slot], NONE) if energy.induced else 0
        faults += excess_degree(energy, i64(tree.tree_degree[slot]))
    note_faults(energy, faults + of_contacts(energy, arcs // 2 - tree.n + 1).faults)


@implements(step, WeightedByDegree)
def _step(move: WeightedByDegree, tree: ParentTree, rng: Row, budget: int) -> tuple[int, bool]:
    if not move.energy.stock[IS_COUNTED]:
        _take_stock(move, tree)
    slot = below(rng, tree.n)
    if is_loose_leaf(tree, slot):
        _rehang(move, tree, slot, rng)
    return 1 + _swap(move, tree, rng), move.energy.stock[FAULTS] == 0
