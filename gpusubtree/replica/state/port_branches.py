"""Laying a branch out again by its turns.

A slot's *turn* is its parent's port to it, less that parent's entry port, in a sense of +1 or -1.
From another arc and in another sense, the same turns give another branch of the same shape, or
fail. On a lattice whose ports go round by angle, that is a rigid motion.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import NONE, i64, inlined
from gpusubtree.replica.geometry.port_maps import WALL, PortMap, cross, lacks_port, ports_at
from gpusubtree.replica.state.occupancy import lift, occupy, slot_at
from gpusubtree.replica.state.port_tree import PortTree


class Pose(NamedTuple):
    """The top's new site and entry port, and the senses in which turns are read and then made."""

    site: int
    entry: int
    reading: int
    sense: int


@inlined
def read_turn(tree: PortTree, slot: int, sense: int) -> int:
    parent = i64(tree.parent[slot])
    ports = ports_at(tree.graph, tree.sites.vertex[parent])
    turn = sense * (tree.exit[slot] - tree.entry[parent])
    return turn + (ports if turn < 0 else 0)


@inlined
def make_turn(graph: PortMap, site: int, entry: int, turn: int, sense: int) -> tuple[int, int, int]:
    """Leave a site that was entered by a port.

    Return the next site, its entry or WALL, and the exit.
    """
    ports = ports_at(graph, site)
    is_missing = lacks_port(graph, site, turn)
    exit = entry + (0 if is_missing else turn if sense > 0 else ports - turn)
    exit -= ports if exit >= ports else 0
    head, head_entry = cross(graph, site, exit)
    return head, WALL if is_missing else head_entry, exit


@inlined
def clear_length(tree: PortTree, pose: Pose, size: int, is_whole: bool) -> int:
    """Lay the branch out in `tree.trial`, and return how many of its slots miss walls and the rest.

    The whole tree has no rest to meet.
    """
    trial, top = tree.trial, i64(tree.branch[0])
    trial.site[top], trial.entry[top] = pose.site, pose.entry
    for index in range(1, size):
        slot = i64(tree.branch[index])
        parent = i64(tree.parent[slot])
        turn, above = read_turn(tree, slot, pose.reading), trial.site[parent]
        site, entry, exit = make_turn(tree.graph, above, i64(trial.entry[parent]), turn, pose.sense)
        if entry == WALL or (not is_whole and slot_at(tree.sites, site) != NONE):
            return index
        trial.site[slot], trial.entry[slot], trial.exit[slot] = site, entry, exit
    return size


@inlined
def occupy_trial(tree: PortTree, size: int) -> bool:
    """Put a lifted branch on the trial's sites. If one is taken, as by itself, it stays lifted."""
    sites, old_sites = tree.sites, tree.trial.site
    for index in range(size):
        slot = i64(tree.branch[index])
        site, old_sites[slot] = tree.trial.site[slot], sites.vertex[slot]
        if slot_at(sites, site) != NONE:
            for earlier in range(index):
                slot = i64(tree.branch[earlier])
                lift(sites, slot)
                sites.vertex[slot] = old_sites[slot]
            return False
        occupy(sites, slot, site)
    return True


@inlined
def take_trial_ports(tree: PortTree, size: int) -> None:
    """Give every slot of a branch but its top the ports of its trial."""
    for index in range(1, size):
        slot = i64(tree.branch[index])
        tree.entry[slot], tree.exit[slot] = tree.trial.entry[slot], tree.trial.exit[slot]


@inlined
def put_back(tree: PortTree, size: int) -> None:
    for index in range(size):
        slot = i64(tree.branch[index])
        occupy(tree.sites, slot, tree.sites.vertex[slot])
