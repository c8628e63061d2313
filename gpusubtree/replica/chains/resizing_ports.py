"""The laws of kernels D and E, by sweeps of `ports` between which leaves come and go.

Those laws are uniform within each size, and a sweep keeps that. Adding a leaf at a uniform port is
undone by removing a uniform slot, and a Metropolis test weighs the two sizes.

Source: our own, for the laws in Fredes and Marckert, sections 6.2 and 6.3.
"""

from typing import NamedTuple

from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import TreeRows, set_first_tree, step, write_out
from gpusubtree.replica.core.probabilities import random_fraction
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.port_maps import WALL, cross
from gpusubtree.replica.state.links import add_last_slot, remove_childless
from gpusubtree.replica.state.occupancy import lift, occupy, slot_at
from gpusubtree.replica.state.port_tree import PortStart, PortTree, PortView, extend, is_loose


class ResizablePortTree(NamedTuple):
    slots: PortTree  # its n is the largest size
    size: Row  # one cell, as is the next
    is_sweeping: Row


class AnySize(NamedTuple):
    """A first tree whose size is uniform in the window."""

    smallest: int
    start: PortStart


class ResizedView(NamedTuple):
    view: PortView


class ResizingPorts(NamedTuple):
    """A step is some tries to add or remove a leaf, and then a sweep."""

    tries: int
    adds: Row  # by size, as is the next: the probability that the test is passed
    removes: Row
    sweep: Ports  # for the largest size


@inlined
def current_tree(state: ResizablePortTree) -> PortTree:
    tree = state.slots
    return PortTree(
        tree.graph,
        state.size[0],
        tree.sites,
        tree.parent,
        tree.entry,
        tree.exit,
        tree.links,
        tree.holder,
        tree.branch,
        tree.trial,
        tree.bookmark,
        tree.tail_path,
        tree.head_path,
        tree.visited,
        tree.clock,
    )


@inlined
def _try_adding(move: ResizingPorts, state: ResizablePortTree, rng: Row) -> None:
    tree = current_tree(state)
    parent, port = below(rng, tree.n), below(rng, tree.graph.ports)
    site, entry = cross(tree.graph, tree.sites.vertex[parent], port)
    is_free = entry != WALL and slot_at(tree.sites, site) == NONE
    if is_free and random_fraction(rng) < move.adds[tree.n]:
        add_last_slot(tree)
        state.size[0] += 1
        extend(current_tree(state), tree.n, parent, port)


@inlined
def _try_removing(move: ResizingPorts, state: ResizablePortTree, rng: Row) -> None:
    """The last slot fills the gap."""
    tree = current_tree(state)
    leaf, last = below(rng, tree.n), tree.n - 1
    if is_loose(tree, leaf) and random_fraction(rng) < move.removes[tree.n]:
        remove_childless(tree, leaf)
        lift(tree.sites, leaf)
        if leaf != last:
            lift(tree.sites, last)
            occupy(tree.sites, leaf, tree.sites.vertex[last])
            tree.entry[leaf], tree.exit[leaf] = tree.entry[last], tree.exit[last]
        state.size[0] = last


@implements(step, ResizingPorts)
def _step(move: ResizingPorts, state: ResizablePortTree, rng: Row, budget: int) -> tuple[int, bool]:
    if state.is_sweeping[0]:
        work, is_finished = step(move.sweep, current_tree(state), rng, budget)
        state.is_sweeping[0] = not is_finished
        return work, is_finished
    for _ in range(move.tries):
        if below(rng, 2):
            _try_adding(move, state, rng)
        else:
            _try_removing(move, state, rng)
    # A sweep is made for the largest tree, so a far smaller one needs it only now and then.
    state.is_sweeping[0] = state.size[0] > 1 and below(rng, state.slots.n) < 4 * state.size[0]
    return move.tries, not state.is_sweeping[0]


@implements(set_first_tree, AnySize)
def _set_first_tree(start: AnySize, state: ResizablePortTree, rng: Row) -> None:
    state.size[0] = start.smallest + below(rng, state.slots.n + 1 - start.smallest)
    set_first_tree(start.start, current_tree(state), rng)


@implements(write_out, ResizedView)
def _write_out(
    view: ResizedView, state: ResizablePortTree, out: TreeRows, rng: Row, moved: bool
) -> None:
    write_out(view.view, current_tree(state), out, rng, moved)
    for slot in range(i64(state.size[0]), state.slots.n):
        out.parent[slot] = out.vertex[slot] = NONE
