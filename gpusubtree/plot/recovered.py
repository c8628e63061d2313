"""The true shape of a tree on a plane lattice that came as a network."""

import numpy as np

from gpusubtree.graphs import SparseGraph
from gpusubtree.graphs.paths import summed_from_root
from gpusubtree.plot.layout import depths
from gpusubtree.samplers.port_maps.tables import port_order
from gpusubtree.trees import Tree

_LATTICE_DEGREES = 3, 4, 6
_LEAST_UNIT_EDGES = 0.95  # of those between the tree's vertices; a few may wrap round a torus


def recovered_shape(tree: Tree) -> np.ndarray | None:
    """Follow the tree's turns from port to port. None unless that gives a piece of a lattice."""
    graph, parents, vertices = tree.graph, tree.parents, tree.vertex_keys
    if not isinstance(graph, SparseGraph) or graph.max_degree not in _LATTICE_DEGREES:
        return None
    if not (order := port_order(graph)).is_lattice:
        return None
    above = vertices[np.maximum(parents, 0)]
    exits = order.port[graph.arcs_between(above[1:], vertices[1:])]
    entries = np.append(0, order.port[graph.arcs_between(vertices[1:], above[1:])])
    turns = np.append(0, exits - entries[parents[1:]]) / graph.max_degree
    edges = graph.adjacency()[vertices][:, vertices].tocoo()
    for sense in (1, (-1) ** depths(tree)):  # a honeycomb's ports may go round each way in turn
        headings = 2 * np.pi * summed_from_root(0.5 + sense * turns, parents)
        points = summed_from_root(np.column_stack([np.cos(headings), np.sin(headings)]), parents)
        lengths = np.linalg.norm(points[edges.row] - points[edges.col], axis=1)
        are_apart = len(np.unique(points.round(4) + 0.0, axis=0)) == len(tree)
        if are_apart and np.isclose(lengths, 1).mean() >= _LEAST_UNIT_EDGES:
            return points
    return None
