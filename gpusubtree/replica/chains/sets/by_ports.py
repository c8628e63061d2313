"""Connected sets by the moves of `ports`, with each set held as one of its breadth-first trees.

Call a vertex's edges to the level above it its *ways*. From any root, a set has as many such trees
as the product of its vertices' ways, so a tree weighs the inverse of that product. A branch fits
only where the tree stays breadth-first: each contact must join depths that differ by at most 1.
Each sweep ends with a new root and a new tree, which is a draw from their law given the set.

No regraft can add a short cut. So on a graph with little room a sweep also *trades* a vertex, even
a cut vertex, for an empty neighbour, and keeps the result if it is connected.

Source: our own, on the moves of `ports`.
"""

from typing import NamedTuple

from gpusubtree.replica.chains.gibbs.by_ports import (
    MISFIT,
    REFUSED,
    TAKEN,
    allows_swap,
    end_sweep,
    keeps_the_rules,
    settle,
    take_stock,
)
from gpusubtree.replica.chains.gibbs.energy import with_probability_exp
from gpusubtree.replica.chains.sets.weights import SetWeights, of_site
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.port_maps import WALL, cross, ports_at
from gpusubtree.replica.state.links import link_all, root_slot
from gpusubtree.replica.state.neighbours import arcs_into
from gpusubtree.replica.state.occupancy import is_lifted, lift, occupy, slot_at
from gpusubtree.replica.state.port_branches import occupy_trial
from gpusubtree.replica.state.port_tree import PortTree


class BreadthFirst(NamedTuple):
    """What `ports` takes in place of an energy, to sample sets."""

    weights: SetWeights
    rigid_below: int  # a branch of fewer vertices keeps its own contacts wherever it goes
    trades: int  # in a sweep
    room: int  # the most contacts that a branch may have and still move
    depth: Row  # by slot, as are the next two
    ways: Row  # 0 until the first search
    may_touch: Row  # 0 only if the slot has no contact
    contacts: Row  # two slots for each, the deeper first: at the new place, and then at the old


class Place(NamedTuple):
    """Where a lifted branch might lie."""

    site: Row  # by slot, as is the next
    entry: Row
    descent: int  # how much deeper than it was
    is_old: bool


implements(keeps_the_rules, BreadthFirst)(lambda law: True)
implements(allows_swap, BreadthFirst)(lambda law, tree, tail, port, cut, rng: False)


@inlined
def _search(law: BreadthFirst, tree: PortTree, root: int, rng: Row) -> bool:
    """Draw the parents of a uniform breadth-first tree. Return whether the set is connected."""
    queue, reached = tree.tail_path, 1
    for slot in range(tree.n):
        law.depth[slot], law.may_touch[slot] = NONE, 0
    queue[0], law.depth[root], law.ways[root] = root, 0, 1
    tree.parent[root] = tree.entry[root] = NONE
    for index in range(tree.n):
        if index == reached:
            return False
        slot = i64(queue[index])
        site, depth = tree.sites.vertex[slot], law.depth[slot]
        for port in range(ports_at(tree.graph, site)):
            head, entry = cross(tree.graph, site, port)
            other = slot_at(tree.sites, head)
            if (entry == WALL) | (other == NONE) | (port == tree.entry[slot]):
                continue
            if law.depth[other] == NONE:
                queue[reached], reached = other, reached + 1
                law.depth[other], law.ways[other] = depth + 1, 1
            else:
                law.may_touch[slot] = law.may_touch[other] = 1
                if law.depth[other] <= depth:
                    continue
                law.ways[other] += 1
                if below(rng, law.ways[other]):
                    continue
            tree.parent[other], tree.entry[other], tree.exit[other] = slot, entry, port
    return True


@inlined
def _of_trade(law: BreadthFirst, tree: PortTree, site: int) -> int:
    """A site's log weight beside the rest of the set, over the number of arcs that propose it."""
    weights, arcs = law.weights, arcs_into(tree.graph, tree.sites, site)
    own = of_site(weights, tree.graph, tree.sites, site)
    return own + weights.contact * arcs - i64(weights.logs[arcs])


@inlined
def _trade(law: BreadthFirst, tree: PortTree, slot: int, rng: Row) -> None:
    """Move a slot to the head of a uniform arc that leaves the rest of the set, if it may go."""
    sites, old = tree.sites, tree.sites.vertex[slot]
    lift(sites, slot)
    new = old
    for _ in range(tree.n):
        tail = below(rng, tree.n)
        head, entry = cross(tree.graph, sites.vertex[tail], below(rng, tree.graph.ports))
        if not is_lifted(sites, tail) and entry != WALL and slot_at(sites, head) == NONE:
            new = head
            break
    if new != old and with_probability_exp(
        _of_trade(law, tree, old) - _of_trade(law, tree, new), rng
    ):
        occupy(sites, slot, new)
        if _search(law, tree, slot, rng):
            return
        lift(sites, slot)
    occupy(sites, slot, old)


@implements(take_stock, BreadthFirst)
def _take_stock(law: BreadthFirst, tree: PortTree, rng: Row) -> None:
    if not law.ways[0]:
        _search(law, tree, root_slot(tree), rng)
        link_all(tree)


