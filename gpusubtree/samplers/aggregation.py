"""Setting up DLA and internal DLA."""

import math

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, root_of
from gpusubtree.graphs.lattices import Quadrant
from gpusubtree.models.walking import DLA, InternalDLA
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.walks.distant_walks import (
    ESCAPE_BITS,
    LAUNCH_BITS,
    LEAST_MAP_BITS,
    LEVEL_BITS,
    DistantWalks,
)
from gpusubtree.replica.direct.walks.internal_dla import Internal
from gpusubtree.replica.direct.walks.walk_growth import EXTERNAL, INTERNAL, WalkGrowth
from gpusubtree.replica.geometry.jumps import Sheet, sheet_of
from gpusubtree.replica.geometry.ladder import ladder_to
from gpusubtree.samplers.capacity import require_connected, require_slots, start_vertices_for
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.weights import walk_on

_GROWTH_EXPONENT = 0.6  # a little over that of a cluster's radius
_LONGEST_JUMP = 2**21


def dla_sampler(model: DLA, graph: Graph) -> Sampler:
    from_infinity = graph.name == "z2" or isinstance(graph, Quadrant)
    if from_infinity and not model.jumps:
        raise InputError("A walk from infinity has to jump. Leave jumps unset.")
    if graph.n_vertices is None and not from_infinity:
        raise InputError(
            f"Walks come from infinity only on z2 and quadrant, and {graph.name} has no uniform "
            "vertex to start them at. Use a torus or a grid."
        )
    if not from_infinity:
        require_connected(graph, "dla, which starts its walks at uniform vertices,")
    root = checked_root(model, graph)
    sheet = (
        sheet_of(graph, reach=max(getattr(graph, "sides", ()), default=0) // 2)
        if model.jumps
        else None
    )
    if sheet is None:
        return _step_by_step(model, graph, root, EXTERNAL)
    move = _distant_walks(model.n, sheet, point_of(graph, root), from_infinity)
    return direct_sampler(graph, "long-jumps", move, model.n, root)


def _distant_walks(
    n: int, sheet: Sheet, root: tuple[int, int], from_infinity: bool
) -> DistantWalks:
    centre, start = (root, (0, 0)) if sheet.periodic else ((0, 0), root)
    radius = 2 + int(1.2 * n**_GROWTH_EXPONENT)
    reach = max(sheet.width, sheet.height)
    if from_infinity:
        if (outer := radius + max(start)) << LAUNCH_BITS > _LONGEST_JUMP // 2:
            raise InputError(
                f"Walks from infinity need a tree within {_LONGEST_JUMP >> LAUNCH_BITS + 1:,} of "
                "the centre or the corner. Lower n, move the root, or use a grid or a torus."
            )
        reach = outer << ESCAPE_BITS
    map_bits = max(LEAST_MAP_BITS, min(2 * radius, reach).bit_length())
    levels = max(1, (map_bits - 2) // LEVEL_BITS + 1)
    cells = [4 ** max(LEAST_MAP_BITS, map_bits - level) for level in range(levels)]
    return DistantWalks(
        ladder_to(min(reach, _LONGEST_JUMP)),
        sheet.width,
        sheet.height,
        sheet.periodic and sheet.width > 0,
        from_infinity,
        *centre,
        *start,
        levels,
        map_bits,
        np.cumsum([0, *cells]),
        PerReplica(sum(cells), np.uint8),
    )


def internal_dla_sampler(model: InternalDLA, graph: Graph) -> Sampler:
    root = checked_root(model, graph)
    radius = 2 + math.isqrt(4 * model.n // 3)  # of a cluster in a corner
    sheet = sheet_of(graph, reach=radius) if model.jumps else None
    if sheet is None:
        return _step_by_step(model, graph, root, INTERNAL)
    offsets = np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1)
    norms = (offsets**2).sum(axis=0)
    spiral = offsets[:, np.argsort(norms, kind="stable")[: np.sum(norms <= radius**2)]]
    move = Internal(
        sheet, *point_of(graph, root), spiral.shape[1], spiral[0].copy(), spiral[1].copy()
    )
    return direct_sampler(graph, "jumps", move, model.n, root)


def checked_root(model: DLA, graph: Graph) -> int:
    root = root_of(graph, model.root) or 0
    start_vertices_for(graph, model.n, root)
    require_slots(model.n)
    return root


def point_of(graph: Graph, vertex: int) -> tuple[int, int]:
    x, y = graph.coordinates(np.array(vertex)).tolist()
    return x, y


def _step_by_step(model: DLA, graph: Graph, root: int, kind: int) -> Sampler:
    return direct_sampler(graph, "walk", WalkGrowth(walk_on(graph), root, kind), model.n, root)
