"""The frontier (transfer-matrix) method: a decision diagram whose paths are the subtrees.

Edges are taken or skipped in turn. All that the future needs to know of the past is which seated
vertices the taken edges touch, and which of them they connect. A state holds that in 4 bits a
seat: 0 if untouched, else 1 + the lowest seat of its component.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpusubtree.counting.compiled import host_compiled
from gpusubtree.counting.levels import End, Level
from gpusubtree.progress import bar
from gpusubtree.replica.core.compiled import inlined, lowest_bit

DEAD, DONE, START = range(3)
"""The first two nodes of every level, and the only other one of the first level."""

_DEAD_STATE, _DONE_STATE = -1, -2
_ONES = 0x111111111111111
_OWN_LABELS = 0xFEDCBA987654321


class Branches(NamedTuple):
    """Where each node of a level leads in the next, if its edge is skipped or taken."""

    skip: np.ndarray
    take: np.ndarray


def build_diagram(
    levels: list[Level], most_edges: int, check: Callable[[int, int], None]
) -> list[Branches]:
    """Build the decision diagram.

    `check` is told each level's number and nodes, and raises if it will not do.
    """
    states, fewest_edges = np.array([_DEAD_STATE, _DONE_STATE, 0]), np.zeros(3, np.int32)
    diagram = []
    with bar("Sweeping the graph", len(levels)) as report:
        for number, level in enumerate(levels):
            check(number, len(states))
            skip, take, states, fewest_edges = _next_level(
                states, fewest_edges, level.tail, level.head, most_edges
            )
            diagram.append(Branches(skip, take))
            report(number)
    return diagram


@inlined
def _seats_with(state: int, labels: int) -> int:
    """The lowest bit of each seat whose label is the one that `labels` has there."""
    differs = state ^ labels
    differs |= differs >> 1
    return ~(differs | differs >> 2) & _ONES


@inlined
def _components(state: int) -> int:
    return _seats_with(state, _OWN_LABELS) * _ONES >> 56 & 15


@inlined
def _joined(state: int, tail: int, head: int) -> int:
    for seat in (tail, head):
        if state >> 4 * seat & 15 == 0:
            state |= (seat + 1) << 4 * seat
    a, b = state >> 4 * tail & 15, state >> 4 * head & 15
    if a == b:
        return _DEAD_STATE
    return state ^ _seats_with(state, max(a, b) * _ONES) * (a ^ b)


@inlined
def _after(state: int, end: End) -> int:
    if state < 0 or not end.leaves:
        return state
    label = state >> 4 * end.seat & 15
    if label == 0:
        return _DEAD_STATE if end.is_root else state
    state ^= label << 4 * end.seat
    if label != end.seat + 1:
        return state
    others = _seats_with(state, label * _ONES)
    if others == 0:  # its component can grow no more, so it must be the whole tree
        return _DONE_STATE if state == 0 and end.may_finish else _DEAD_STATE
    return int(state ^ others * (label ^ (lowest_bit(others) // 4 + 1)))


@host_compiled
def _next_level(
    states: np.ndarray, fewest_edges: np.ndarray, tail: End, head: End, most_edges: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    bits = 4
    while 1 << bits < 3 * len(states):
        bits += 1
    table = np.zeros(1 << bits, np.int32)  # nodes, by the hash of their state
    new_states, new_fewest = (
        np.empty(2 * len(states), np.int64),
        np.empty(2 * len(states), np.int32),
    )
    new_states[DEAD], new_states[DONE], count = _DEAD_STATE, _DONE_STATE, 2
    branches = np.zeros((2, len(states)), np.int32)
    branches[0, DONE] = DONE
    for node in range(2, len(states)):
        for taken in range(2):
            state = _joined(states[node], tail.seat, head.seat) if taken else states[node]
            state, edges = _after(_after(state, tail), head), fewest_edges[node] + taken
            if state == _DONE_STATE:
                branches[taken, node] = DONE
            elif state != _DEAD_STATE and edges + max(0, _components(state) - 1) <= most_edges:
                cell = state * 0x1E3779B97F4A7C15 >> (64 - bits) & (len(table) - 1)
                while table[cell] and new_states[table[cell]] != state:
                    cell = (cell + 1) & (len(table) - 1)
                if table[cell] == 0:
                    table[cell], new_states[count], new_fewest[count] = count, state, edges
                    count += 1
                branches[taken, node] = table[cell]
                new_fewest[table[cell]] = min(new_fewest[table[cell]], edges)
    return branches[0], branches[1], new_states[:count], new_fewest[:count]
