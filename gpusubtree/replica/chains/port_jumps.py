"""Lay the whole tree out elsewhere, or draw a fresh one: for graphs on which its place matters.

Every pose of the same turns is proposed equally often, and so is every fresh tree. So both moves
are symmetric.

Source: our own, as part of `ports`.
"""

from typing import Any

from gpusubtree.replica.chains.gibbs.by_ports import TAKEN, settle
from gpusubtree.replica.core.compiled import NONE, Row, i64, inlined
from gpusubtree.replica.core.random import below, below_wide
from gpusubtree.replica.geometry.port_maps import WALL, cross, lacks_port
from gpusubtree.replica.state.branches import lift_branch, list_branch
from gpusubtree.replica.state.links import adopt, root_slot, unlink_all
from gpusubtree.replica.state.port_branches import (
    Pose,
    clear_length,
    put_back,
    take_trial_ports,
)
from gpusubtree.replica.state.port_tree import PortTree, random_site

_JUMP_ATTEMPTS = 8


@inlined
def _random_sense(rng: Row) -> int:
    return 2 * below(rng, 2) - 1


@inlined
def _move_to_trial(energy: Any, tree: PortTree, rng: Row) -> bool:
    lift_branch(tree, tree.n)
    has_moved = settle(energy, tree, tree.n, NONE, rng) == TAKEN
    if has_moved:
        take_trial_ports(tree, tree.n)
    else:
        put_back(tree, tree.n)
    return has_moved


@inlined
def jump(energy: Any, tree: PortTree, rng: Row) -> int:
    """Lay the tree out from a uniform arc of the graph. Return the work done.

    As in a regraft, every pose of the same turns is tried equally often.
    """
    graph, root = tree.graph, root_slot(tree)
    work, attempts = list_branch(tree, root, tree.n), _JUMP_ATTEMPTS
    tree.entry[root], reading = below(rng, graph.ports), _random_sense(rng)
    while attempts and not lacks_port(graph, tree.sites.vertex[root], tree.entry[root]):
        site = random_site(graph, rng)
        pose = Pose(site, below(rng, graph.ports), reading, _random_sense(rng))
        clear = 0 if lacks_port(graph, site, pose.entry) else clear_length(tree, pose, tree.n, True)
        work, attempts = work + 2 * clear, attempts - 1
        if clear == tree.n:
            _move_to_trial(energy, tree, rng)
            break  # even if it met itself, which it then mostly does in every pose
    tree.entry[root] = NONE
    return work


@inlined
def redraw(energy: Any, tree: PortTree, rng: Row) -> int:
    """Try a fresh tree, by taking n - 1 of the ports that a breadth-first search could meet.

    Every rooted tree is as likely to come up, so this keeps the law. It succeeds only for small
    trees, but it joins components that share no shape, which no jump can. Return the work done.
    It is only for the uniform law.
    """
    graph, trial, parent = tree.graph, tree.trial, tree.tail_path
    trial.site[0], trial.entry[0] = random_site(graph, rng), NONE
    slot, size, ports_left = 0, 1, (graph.ports - 1) * tree.n + 1
    while slot < size < tree.n:
        for port in range(graph.ports):
            if port != trial.entry[slot]:
                if below_wide(rng, ports_left) < tree.n - size:
                    site, entry = cross(graph, trial.site[slot], port)
                    if entry == WALL:
                        return size
                    parent[size], trial.exit[size] = slot, port
                    trial.site[size], trial.entry[size], size = site, entry, size + 1
                ports_left -= 1
        slot += 1
    if size == tree.n:
        for slot in range(tree.n):
            tree.branch[slot] = slot
        if _move_to_trial(energy, tree, rng):
            unlink_all(tree)
            tree.entry[0] = NONE
            for slot in range(1, tree.n):
                adopt(tree, i64(parent[slot]), slot)
    return graph.ports * size
