"""The lines that show a tree: alone, or on its ambient graph."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Domain, Graph, Lattice, SparseGraph, Tiling
from gpusubtree.graphs.explicit import explicit
from gpusubtree.graphs.subgraphs import edges_within
from gpusubtree.plot.cells import Cells, cells_at, has_cells
from gpusubtree.plot.labels import MOST_LABELS
from gpusubtree.plot.layout import View, has_shape, projected, radial, unwrapped
from gpusubtree.plot.recovered import recovered_shape
from gpusubtree.trees import Tree

_MOST_GRID_LINES = 150
_MOST_LAID_OUT = 1500
_SMOOTHINGS = 64
_NO_LINES = np.zeros((0, 2, 2))


class Scene(NamedTuple):
    points: np.ndarray
    """The position of each slot: across, up, and in a solid picture, towards the eye."""
    strokes: np.ndarray
    """The two ends of each stroke."""
    slots: np.ndarray
    """The slot whose edge each stroke shows."""
    backdrop: np.ndarray = _NO_LINES
    cells: Cells | None = None
    """A set's cells, which are drawn in place of the strokes."""


def scene_of(tree: Tree, host: bool | None, view: View) -> Scene:
    """The scene that shows a tree.

    By default, the graph is shown if it came with coordinates, is a domain, or is a torus that the
    tree would overrun. A set has cells on a lattice, and elsewhere all its edges.
    """
    scene = _of_tree(tree, host, view)
    if has_cells(tree):
        return scene._replace(cells=cells_at(tree, scene.points, view))
    if tree.is_set and not (has_shape(tree) and len(scene.backdrop)):
        ends = edges_within(tree.graph, tree.vertex_keys)[:, :2]
        is_loose = not (has_shape(tree) or len(scene.backdrop)) and len(tree) <= _MOST_LAID_OUT
        points = laid_out(len(tree), ends) if is_loose else scene.points
        return Scene(points, points[ends], ends[:, 1], scene.backdrop)
    return scene


def _of_tree(tree: Tree, host: bool | None, view: View) -> Scene:
    if host is None:
        host = getattr(tree.graph, "places", None) is not None or isinstance(tree.graph, Domain)
        host = host or _overruns_torus(tree)
    if has_shape(tree):
        return _on_lattice(tree, view) if host else _alone(tree, view)
    if host:
        return _on_network(tree)
    shape = recovered_shape(tree) if len(tree) > MOST_LABELS else None  # labels need rings
    return joined(tree, radial(tree) if shape is None else shape)


def _overruns_torus(tree: Tree) -> bool:
    torus = tree.graph
    if not (isinstance(torus, Lattice) and torus.periodic and torus.dimension in (2, 3)):
        return False
    return bool(
        (np.ptp(torus.unwrapped(tree.parents, tree.vertex_keys), axis=0) >= torus.sides).any()
    )


def joined(tree: Tree, points: np.ndarray, backdrop: np.ndarray = _NO_LINES) -> Scene:
    strokes = np.stack([points[tree.parents[1:]], points[1:]], axis=1)
    return Scene(points, strokes, np.arange(1, len(tree)), backdrop)


def _alone(tree: Tree, view: View) -> Scene:
    sites = unwrapped(tree)
    if sites.shape[1] != 3:
        return joined(tree, projected(sites, view))
    box = _frame(sites.min(axis=0), sites.max(axis=0))  # it lets the eye read depth
    return joined(tree, projected(sites, view), projected(box, view))


def _on_lattice(tree: Tree, view: View) -> Scene:
    """An edge that wraps round a torus is drawn as two halves, which leave by opposite sides."""
    graph = tree.graph
    assert isinstance(graph, Lattice)
    sites = graph.tree_coordinates(tree.parents[np.newaxis], tree.vertex_keys[np.newaxis])[0]
    steps = graph.displacement(tree.vertex_keys[tree.parents[1:]], tree.vertex_keys[1:])
    steps[tree.copies[1:] == 1] *= -1
    above, points = sites[tree.parents[1:]], graph.positions(sites).astype(float)
    wraps = np.flatnonzero((above + steps != sites[1:]).any(axis=1))
    tails, heads = points[tree.parents[1:]], points[1:]
    halves = (graph.positions(above + steps) - tails)[wraps] / 2
    strokes = np.stack([tails, heads], axis=1)
    strokes[wraps, 1] = tails[wraps] + halves
    strokes = np.concatenate([strokes, np.stack([heads[wraps] - halves, heads[wraps]], axis=1)])
    slots, backdrop = np.append(np.arange(1, len(tree)), wraps + 1), _backdrop(graph, sites)
    return Scene(
        projected(points, view), projected(strokes, view), slots, projected(backdrop, view)
    )


