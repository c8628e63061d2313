"""Setting up Wilson's walks, and the subtrees that are taken from their spanning trees."""

import math
from typing import Any

import numpy as np

from gpusubtree.graphs import BoxLattice, Graph, SparseGraph
from gpusubtree.graphs.explicit import explicit
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.replica.core.layout import PerReplica, as_scratch
from gpusubtree.replica.core.lifecycle import tree_layout
from gpusubtree.replica.direct.extracted.extraction import Extraction
from gpusubtree.replica.direct.walks.spanning import OUTSIDE, OUTSIDE_AND_USUAL, Spanner
from gpusubtree.replica.geometry.topology import SPARSE, Topology
from gpusubtree.replica.geometry.walks import Walk
from gpusubtree.replica.state.source_tree import SourceTree
from gpusubtree.samplers.capacity import reachable, require_slot_numbers
from gpusubtree.samplers.weights import walk_on

_USUAL_SHARE = 0.75  # so that branches predict
_BYTES_PER_SITE = 32  # of a lattice, with the least that one replica takes


def spanner_for(
    graph: Graph, root: int | None, rates: np.ndarray | None = None, *, only_wilson: bool = True
) -> Spanner:
    """The state of Wilson's walks on a graph.

    With no root, it takes a vertex that walks find soon.
    """
    require_slot_numbers(order := graph.n_vertices or 0, "Use a smaller graph.")
    if only_wilson and rates is None and _is_mostly_interior(graph):
        assert isinstance(graph, BoxLattice)
        walk, usual, unreached = _on_boundary(graph)
        busiest = 0 if graph.periodic else int(usual[usual > 0].sum())
    else:
        rows = explicit(graph)
        walk, busiest = walk_on(rows, rates), int(rows.degrees.argmax())
        usual, unreached = _usual_steps(rows, is_simple=not (walk.weighted or rows.is_multigraph))
        # Other components are as if in the tree already, so that no walk starts there.
        unreached[rows.components != rows.components[busiest if root is None else root]] = 0
    cells, mark = PerReplica(order, is_scratch=True), PerReplica(5, np.int64)
    copies, top = cells if graph.is_multigraph else PerReplica(1), busiest if root is None else root
    return Spanner(walk, top, len(usual), usual, True, unreached, cells, cells, copies, mark)


def _usual_steps(graph: SparseGraph, *, is_simple: bool) -> tuple[np.ndarray, np.ndarray]:
    order, degrees = graph.n_vertices, graph.degrees
    unreached = np.full(order, OUTSIDE, np.int8)
    if not (graph.n_edges and is_simple):
        return np.zeros(1, np.int64), unreached
    alike = np.flatnonzero(degrees == np.bincount(degrees).argmax())
    arcs = graph.offsets[alike, np.newaxis] + np.arange(degrees[alike[0]])
    steps = graph.heads[arcs] - alike[:, np.newaxis]
    usual = np.median(steps, axis=0).astype(np.int64)
    if (has_usual := (steps == usual).all(axis=1)).sum() > _USUAL_SHARE * order:
        unreached[alike[has_usual]] = OUTSIDE_AND_USUAL
    return usual, unreached


def _is_mostly_interior(graph: Graph) -> bool:
    if not isinstance(graph, BoxLattice):
        return False
    return math.prod(max(0, side - 2) for side in graph.sides) > _USUAL_SHARE * graph.n_vertices


def _on_boundary(box: BoxLattice) -> tuple[Walk, np.ndarray, np.ndarray]:
    """The walk on a box's boundary.

    Interior sites take the usual steps, so only the others need their arcs written out.
    """
    needed, what = box.n_vertices * _BYTES_PER_SITE, f"A spanning tree of {box.name}"
    require_memory(needed, free_host_memory(), what=what, cure="Use a smaller graph.")
    unreached = np.full(box.sides, OUTSIDE, np.int8)
    unreached[(slice(1, -1),) * box.dimension] = OUTSIDE_AND_USUAL
    boundary = np.flatnonzero(unreached == OUTSIDE)
    beside = box.coordinates(boundary)[:, np.newaxis] + box.steps[0]
    exists = ((beside >= 0) & (beside < box.sides)).all(axis=2) | box.periodic
    heads = np.sort(np.where(exists, box.vertices_at(beside), box.n_vertices))
    offsets = np.zeros(box.n_vertices + 1, np.int64)
    offsets[boundary + 1] = exists.sum(axis=1)
    heads = heads[heads < box.n_vertices].astype(np.int32)
    arcs = {"offsets": np.cumsum(offsets, out=offsets), "heads": heads, "copies": 0 * heads}
    topology = Topology(SPARSE, box.n_vertices, box.max_degree)._replace(**arcs)
    strides = np.cumprod([1, *box.sides[:0:-1]])
    usual = np.sort(np.append(-strides, strides))
    return Walk(topology, False, False, np.zeros(1, np.int64)), usual, unreached.ravel()


def source_layout(order: int) -> SourceTree:
    return as_scratch(SourceTree(order, *tree_layout(order)))


def extraction(
    rule: Any, graph: Graph, spanner: Spanner, fixed: SourceTree | None = None
) -> Extraction:
    """The move that applies a rule to a fresh spanning tree of the root's component, or a fixed
    one.
    """
    nothing = np.zeros(1, np.int32)
    shared = fixed or SourceTree(0, nothing, nothing.astype(np.int64), nothing)
    source = source_layout(reachable(graph, spanner.root) or 0)
    return Extraction(rule, source, fixed is None, spanner, shared)
