"""Setting up spanning trees."""

import dataclasses

import numpy as np

from gpusubtree.counting.elimination import plan_elimination
from gpusubtree.graphs import Graph, root_of
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.spanning import ALGORITHMS, Spanning
from gpusubtree.replica.direct.reinsertion import Reinsertion
from gpusubtree.replica.direct.walks.spanning import SpanningTree
from gpusubtree.replica.state.growing_tree import without_look_ups
from gpusubtree.samplers.capacity import require_slot_numbers, spanned
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.spanning.elimination import plan_if_trapped, reinsertion
from gpusubtree.samplers.spanning.spanners import spanner_for
from gpusubtree.samplers.weights import TRAPS, walk_rates


def spanning_sampler(model: Spanning, graph: Graph, kernel: str | None = None) -> Sampler:
    order = spanned(graph, model.name, root := root_of(graph, model.root))
    require_slot_numbers(order, "Use a smaller graph.")
    walked, rates = walk_rates(model, graph)
    if model.transitions is not None:  # then the law depends on the root
        root = root or 0
    if move := _reinsertion(model, walked, rates, root, kernel):
        sampler = direct_sampler(graph, "elimination", move, order, root)
    else:
        spanner = spanner_for(walked, root, rates, only_wilson=model.algorithm == "wilson")
        walks = SpanningTree(spanner, ALGORITHMS.index(model.algorithm))
        sampler = direct_sampler(graph, model.algorithm, walks, order, root)
        stall = f"{TRAPS} Or try the algorithm elimination." * (rates is not None)
        sampler = dataclasses.replace(sampler, stall=stall)
    return dataclasses.replace(sampler, state=without_look_ups(sampler.state))


def _reinsertion(
    model: Spanning, graph: Graph, rates: np.ndarray | None, root: int | None, kernel: str | None
) -> Reinsertion | None:
    is_named = (kernel or model.algorithm) == "elimination"
    if not is_named and (kernel or model.algorithm != "wilson" or rates is None):
        return None
    rows = explicit(graph)
    rates = np.ones(len(rows.heads)) if rates is None else rates
    top = int(rows.degrees.argmax()) if root is None else root
    plan = plan_elimination(rows, top) if is_named else plan_if_trapped(rows, rates, top)
    return plan and reinsertion(plan, rows, rates)
