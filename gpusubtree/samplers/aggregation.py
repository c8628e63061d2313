"""Setting up DLA and internal DLA."""

import math

import numpy as np

from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.walking import DLA, InternalDLA
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.aggregation import External, Internal
from gpusubtree.replica.direct.walk_growth import EXTERNAL, INTERNAL, WalkGrowth
from gpusubtree.replica.geometry.jumps import sheet_of
from gpusubtree.samplers.capacity import require_connected, require_slots, start_vertices_for
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.weights import walk_on

_CELLS_PER_VERTEX, _FEWEST_CELLS = 16, 2**12


def dla_sampler(model: DLA, graph: Graph) -> Sampler:
    require_connected(graph, "dla, which starts its walks at uniform vertices,")
    root = _checked_root(model, graph)
    sheet = sheet_of(graph, reach=max(getattr(graph, "sides", [0])) // 2) if model.jumps else None
    if sheet is None:
        return _step_by_step(model, graph, root, EXTERNAL)
    bits = max(_FEWEST_CELLS, _CELLS_PER_VERTEX * model.n).bit_length()
    move = External(sheet, *_point(graph, root), 64 - bits, PerReplica(1 << bits, np.uint8))
    return direct_sampler(graph, "jumps", move, model.n, root)


def internal_dla_sampler(model: InternalDLA, graph: Graph) -> Sampler:
    root = _checked_root(model, graph)
    radius = 2 + math.isqrt(4 * model.n // 3)  # of a cluster in a corner
    sheet = sheet_of(graph, reach=radius) if model.jumps else None
    if sheet is None:
        return _step_by_step(model, graph, root, INTERNAL)
    offsets = np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1)
    norms = (offsets**2).sum(axis=0)
    spiral = offsets[:, np.argsort(norms, kind="stable")[: np.sum(norms <= radius**2)]]
    move = Internal(
        sheet, *_point(graph, root), spiral.shape[1], spiral[0].copy(), spiral[1].copy()
    )
    return direct_sampler(graph, "jumps", move, model.n, root)


def _checked_root(model: DLA, graph: Graph) -> int:
    root = root_of(graph, model.root) or 0
    start_vertices_for(graph, model.n, root)
    require_slots(model.n)
    return root


def _point(graph: Graph, vertex: int) -> tuple[int, int]:
    x, y = graph.coordinates(np.array(vertex)).tolist()
    return x, y


def _step_by_step(model: DLA, graph: Graph, root: int, kind: int) -> Sampler:
    return direct_sampler(graph, "walk", WalkGrowth(walk_on(graph), root, kind), model.n, root)
