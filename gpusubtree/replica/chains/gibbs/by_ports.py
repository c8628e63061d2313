"""What `ports` asks of an energy. The uniform law's answers cost nothing.

The first placement that fits is a symmetric proposal, so one Metropolis test on the ratio of the
weights keeps the law. In most regrafts a placement fits only if it has as many faults as the
present one, which is symmetric too, and wastes no test on a tree that breaks a rule.

Source: Metropolis's rule, on the moves of `ports`.
"""

from typing import Any

from gpusubtree.replica.chains.gibbs.energy import (
    FAULTS,
    HAS_KEPT_RULES,
    IS_COUNTED,
    Change,
    Energy,
    Layers,
    NoEnergy,
    excess_degree,
    field_at,
    note_faults,
    of_contacts,
    of_one_more_edge,
    plus,
    takes,
)
from gpusubtree.replica.chains.regraft import KEY
from gpusubtree.replica.core.compiled import NONE, Row, dispatched, i64, implements, inlined
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.port_maps import cross, vertex_at
from gpusubtree.replica.state.links import first_child, next_sibling
from gpusubtree.replica.state.neighbours import arcs_into
from gpusubtree.replica.state.occupancy import lift, occupy, slot_at
from gpusubtree.replica.state.port_branches import occupy_trial
from gpusubtree.replica.state.port_tree import PortTree, reroot

MISFIT, REFUSED, TAKEN = range(3)
"""What may become of a trial."""

_LENIENCE = 0b110  # a regraft whose key has none of these bits may change the faults


@dispatched
def take_stock(energy: Any, tree: PortTree, rng: Row) -> None:
    """Count what the energy keeps track of, if the tree is new."""
    raise NotImplementedError


@dispatched
def keeps_the_rules(energy: Any) -> bool:
    raise NotImplementedError


@dispatched
def settle(energy: Any, tree: PortTree, size: int, attachment: int, rng: Row) -> int:
    """Put a lifted branch on its trial's sites if it may. A whole tree has no attachment."""
    raise NotImplementedError


@dispatched
def allows_swap(energy: Any, tree: PortTree, tail: int, port: int, cut: int, rng: Row) -> bool:
    """Whether an arc may take the place of the edge above the slot `cut`."""
    raise NotImplementedError


@dispatched
def end_sweep(energy: Any, tree: PortTree, pinned: bool, rng: Row) -> int:
    """Draw a new root, unless it is pinned. Return the work done."""
    raise NotImplementedError


@implements(end_sweep, NoEnergy, Energy)
def _reroot(energy: Any, tree: PortTree, pinned: bool, rng: Row) -> int:
    return 0 if pinned else reroot(tree, below(rng, tree.n))


implements(take_stock, NoEnergy)(lambda energy, tree, rng: None)
implements(keeps_the_rules, NoEnergy)(lambda energy: True)
implements(keeps_the_rules, Energy)(lambda energy: energy.stock[FAULTS] == 0)
implements(allows_swap, NoEnergy)(lambda energy, tree, tail, port, cut, rng: True)


@implements(settle, NoEnergy)
def _settle_anywhere(energy: NoEnergy, tree: PortTree, size: int, attachment: int, rng: Row) -> int:
    return TAKEN if occupy_trial(tree, size) else MISFIT


@inlined
def _degree(tree: PortTree, slot: int) -> int:
    degree, child = i64(tree.parent[slot] != NONE), first_child(tree, slot)
    while child != NONE:
        degree, child = degree + 1, next_sibling(tree, child)
    return degree


@inlined
def _layer(layers: Layers, site: int) -> int:
    return site & layers.mask if layers.mask else i64(layers.of_site[site])


