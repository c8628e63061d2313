"""Small graphs, described twice: for the package, and as plain adjacency for the tests."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import gpusubtree as gs

ZERO = np.zeros(1, np.int64)


class Ambient(NamedTuple):
    graph: gs.Graph
    vertices: list[Any] | None  # None if infinite
    arcs: Callable[[Any], list[tuple[Any, int]]]  # vertex -> (neighbour, parallel copy)

    @property
    def origin(self):
        return (0,) * self.graph.dimension if self.vertices is None else self.graph.labels(ZERO)[0]

    @property
    def edges(self):
        return sorted({edge(v, *arc) for v in self.vertices for arc in self.arcs(v)})


def edge(a, b, copy=0):
    return (min(a, b), max(a, b), copy)


def listed(edges, spec=None):
    multigraph = nx.MultiGraph(list(edges))
    graph = gs.graph(spec or multigraph, keep_parallel=True)
    return Ambient(
        graph, sorted(multigraph), lambda v: [e[1:] for e in multigraph.edges(v, keys=True)]
    )


def box(spec, sides, periodic):
    edges = []
    for point in itertools.product(*map(range, sides)):
        for axis, side in enumerate(sides):
            if point[axis] + 1 < side or (periodic and side > 1):
                beside = (*point[:axis], (point[axis] + 1) % side, *point[axis + 1 :])
                edges.append((point, beside) if len(sides) > 1 else (point[0], beside[0]))
    return listed(edges, spec)


def infinite(d):
    def arcs(point):
        steps = itertools.product(range(d), (1, -1))
        return [((*point[:a], point[a] + s, *point[a + 1 :]), 0) for a, s in steps]

    return Ambient(gs.graph(f"z{d}"), None, arcs)


def tiling(spec, sides=None):
    """By its geometry: neighbours are at a distance of 1, which these positions put them at."""
    kind = spec.partition(":")[0]

    def arcs(point):
        near = (np.array(point) + step for step in itertools.product((-1, 0, 1), repeat=2))
        heads = [p for p in near if np.isclose(math.dist(place(kind, p), place(kind, point)), 1)]
        return [(tuple((head % sides if sides else head).tolist()), 0) for head in heads]

    vertices = sides and [*itertools.product(*map(range, sides))]
    return Ambient(gs.graph(spec), vertices, functools.cache(arcs))


def place(kind, point):
    x, y = point
    if kind == "triangular":
        return x + y / 2, y * 3**0.5 / 2
    return (x + y) * 3**0.5 / 2, 1.5 * y + x % 2 / 2


def domain(mask):
    grid = nx.grid_graph(np.shape(mask)[::-1])
    ambient = listed(grid.subgraph(map(tuple, np.argwhere(mask).tolist())).edges)
    return ambient._replace(graph=gs.Graph.from_mask(mask))


def infinite_tree(arity):
    def arcs(path):
        return [((*path, child), 0) for child in range(arity)] + [(path[:-1], 0)] * bool(path)

    return Ambient(gs.graph(f"tree:{arity}"), None, arcs)


GRAPHS = {
    "quadrant": infinite(2)._replace(graph=gs.graph("quadrant")),
    "paw": listed([(0, 1), (0, 2), (1, 2), (2, 3)]),
    "bull": listed([(0, 1), (0, 2), (1, 2), (0, 3), (1, 4)]),
    "house": listed(nx.house_graph().edges),
    "lollipop": listed(nx.lollipop_graph(4, 2).edges),
    "doubled": listed([(0, 1), (0, 1), (1, 2), (0, 2), (2, 3), (2, 3), (2, 3)]),
    "two-pieces": listed([(5, 6), (0, 1), (0, 2), (1, 2), (2, 3)]),
    "twice": listed([(0, 1), (0, 1), (1, 2), (0, 2), (2, 3)]),
    "spider": listed([(0, 1), (0, 4), (0, 5), (1, 2), (1, 3), (3, 6)]),
    "grove": listed([(0, 1), (1, 2), (3, 4), (3, 5), (3, 6), (7, 8)]),
    "complete:4": listed(nx.complete_graph(4).edges, "complete:4"),
    "complete:5": listed(nx.complete_graph(5).edges, "complete:5"),
    "path:4": box("path:4", [4], periodic=False),
    "path:5": box("path:5", [5], periodic=False),
    "cycle:2": box("cycle:2", [2], periodic=True),
    "cycle:5": box("cycle:5", [5], periodic=True),
    "grid:3x2": box("grid:3x2", [3, 2], periodic=False),
    "grid:2x2x2": box("grid:2x2x2", [2, 2, 2], periodic=False),
    "torus:2": box("torus:2", [2, 2], periodic=True),
    "torus:3": box("torus:3", [3, 3], periodic=True),
    "torus:2x3": box("torus:2x3", [2, 3], periodic=True),
    "torus:4x5": box("torus:4x5", [4, 5], periodic=True),
    "torus:3x3x4": box("torus:3x3x4", [3, 3, 4], periodic=True),
    "grid:13x9": box("grid:13x9", [13, 9], periodic=False),
    "torus:9x21": box("torus:9x21", [9, 21], periodic=True),
    "z2": infinite(2),
    "z3": infinite(3),
    "z4": infinite(4),
    "z5": infinite(5),
    "z8": infinite(8),
    "triangular": tiling("triangular"),
    "honeycomb": tiling("honeycomb"),
    "triangular:3": tiling("triangular:3", (3, 3)),
    "triangular:5x6": tiling("triangular:5x6", (5, 6)),
    "honeycomb:2": tiling("honeycomb:2", (4, 2)),
    "honeycomb:3x5": tiling("honeycomb:3x5", (6, 5)),
    "hypercube:3": box("hypercube:3", [2, 2, 2], periodic=False),
    "grid:3x1x2": box("grid:3x1x2", [3, 1, 2], periodic=False),
    "notched": domain([[1, 1, 1, 0], [1, 0, 1, 1], [1, 1, 1, 1]]),
    "islands": domain([[1, 1, 0, 1], [1, 1, 0, 1], [1, 0, 0, 1], [0, 0, 1, 1]]),
    "steps": domain([[[1, 1], [1, 1]], [[1, 0], [1, 1]]]),
    "wheel": listed(nx.wheel_graph(6).edges),
    "star-and-path": listed([(0, 1), (0, 2), (0, 3), (4, 5), (5, 6), (6, 7), (7, 8)]),
    "tree:2": infinite_tree(2),
    "tree:3": infinite_tree(3),
}
