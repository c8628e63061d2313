"""Setting up spanning trees and forests."""

import dataclasses
from typing import Any

import numpy as np

from gpusubtree.counting.elimination import plan_elimination
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, SparseGraph, root_of
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.spanning import ALGORITHMS, Forest, Spanning
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.extraction import Extraction
from gpusubtree.replica.direct.pruning import RootsTree
from gpusubtree.replica.direct.spanning import SpanningTree, spanner_layout
from gpusubtree.replica.state.growing_tree import without_look_ups
from gpusubtree.replica.state.source_tree import SourceTree
from gpusubtree.samplers.capacity import reachable, require_finite, require_slots, spanned
from gpusubtree.samplers.direct import conditioned_sampler, direct_sampler
from gpusubtree.samplers.elimination import plan_if_trapped, reinsertion
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.weights import TRAPS, walk_on, walk_rates


def spanning_sampler(model: Spanning, graph: Graph, kernel: str | None = None) -> Sampler:
    """`kernel` is that of a recorded run."""
    order = spanned(graph, model.name, root := root_of(graph, model.root))
    require_slots(order, "Use a smaller graph.")
    walked, rates = walk_rates(model, graph)
    rows, plan = explicit(walked), None
    if model.transitions is not None:  # then the law depends on the root
        root = root or 0
    top = walks_root(rows, root)
    if (kernel or model.algorithm) == "elimination":
        plan = plan_elimination(rows, top)
    elif kernel is None and model.algorithm == "wilson" and rates is not None:
        plan = plan_if_trapped(rows, rates, top)
    if plan:
        move = reinsertion(plan, rows, np.ones(len(rows.heads)) if rates is None else rates)
        sampler = direct_sampler(graph, "elimination", move, order, root)
    else:
        spanner = spanner_layout(walk_on(rows, rates), top, rows.components)
        walks = SpanningTree(spanner, ALGORITHMS.index(model.algorithm))
        sampler = direct_sampler(graph, model.algorithm, walks, order, root)
        if rates is not None:
            sampler = dataclasses.replace(
                sampler, stall=f"{TRAPS} Or try the algorithm elimination."
            )
    return dataclasses.replace(sampler, state=without_look_ups(sampler.state))


def walks_root(graph: SparseGraph, root: int | None) -> int:
    """Where the law leaves a choice, take a vertex that walks find soon."""
    return int(graph.degrees.argmax()) if root is None else root


def extraction(
    rule: Any,
    graph: SparseGraph,
    root: int,
    rates: np.ndarray | None = None,
    fixed: SourceTree | None = None,
) -> Extraction:
    """From a fresh spanning tree of the root's component, or else from the fixed tree."""
    order, nothing = reachable(graph, root) or 0, np.zeros(1, np.int32)
    source = SourceTree(order, PerReplica(order), PerReplica(order, np.int64), PerReplica(order))
    shared = fixed or SourceTree(0, nothing, nothing.astype(np.int64), nothing)
    spanner = spanner_layout(walk_on(graph, rates), root, graph.components)
    return Extraction(rule, source, fixed is None, spanner, shared)


def forest_sampler(model: Forest, graph: Graph) -> Sampler:
    """Join one more vertex to all the others, and take a spanning tree."""
    order, root = require_finite(graph, model.name), root_of(graph, model.root) or 0
    require_slots(order, "Use a smaller graph.")
    rows = explicit(graph)
    fewest = int(rows.components.max()) + 1
    if model.trees is not None and not fewest <= model.trees <= order:
        raise InputError(
            f"A forest of {graph.name} has {fewest:,} to {order:,} trees. Change trees."
        )
    spokes = np.column_stack([np.arange(order), np.full(order, order)])
    coned = SparseGraph(range(order + 1), np.vstack([rows.edge_ends(), spokes]), keep_parallel=True)
    rates = None
    if model.kill is not None:
        dying = model.kill / (1 - model.kill) * np.append(np.maximum(1, rows.degrees), 1)
        rates = np.where(coned.heads == order, dying[coned.tails], 1)
    rule = RootsTree(model.trees or NONE, PerReplica(order + 1))
    move = extraction(rule, coned, root, rates)
    return conditioned_sampler(
        model, graph, root, lambda _: move, work=10 * order, slots=order, rejects=bool(model.trees)
    )
