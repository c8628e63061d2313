"""The plan of a frontier count: the edges in order, with the seats that their ends take."""

import heapq
from typing import NamedTuple

import numpy as np

from gpusubtree.counting.limits import Limits
from gpusubtree.counting.order import narrow_order
from gpusubtree.counting.region import Region
from gpusubtree.errors import TooLargeError

SEATS = 15
"""A state gives 4 bits to each."""


class End(NamedTuple):
    seat: int
    leaves: bool  # whether this is its last edge
    is_root: bool
    may_finish: bool  # whether a tree that closes as it leaves has met any root


class Level(NamedTuple):
    edge: int
    tail: End
    head: End
    most_before: int  # edges that a tree can have before this one
    most_after: int  # and from this one on


def plan_levels(region: Region, limits: Limits) -> list[Level]:
    edges = _edge_order(region, _vertex_order(region, limits))
    edges_left, seats, free = region.sparse.degrees.tolist(), {}, [*range(SEATS)]
    seen, unfinished = 0, np.count_nonzero(edges_left)
    may_finish, levels = not region.rooted, []
    for done, (edge, pair) in enumerate(zip(edges, region.edges[edges, :2].tolist(), strict=True)):
        bounds = min(done, max(0, seen - 1)), min(len(edges) - done, int(unfinished) - 1)
        for vertex in pair:
            if vertex not in seats:
                seats[vertex], seen = heapq.heappop(free), seen + 1
        ends = []
        for vertex in pair:
            edges_left[vertex] -= 1
            leaves, is_root = edges_left[vertex] == 0, region.rooted and vertex == 0
            may_finish |= leaves and is_root
            ends.append(End(seats[vertex], leaves, is_root, may_finish))
            if leaves:
                heapq.heappush(free, seats.pop(vertex))
                unfinished -= 1
        levels.append(Level(edge, ends[0], ends[1], *bounds))
    return levels


def _vertex_order(region: Region, limits: Limits) -> np.ndarray:
    # The more memory a count may take, the longer it may run, and the more a search may save.
    order, width = narrow_order(region, effort=min(limits.memory / 16, 1e8)) or (None, SEATS)
    if order is None or width >= SEATS:
        raise TooLargeError(f"its frontier would pass the limit of {SEATS - 1} vertices")
    return order


def _edge_order(region: Region, vertices: np.ndarray) -> list[int]:
    """The order of the edges: each vertex's to earlier ones, from those that will leave soonest."""
    places = np.argsort(vertices)[region.edges[:, :2]]
    earlier, later = places.min(axis=1), places.max(axis=1)
    last_needed = np.zeros(region.order, np.int64)
    np.maximum.at(last_needed, earlier, later)
    return list(np.lexsort((earlier, last_needed[earlier], later)).tolist())
