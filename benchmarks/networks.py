"""Graphs with no spec, as a user would bring them."""

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay


def mesh(points: int = 3000, seed: int = 1) -> nx.Graph:
    """The Delaunay triangulation of uniform points of a square."""
    places, graph = np.random.default_rng(seed).random((points, 2)), nx.Graph()
    graph.add_nodes_from((vertex, {"pos": tuple(place)}) for vertex, place in enumerate(places))
    for triangle in Delaunay(places).simplices.tolist():
        nx.add_cycle(graph, triangle)
    return graph


def hubs_on_a_path(hubs: int, degree: int, gap: int) -> nx.Graph:
    """Stars that lie `gap` apart, and as far from the path's end at vertex 0."""
    graph = nx.path_graph(hubs * gap + 1)
    for hub in range(gap, len(graph), gap):
        nx.add_star(graph, [hub, *range(len(graph), len(graph) + degree)])
    return graph


def far_region() -> nx.Graph:
    """Hubs hold nearly all trees of up to 100 vertices, and a 5-regular region most of 130."""
    core = nx.relabel_nodes(nx.random_regular_graph(5, 400, seed=1), lambda vertex: -1 - vertex)
    return nx.Graph([*core.edges, (-1, 0), *hubs_on_a_path(30, 400, 100).edges])


def anonymous(graph: nx.Graph) -> nx.Graph:
    """With shuffled numbers for labels, and no coordinates."""
    numbers = dict(
        zip(graph, np.random.default_rng(1).permutation(len(graph)).tolist(), strict=True)
    )
    shuffled = nx.empty_graph(len(graph))
    shuffled.add_edges_from((numbers[a], numbers[b]) for a, b in graph.edges)
    return shuffled


NETWORKS = {
    "mesh": mesh,
    "far region": far_region,
    "3-regular": lambda: nx.random_regular_graph(3, 20_000, seed=1),
    "NetworkX triangular": lambda: nx.triangular_lattice_graph(100, 200),
    "anonymous torus": lambda: anonymous(nx.grid_2d_graph(100, 100, periodic=True)),
}


def source_of(name: str) -> nx.Graph | str:
    return NETWORKS[name]() if name in NETWORKS else name
