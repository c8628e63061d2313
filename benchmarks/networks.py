"""Graphs with no spec, as a user would bring them."""

import math

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay, KDTree


def mesh(points: int = 3000, seed: int = 1) -> nx.Graph:
    """The Delaunay triangulation of uniform points of a square."""
    places, graph = np.random.default_rng(seed).random((points, 2)), nx.Graph()
    graph.add_nodes_from((vertex, {"pos": tuple(place)}) for vertex, place in enumerate(places))
    for triangle in Delaunay(places).simplices.tolist():
        nx.add_cycle(graph, triangle)
    return graph


def roads(points: int = 3000, seed: int = 1) -> nx.Graph:
    """A road-like graph of mean degree 2.9: a Gabriel graph that has lost 28% of its edges."""
    graph = mesh(points, seed)
    places, ends = np.array([graph.nodes[v]["pos"] for v in graph]), np.array(graph.edges)
    radii = np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1) / 2
    is_gabriel = KDTree(places).query(places[ends].mean(axis=1))[0] > 0.9999 * radii
    is_kept = is_gabriel & (np.random.default_rng(seed).random(len(ends)) < 0.72)
    graph.remove_edges_from(ends[~is_kept].tolist())
    return _largest_component(graph)


def geometric(points: int = 3000, seed: int = 1) -> nx.Graph:
    """A random geometric graph of mean degree 7."""
    radius = math.sqrt(7 / (math.pi * points))
    return _largest_component(nx.random_geometric_graph(points, radius, seed=seed))


def percolation(side: int = 75, seed: int = 1) -> nx.Graph:
    """The largest cluster of site percolation on a square, with 65% of the sites open."""
    is_open = np.random.default_rng(seed).random((side, side)) < 0.65
    graph = nx.grid_2d_graph(side, side)
    return _largest_component(graph.subgraph(site for site in graph if is_open[site]))


def _largest_component(graph: nx.Graph) -> nx.Graph:
    return graph.subgraph(max(nx.connected_components(graph), key=len)).copy()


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
    "roads": roads,
    "geometric": geometric,
    "percolation": percolation,
    "far region": far_region,
    "3-regular": lambda: nx.random_regular_graph(3, 20_000, seed=1),
    "NetworkX triangular": lambda: nx.triangular_lattice_graph(100, 200),
    "anonymous torus": lambda: anonymous(nx.grid_2d_graph(100, 100, periodic=True)),
}


def source_of(name: str) -> nx.Graph | str:
    return NETWORKS[name]() if name in NETWORKS else name