@implements(take_stock, Energy)
def _take_stock(energy: Energy, tree: PortTree, rng: Row) -> None:
    if energy.stock[IS_COUNTED]:
        return
    arcs = faults = 0
    for slot in range(tree.n):
        arcs += arcs_into(tree.graph, tree.sites, tree.sites.vertex[slot])
        faults += excess_degree(energy, _degree(tree, slot))
        if energy.force:
            _fill_layer(energy.layers, tree.sites.vertex[slot], 1)
    note_faults(energy, faults + of_contacts(energy, arcs // 2 - tree.n + 1).faults)


@inlined
def _exchange(first: Row, second: Row, slot: int) -> None:
    first[slot], second[slot] = second[slot], first[slot]


@inlined
def _contacts(energy: Energy, tree: PortTree, size: int, sites: Row) -> int:
    """The contacts of a lifted branch on these sites, or NONE if they are not free.

    Those within a rigid branch are left out. Any other takes its sites in turn, and leaves again.
    """
    edges, is_counted = 0, energy.contact or energy.induced
    if slot_at(tree.sites, sites[tree.branch[0]]) != NONE:  # which a trial has only glanced at
        return NONE
    if energy.is_rigid:
        for index in range(size if is_counted else 0):
            edges += arcs_into(tree.graph, tree.sites, sites[tree.branch[index]])
        return max(0, edges - 1)
    placed = 0
    while placed < size and slot_at(tree.sites, sites[tree.branch[placed]]) == NONE:
        slot, placed = i64(tree.branch[placed]), placed + 1
        edges += arcs_into(tree.graph, tree.sites, sites[slot]) if is_counted else 0
        _exchange(sites, tree.sites.vertex, slot)
        occupy(tree.sites, slot, tree.sites.vertex[slot])
    for index in range(placed):
        lift(tree.sites, i64(tree.branch[index]))
        _exchange(sites, tree.sites.vertex, i64(tree.branch[index]))
    return max(0, edges - min(size, tree.n - 1)) if placed == size else NONE


@inlined
def _of_sites(energy: Energy, tree: PortTree, size: int, sites: Row, entries: Row) -> int:
    """The log weight of a branch's own vertices and edges."""
    total = 0
    for index in range(
        size * (energy.field.size > 0 or energy.wall != 0 or energy.has_edge_weights)
    ):
        slot = i64(tree.branch[index])
        if energy.field.size:
            total += field_at(energy.field, vertex_at(tree.graph, sites[slot]))
        if energy.wall:
            layer = _layer(energy.layers, sites[slot])
            total += energy.wall * ((layer == 0) | (layer == energy.layers.last))
        if energy.has_edge_weights and tree.parent[slot] != NONE:
            total += energy.edge_weight[sites[slot] * tree.graph.ports + entries[slot]]
    return total


@inlined
def _of_attachment(energy: Energy, tree: PortTree, slot: int) -> Change:
    """The change in a slot's own terms when the lifted branch hangs from it."""
    if slot == NONE or not (energy.branching or energy.max_degree):
        return Change(0, 0)
    return of_one_more_edge(energy, _degree(tree, slot) - (tree.parent[tree.branch[0]] == slot))


@inlined
def _fill_layer(layers: Layers, site: int, vertices: int) -> int:
    """Add some vertices to a site's layer. Return the change in the number of layers in use."""
    cell = _layer(layers, site) & layers.bins - 1
    before = layers.counts[cell]
    layers.counts[cell] = before + vertices
    return i64(before + vertices > 0) - i64(before > 0)


@inlined
def _move_layers(energy: Energy, tree: PortTree, size: int, source: Row, target: Row) -> int:
    """Count a branch in the layers of other sites. Return the change in the tree's span."""
    change = 0
    for index in range(size if energy.force else 0):
        change += _fill_layer(energy.layers, source[tree.branch[index]], -1)
        change += _fill_layer(energy.layers, target[tree.branch[index]], 1)
    return change


@implements(settle, Energy)
def _settle(energy: Energy, tree: PortTree, size: int, attachment: int, rng: Row) -> int:
    new, old = tree.trial.site, tree.sites.vertex
    contacts = _contacts(energy, tree, size, new)
    if contacts == NONE:
        return MISFIT
    change = plus(of_contacts(energy, contacts), _of_attachment(energy, tree, attachment), 1)
    is_strict = attachment != NONE and tree.bookmark[KEY] & _LENIENCE != 0
    if is_strict and change.faults > energy.stock[FAULTS]:  # which spares weighing the old place
        return MISFIT
    change = plus(change, of_contacts(energy, _contacts(energy, tree, size, old)), -1)
    change = plus(change, _of_attachment(energy, tree, i64(tree.parent[tree.branch[0]])), -1)
    # Until its first tree with no fault a chain is only finding a start, so fewer will do too.
    if is_strict and (change.faults > 0 or (change.faults and energy.stock[HAS_KEPT_RULES])):
        return MISFIT
    gain = _of_sites(energy, tree, size, new, tree.trial.entry)
    gain -= _of_sites(energy, tree, size, old, tree.entry)
    gain += energy.force * _move_layers(energy, tree, size, old, new)
    if takes(energy, plus(change, Change(gain, 0), 1), rng):
        occupy_trial(tree, size)
        return TAKEN
    _move_layers(energy, tree, size, new, old)
    return REFUSED


@implements(allows_swap, Energy)
def _allows_swap(energy: Energy, tree: PortTree, tail: int, port: int, cut: int, rng: Row) -> bool:
    change, sites, ports = Change(0, 0), tree.sites.vertex, tree.graph.ports
    if energy.has_edge_weights:
        gained = energy.edge_weight[sites[tail] * ports + port]
        change = Change(gained - energy.edge_weight[sites[cut] * ports + tree.entry[cut]], 0)
    if energy.branching or energy.max_degree:
        head = slot_at(tree.sites, cross(tree.graph, sites[tail], port)[0])
        for slot in (tail, head):
            change = plus(change, of_one_more_edge(energy, _degree(tree, slot)), 1)
        for slot in (cut, i64(tree.parent[cut])):
            degree = _degree(tree, slot) + ((slot == tail) | (slot == head))
            change = plus(change, of_one_more_edge(energy, degree - 1), -1)
    return takes(energy, change, rng)
