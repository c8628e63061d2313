"""The ports of a graph whose edges are written out, from the best evidence that it offers."""

import logging
import weakref

import numpy as np

from gpusubtree.graphs import Domain, SparseGraph
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.replica.geometry.port_maps import WALL, PortTable
from gpusubtree.replica.state.occupancy import Occupancy, dense_layout, hashed_layout
from gpusubtree.samplers.port_maps.coordinates import by_angle, by_axis, label_points, of_domain
from gpusubtree.samplers.port_maps.cycles import by_shortest_cycles
from gpusubtree.samplers.port_maps.order import PortOrder, as_listed
from gpusubtree.samplers.port_maps.planar import by_planar_embedding
from gpusubtree.samplers.starts import FirstTree
from gpusubtree.samplers.uniform.tuning import Terrain

log = logging.getLogger(__name__)

_DENSE_BUCKETS_PER_SLOT = 32

_orders: weakref.WeakKeyDictionary[SparseGraph, PortOrder] = weakref.WeakKeyDictionary()


class TablePorts:
    def __init__(self, graph: SparseGraph) -> None:
        self._graph, self._order = graph, port_order(graph)
        self.map, self.terrain = _port_table(graph, self._order), _terrain(graph, self._order)

    def occupancy(self, n: int) -> Occupancy:
        is_small = self.map.order <= _DENSE_BUCKETS_PER_SLOT * n
        return dense_layout(self.map.order, n) if is_small else hashed_layout(n)

    def exits(self, tree: FirstTree) -> np.ndarray:
        """The port from each slot's parent. There may be a row for each of several trees."""
        above = np.take_along_axis(tree.vertex, tree.parent[..., 1:], axis=-1)
        arcs = self._graph.arcs_between(above, tree.vertex[..., 1:]) + tree.copy[..., 1:]
        return np.insert(self._order.port[arcs].astype(np.int32), 0, 0, axis=-1)


def port_order(graph: SparseGraph) -> PortOrder:
    if graph not in _orders:
        _orders[graph] = _best_order(graph)
        if source := _orders[graph].source:
            log.info("Ordered the ports of %s by %s.", graph.name, source)
    return _orders[graph]


def _best_order(graph: SparseGraph) -> PortOrder:
    if graph.max_degree <= 2:
        return as_listed(graph)
    if isinstance(graph, Domain):
        return of_domain(graph)
    points = label_points(graph)
    if points is not None and (order := by_axis(graph, points)):
        return order
    drawings = {"its coordinates": graph.places, "its labels": points}
    guess = None
    for source, drawing in drawings.items():
        if drawing is not None and drawing.shape[1] == 2:
            order, is_sure = by_angle(graph, drawing, source)
            if is_sure:
                return order
            guess = guess or order
    return by_shortest_cycles(graph) or by_planar_embedding(graph) or guess or as_listed(graph)


def _terrain(graph: SparseGraph, order: PortOrder) -> Terrain:
    """A tree meets vertices in proportion to their degrees. Integers round alike everywhere."""
    arcs = list(enumerate(np.bincount(order.ports[graph.tails]).tolist()))  # by their tails' ports
    misfits = sum(a * b * (wide - narrow) // wide for wide, a in arcs for narrow, b in arcs[:wide])
    ports, total = sum(count * own for count, own in arcs), len(graph.heads)
    return Terrain(order.dimension, (len(arcs) - 1) * total / ports, misfits / total**2)


def _port_table(graph: SparseGraph, order: PortOrder) -> PortTable:
    ports = int(order.ports.max())
    cells, what = graph.n_vertices * ports, f"The ports of {graph.name}"
    require_memory(6 * cells, free_host_memory(), what=what, cure="Use the kernel by-degree.")
    head = np.repeat(np.arange(graph.n_vertices, dtype=np.int32), ports)
    entry, copy = np.full(cells, WALL, np.int8), np.zeros(cells, np.int8)
    arcs = graph.tails * np.int64(ports) + order.port
    head[arcs], entry[arcs] = graph.heads, order.port[graph.reverse_arcs()]
    copy[arcs] = graph.copies
    return PortTable(graph.n_vertices, ports, order.ports.astype(np.int8), head, entry, copy)
