"""Ordering the ports of a lattice that has no coordinates, by its shortest cycles.

Opposite sides of a 4-cycle are parallel, on the square, cubic and triangular lattices alike, and a
honeycomb's hexagon takes its three axes in turn. So one vertex's order carries to its neighbours.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.counting.compiled import in_place
from gpusubtree.graphs import SparseGraph
from gpusubtree.replica.core.compiled import inlined
from gpusubtree.samplers.port_maps.order import PortOrder

_UNKNOWN = -1
_LEAST_INTERIOR = 0.02  # the share of the vertices that have the largest degree


class _Frames(NamedTuple):
    offsets: np.ndarray
    heads: np.ndarray
    max_degree: int
    length: int  # of the cycles
    port: np.ndarray  # by arc


def by_shortest_cycles(graph: SparseGraph) -> PortOrder | None:
    """The order that the shortest cycles suggest, or None unless they settle most vertices."""
    degree = graph.max_degree
    if graph.is_multigraph or degree < 3 or np.mean(graph.degrees == degree) < _LEAST_INTERIOR:
        return None
    heads = graph.heads.astype(np.int64)  # or each helper would be compiled for both widths
    for length in (4, 6) if degree == 3 else (4,):
        port = np.full(len(graph.heads), _UNKNOWN)
        frames = _Frames(graph.offsets, heads, degree, length, port)
        is_settled, queue = np.zeros(graph.n_vertices, bool), np.zeros(graph.n_vertices, np.int64)
        ports, settled = _develop(frames, is_settled, queue, np.zeros_like(port))
        if 2 * settled > graph.n_vertices:
            count = np.full(graph.n_vertices, ports)
            dimension = 2 if length == 6 else max(2, degree // 2)  # 3 will do for the triangular
            return PortOrder(port, count, "its shortest cycles", dimension, is_lattice=True)
    return None


@inlined
def _arcs(frames: _Frames, vertex: int) -> range:
    return range(frames.offsets[vertex], frames.offsets[vertex + 1])


@inlined
def _are_adjacent(frames: _Frames, a: int, b: int) -> bool:
    for arc in _arcs(frames, a):  # noqa: SIM110, since numba has no generator expressions
        if frames.heads[arc] == b:
            return True
    return False


@inlined
def _far_side(frames: _Frames, a: int, u: int, v: int) -> int:
    """The arc by which the one cycle through a, u and v leaves v."""
    heads, found, cycles = frames.heads, _UNKNOWN, 0
    for arc in _arcs(frames, v):
        b, ways = heads[arc], 0
        if b == u or b == a:  # numba cannot look in a tuple of mixed types  # noqa: SIM109
            continue
        if frames.length == 4:
            ways += _are_adjacent(frames, a, b)
        else:
            for from_a in _arcs(frames, a):
                for from_b in _arcs(frames, b):
                    x, y = heads[from_a], heads[from_b]
                    ways += x != u and y != v and _are_adjacent(frames, x, y)
        found, cycles = arc if ways else found, cycles + ways
    return found if cycles == 1 else _UNKNOWN


@inlined
def _seed(frames: _Frames, u: int, opposite: np.ndarray) -> tuple[int, int]:
    """Order a vertex's arcs, of which two with no cycle in common are opposite.

    Return the number of ports and those in a half turn, or 0 if the vertex is no lattice's.
    """
    heads, pairs = frames.heads, 0
    for arc in _arcs(frames, u):
        opposite[arc] = _UNKNOWN
        for other in _arcs(frames, u):
            if other != arc and _far_side(frames, heads[arc], u, heads[other]) == _UNKNOWN:
                if opposite[arc] != _UNKNOWN or frames.length == 6:
                    return 0, 0
                opposite[arc], pairs = other, pairs + (other < arc)
    axes, last = frames.max_degree - pairs, u
    for arc in _arcs(frames, u):
        frames.port[arc] = _UNKNOWN
    for axis in range(axes):
        chosen = _UNKNOWN
        for arc in _arcs(frames, u):  # along a triangle if there is one, so as to go by angle
            is_next = chosen == _UNKNOWN or _are_adjacent(frames, heads[arc], last)
            chosen = arc if is_next and frames.port[arc] == _UNKNOWN else chosen
        if chosen != _UNKNOWN:
            frames.port[chosen], last = axis, heads[chosen]
            if opposite[chosen] != _UNKNOWN:
                _claim(frames, u, opposite[chosen], axis + axes)
    return (2 * axes, axes) if pairs else (axes, 0)


@inlined
def _claim(frames: _Frames, vertex: int, arc: int, port: int) -> None:
    """Give an arc a port, unless either is taken. So each order is valid, whatever the graph."""
    if frames.port[arc] == _UNKNOWN:
        for other in _arcs(frames, vertex):
            if frames.port[other] == port:
                return
        frames.port[arc] = port


@inlined
def _carry(frames: _Frames, u: int, arc: int, ports: int, half_turn: int) -> bool:
    """Take a settled vertex's order along an arc, and say whether that settles its head."""
    v, ahead = frames.heads[arc], frames.port[arc]
    for beside in _arcs(frames, u):
        far = _UNKNOWN if beside == arc else _far_side(frames, frames.heads[beside], u, v)
        if far != _UNKNOWN:
            port = frames.port[beside]
            _claim(frames, v, far, port if frames.length == 4 else 3 - port - ahead)
    left, unknown = _UNKNOWN, 0
    for own in _arcs(frames, v):
        if frames.heads[own] == u:
            _claim(frames, v, own, (ahead + half_turn) % ports)
        if frames.port[own] == _UNKNOWN:
            left, unknown = own, unknown + 1
    if unknown == 1 and half_turn and len(_arcs(frames, v)) == frames.max_degree:
        _claim(frames, v, left, ahead)  # straight on
        unknown = frames.port[left] == _UNKNOWN
    return unknown == 0


@inlined
def _fill(frames: _Frames, vertex: int, ports: int) -> None:
    """Give the arcs that have no port any that is free."""
    for arc in _arcs(frames, vertex):
        if frames.port[arc] >= ports:
            frames.port[arc] = _UNKNOWN
        for port in range(ports if frames.port[arc] == _UNKNOWN else 0):
            _claim(frames, vertex, arc, port)


@in_place
def _develop(
    frames: _Frames, is_settled: np.ndarray, queue: np.ndarray, opposite: np.ndarray
) -> tuple[int, int]:
    """Give every arc a port. Return the number of ports, and of vertices that cycles settled."""
    ports = half_turn = settled = 0
    for seed in range(len(queue)):
        if is_settled[seed] or len(_arcs(frames, seed)) < frames.max_degree:
            continue
        own_ports, own_half_turn = _seed(frames, seed, opposite)
        if own_ports == 0 or (ports and (own_ports, own_half_turn) != (ports, half_turn)):
            continue
        ports, half_turn, done = own_ports, own_half_turn, settled
        queue[settled], is_settled[seed], settled = seed, True, settled + 1
        while done < settled:
            u, done = queue[done], done + 1
            _fill(frames, u, ports)
            for arc in _arcs(frames, u):
                v = frames.heads[arc]
                if not is_settled[v] and _carry(frames, u, arc, ports, half_turn):
                    queue[settled], is_settled[v], settled = v, True, settled + 1
    for vertex in range(len(queue)):
        _fill(frames, vertex, ports)
    return ports, settled