@implements(end_sweep, BreadthFirst)
def _end_sweep(law: BreadthFirst, tree: PortTree, pinned: bool, rng: Row) -> int:
    root = root_slot(tree) if pinned else NONE
    for _ in range(law.trades):
        slot = below(rng, tree.n)
        if slot != root:
            _trade(law, tree, slot, rng)
    _search(law, tree, root if pinned else below(rng, tree.n), rng)
    link_all(tree)
    return (1 + law.trades) * tree.n


@inlined
def _list_contacts(law: BreadthFirst, tree: PortTree, place: Place, slot: int, count: int) -> int:
    """Add a lifted slot's contacts to the `count` listed. Return the count; NONE for a misfit."""
    site, depth = place.site[slot], law.depth[slot] + place.descent
    for port in range(ports_at(tree.graph, site)):
        head, entry = cross(tree.graph, site, port)
        other = slot_at(tree.sites, head)
        if other == NONE or entry == WALL or port == place.entry[slot]:
            continue
        rise = depth - law.depth[other]
        if abs(rise) > 1 or count == law.room:
            return NONE
        cell, count = 2 * (place.is_old * law.room + count), count + 1
        law.contacts[cell + (rise < 0)] = slot if rise else ~slot  # a level one is no way
        law.contacts[cell + (rise >= 0)] = other
    return count


@inlined
def _weigh_rigid(law: BreadthFirst, tree: PortTree, size: int, place: Place) -> tuple[int, int]:
    count = gain = 0
    for index in range(size):
        slot = i64(tree.branch[index])
        if not place.is_old or law.may_touch[slot]:
            count = _list_contacts(law, tree, place, slot, count)
            if count == NONE:
                return NONE, 0
    for index in range(size if law.weights.field.size or law.weights.empty_neighbour else 0):
        gain += of_site(law.weights, tree.graph, tree.sites, place.site[tree.branch[index]])
    return count, gain


@inlined
def _weigh_in_turn(law: BreadthFirst, tree: PortTree, size: int, place: Place) -> tuple[int, int]:
    """The branch takes its sites in turn, so that it meets itself too, and leaves again."""
    sites, count, gain, placed = tree.sites, 0, 0, 0
    while placed < size and count != NONE:
        slot = i64(tree.branch[placed])
        site = place.site[slot]
        if slot_at(sites, site) != NONE:
            count = NONE
            break
        if not place.is_old or law.may_touch[slot]:
            count = _list_contacts(law, tree, place, slot, count)
        gain, placed = gain + of_site(law.weights, tree.graph, sites, site), placed + 1
        place.site[slot], law.depth[slot] = sites.vertex[slot], law.depth[slot] + place.descent
        occupy(sites, slot, site)
    for index in range(placed):
        slot = i64(tree.branch[index])
        lift(sites, slot)
        place.site[slot], sites.vertex[slot] = sites.vertex[slot], place.site[slot]
        law.depth[slot] -= place.descent
    return count, gain


@inlined
def _weigh(law: BreadthFirst, tree: PortTree, size: int, place: Place) -> tuple[int, int]:
    """List a lifted branch's contacts. Return their number, or NONE, and its sites' log weight.

    Those within a rigid branch are left out.
    """
    if size < law.rigid_below:
        return _weigh_rigid(law, tree, size, place)
    return _weigh_in_turn(law, tree, size, place)


@inlined
def _count_ways(law: BreadthFirst, first: int, count: int, change: int) -> int:
    """Give or take the ways of some listed contacts. Return the change in the log weight."""
    gain, logs = 0, law.weights.logs
    for contact in range(first, first + count):
        slot = i64(law.contacts[2 * contact])
        if slot >= 0:
            gain += logs[law.ways[slot]] - logs[law.ways[slot] + change]
            law.ways[slot] += change
    return gain


@implements(settle, BreadthFirst)
def _settle(law: BreadthFirst, tree: PortTree, size: int, attachment: int, rng: Row) -> int:
    top = i64(tree.branch[0])
    if slot_at(tree.sites, tree.trial.site[top]) != NONE:  # which a trial has only glanced at
        return MISFIT
    descent = 0 if attachment == NONE else law.depth[attachment] + 1 - law.depth[top]
    made, gain = _weigh(law, tree, size, Place(tree.trial.site, tree.trial.entry, descent, False))
    if made == NONE:
        return MISFIT
    broken, loss = _weigh(law, tree, size, Place(tree.sites.vertex, tree.entry, 0, True))
    if broken == NONE:
        return REFUSED
    loss -= _count_ways(law, law.room, broken, -1) + _count_ways(law, 0, made, 1)
    gain += law.weights.contact * (made - broken)
    if not with_probability_exp(loss - gain, rng):
        _count_ways(law, 0, made, -1)
        _count_ways(law, law.room, broken, 1)
        return REFUSED
    occupy_trial(tree, size)
    for index in range(size):
        law.depth[tree.branch[index]] += descent
    for cell in range(2 * made):
        law.may_touch[max(law.contacts[cell], ~law.contacts[cell])] = 1
    return TAKEN
