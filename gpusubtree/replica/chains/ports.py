"""Regraft by ports: `regraft` for any graph, with turns of ports in place of symmetries.

A regraft keeps the uniform law because reading turns undoes making them, and every pose of the same
turns on the same rest is tried equally often. A swap and its reverse close the same cycle.

Source: our generalisation of the cut-and-paste move of Janse van Rensburg and Madras (1992).
"""

from typing import Any, NamedTuple

from gpusubtree.replica.chains.gibbs.by_ports import (
    MISFIT,
    TAKEN,
    allows_swap,
    end_sweep,
    keeps_the_rules,
    settle,
    take_stock,
)
from gpusubtree.replica.chains.gibbs.energy import NoEnergy
from gpusubtree.replica.chains.port_jumps import jump, redraw
from gpusubtree.replica.chains.regraft import (
    ATTEMPTS_DONE,
    KEY,
    MOVES_DONE,
    SCALE,
    SIZE,
    draw_branch,
)
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.core.random import below, halves, hashed, is_unbiased, scale
from gpusubtree.replica.geometry.port_maps import WALL, cross
from gpusubtree.replica.state.cycles import cycle_closed_by, cycle_slot
from gpusubtree.replica.state.occupancy import is_lifted, is_plainly_held, slot_at
from gpusubtree.replica.state.parent_tree import Arc
from gpusubtree.replica.state.port_branches import (
    Pose,
    clear_length,
    make_turn,
    put_back,
    read_turn,
    take_trial_ports,
)
from gpusubtree.replica.state.port_tree import PortTree, hang, turn_path

SWAPS, REDRAWS, JUMPS = range(3)
"""The stages of a sweep that follow its scales."""


class Ports(NamedTuple):
    """A step is a sweep: regrafts at each scale, swaps, redraws, jumps, and a uniform new root."""

    scales: int
    largest: Row  # by scale, as is the next: the largest branch that moves
    attempts: Row
    moves: Row  # by scale, and then by later stage
    pinned: bool  # whether the root must stay
    energy: Any = NoEnergy()


@inlined
def _first_fit(move: Ports, tree: PortTree, rng: Row, first: int, last: int) -> tuple[int, int]:
    """Make the attempts from `first` up to `last`, until one fits. Return the work and the outcome.

    An attempt depends only on the key and its own number, so a pause changes nothing. Given three
    ports, none is spent on one to a parent; the root leaves out any one, and a branch there stays.
    """
    graph, sites, top = tree.graph, tree.sites, i64(tree.branch[0])
    size, key = tree.bookmark[SIZE], tree.bookmark[KEY]
    work, reading, left_out = 0, 2 * (key & 1) - 1, scale(halves(key)[1], graph.ports)[0]
    skips = graph.ports > 2
    if skips and tree.entry[tree.parent[top]] == NONE and tree.exit[top] == left_out:
        return 0, MISFIT
    first_turn = read_turn(tree, i64(tree.branch[1]), reading) if size > 1 else 0
    for attempt in range(first, last):
        port_word, attachment_word = halves(hashed(key, attempt))
        attachment, attachment_word = scale(attachment_word, tree.n)
        choice, port_word = scale(port_word, 2 * (graph.ports - skips))
        port = choice >> 1
        port += skips & (
            port >= (left_out if tree.entry[attachment] == NONE else tree.entry[attachment])
        )
        site, entry = cross(graph, sites.vertex[attachment], port)
        pose = Pose(site, max(entry, 0), reading, 2 * (choice & 1) - 1)
        # A test with no jumps in it stops most of the attempts that do not fit.
        hopeless = is_lifted(sites, attachment) | (entry == WALL) | is_plainly_held(sites, site)
        if first_turn:
            second, second_entry, _ = make_turn(graph, site, pose.entry, first_turn, pose.sense)
            hopeless |= (second_entry == WALL) | is_plainly_held(sites, second)
        if hopeless:
            continue
        clear = clear_length(tree, pose, size, False)
        work += clear
        if (
            clear == size
            and is_unbiased(attachment_word, tree.n)
            and is_unbiased(port_word, 2 * (graph.ports - skips))
        ):
            outcome = settle(move.energy, tree, size, attachment, rng)
            if outcome == TAKEN:
                take_trial_ports(tree, size)
                hang(tree, top, attachment, entry, port)
            if outcome != MISFIT:
                return work + attempt - first, outcome
    return work + last - first, MISFIT


@inlined
def place_branch(move: Ports, tree: PortTree, rng: Row, budget: int) -> tuple[int, bool]:
    """Go on looking for a place; return the work done, and whether one was found.

    After the last attempt, or a refusal, the branch goes back where it was.
    """
    mark, size = tree.bookmark, tree.bookmark[SIZE]
    first, allowed = mark[ATTEMPTS_DONE], move.attempts[mark[SCALE]]
    last = mark[ATTEMPTS_DONE] = min(allowed, first + budget)
    work, outcome = _first_fit(move, tree, rng, first, last)
    if outcome != MISFIT or last == allowed:
        if outcome != TAKEN:
            put_back(tree, size)
        mark[SIZE] = 0
    return work, outcome == TAKEN


@inlined
def _swap(move: Ports, tree: PortTree, rng: Row) -> int:
    """Draw a port of the tree. If it closes a cycle, however long, cut a uniform edge of that."""
    tail, port = below(rng, tree.n), below(rng, tree.graph.ports)
    site, entry = cross(tree.graph, tree.sites.vertex[tail], port)
    head = slot_at(tree.sites, site)
    is_tree_edge = (tree.entry[tail] == port) | (tree.entry[max(head, 0)] == entry)
    if (entry == WALL) | (head == NONE) | is_tree_edge:
        return 1
    cycle = cycle_closed_by(tree, Arc(tail, head, site, 0))
    edge = below(rng, cycle.length)
    cut = cycle_slot(tree, cycle, min(edge + (edge >= cycle.rise), cycle.length - 1))
    if edge == cycle.length - 1 or not allows_swap(move.energy, tree, tail, port, cut, rng):
        return cycle.length
    if edge < cycle.rise:
        turn_path(tree, tail, cycle_slot(tree, cycle, edge + 1), head, port, entry)
    else:
        turn_path(tree, head, cycle_slot(tree, cycle, edge), tail, entry, port)
    return cycle.length


@implements(step, Ports)
def _sweep(move: Ports, tree: PortTree, rng: Row, budget: int) -> tuple[int, bool]:
    take_stock(move.energy, tree, rng)
    mark, work = tree.bookmark, 0
    while work < budget:
        stage = mark[SCALE] - move.scales
        if mark[SIZE]:
            work += place_branch(move, tree, rng, budget - work)[0]
        elif mark[MOVES_DONE] < move.moves[mark[SCALE]]:
            mark[MOVES_DONE] += 1
            if stage < 0:
                work += draw_branch(move, tree, rng)
            elif stage == SWAPS:
                work += _swap(move, tree, rng)
            elif stage == REDRAWS:
                work += redraw(move.energy, tree, rng)
            else:
                work += jump(move.energy, tree, rng)
        elif stage < JUMPS:
            mark[SCALE], mark[MOVES_DONE] = mark[SCALE] + 1, 0
        else:
            mark[SCALE] = mark[MOVES_DONE] = 0
            work += end_sweep(move.energy, tree, move.pinned, rng)
            return work, keeps_the_rules(move.energy)
    return work, False