def _backdrop(lattice: Lattice, sites: np.ndarray) -> np.ndarray:
    """The lattice's edges where they can be told apart, and otherwise its outline."""
    low, high = sites.min(axis=0) - 1, sites.max(axis=0) + 1
    if lattice.sides:
        low, high = 0 * low, np.array(lattice.sides) - 1
    is_sparse = lattice.dimension == 2 and (high - low).max() <= _MOST_GRID_LINES
    if isinstance(lattice, Domain) and lattice.dimension == 2:
        return lattice.points[lattice.edge_ends()] if is_sparse else _outline(lattice.mask)
    if isinstance(lattice, Tiling):
        return _mesh(lattice, low, high) if is_sparse else lattice.positions(_frame(low, high))
    low, high = low - lattice.periodic / 2, high + lattice.periodic / 2
    return _grid(low, high) if is_sparse else _frame(low, high)


def _mesh(tiling: Tiling, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    tails = (np.indices(high - low + 1).reshape(2, -1).T + low)[:, np.newaxis]
    heads = tails + tiling.steps[tails[:, 0, 0] % len(tiling.steps)]
    once = (heads - tails) @ (2, 1) > 0
    inside = once & ((low <= heads) & (heads <= high)).all(axis=2)
    return tiling.positions(np.stack(np.broadcast_arrays(tails, heads), axis=2)[inside])


def _outline(mask: np.ndarray) -> np.ndarray:
    """The sides of cells that part the inside from the outside."""
    sides = []
    for axis, (across, along) in enumerate([np.eye(2) / 2, np.eye(2)[::-1] / 2]):
        middles = np.argwhere(np.diff(mask, axis=axis, prepend=False, append=False)) - across
        sides.append(np.stack([middles - along, middles + along], axis=1))
    return np.concatenate(sides)


def _frame(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    corners = np.array([*itertools.product((False, True), repeat=len(low))])
    pairs = [pair for pair in itertools.combinations(corners, 2) if (pair[0] ^ pair[1]).sum() == 1]
    return np.where(pairs, high, low)


def _grid(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    columns, rows = (np.arange(np.ceil(a), np.floor(b) + 1) for a, b in zip(low, high, strict=True))
    upright = [[(x, low[1]), (x, high[1])] for x in columns]
    return np.array(upright + [[(low[0], y), (high[0], y)] for y in rows])


def _on_network(tree: Tree) -> Scene:
    if tree.graph.n_vertices is None:
        raise InputError(f"{tree.graph.name} is infinite, so it cannot be drawn. Leave host unset.")
    if tree.graph.n_vertices <= _MOST_LAID_OUT or getattr(tree.graph, "places", None) is not None:
        places, ends = whole_graph(tree.graph)
        return joined(tree, places[tree.vertex_keys], places[ends])
    if len(tree) > _MOST_LAID_OUT:
        raise InputError(
            f"{tree.graph.name} has no coordinates, and at most {_MOST_LAID_OUT:,} vertices are "
            "laid out. Leave host unset, or use a file that has coordinates."
        )
    graph = explicit(tree.graph)
    shown = _surroundings(graph, tree.vertex_keys)
    ends = np.column_stack(graph.adjacency()[shown][:, shown].nonzero())
    places = laid_out(len(shown), ends := ends[ends[:, 0] < ends[:, 1]])
    return joined(tree, places[: len(tree)], places[ends])


def _surroundings(graph: SparseGraph, vertices: np.ndarray) -> np.ndarray:
    """The given vertices, and then some of their neighbours, taken from each in turn."""
    rows = (graph.heads[graph.offsets[v] : graph.offsets[v + 1]][:8].tolist() for v in vertices)
    near = [v for layer in itertools.zip_longest(*rows) for v in layer if v is not None]
    return np.array([*dict.fromkeys(vertices.tolist() + near)][:_MOST_LAID_OUT])


@functools.lru_cache(maxsize=1)  # for the panels of a gallery, and the frames of a film
def whole_graph(host: Graph) -> tuple[np.ndarray, np.ndarray]:
    graph = explicit(host)
    ends = graph.edge_ends()
    if graph.places is None:
        return laid_out(graph.n_vertices, ends), ends
    # A vertex with no coordinates goes to the middle of its neighbours.
    places, unknown = graph.places.copy(), np.flatnonzero(np.isnan(graph.places[:, 0]))
    places[unknown], adjacency = np.nanmean(places, axis=0), graph.adjacency()[unknown]
    for _ in range(_SMOOTHINGS):
        places[unknown] = (adjacency @ places + places[unknown]) / (
            graph.degrees[unknown, None] + 1
        )
    return places, ends


def laid_out(order: int, ends: np.ndarray) -> np.ndarray:
    import networkx as nx

    graph = nx.empty_graph(order)
    graph.add_edges_from(ends.tolist())
    is_small = order <= 300 and nx.is_connected(graph)
    places = nx.kamada_kawai_layout(graph) if is_small else nx.spring_layout(graph, seed=0)
    return np.array([places[vertex] for vertex in range(order)])
