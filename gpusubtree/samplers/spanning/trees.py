"""Setting up spanning trees."""

import dataclasses

import numpy as np

from gpusubtree.counting.elimination import plan_elimination
from gpusubtree.graphs import Graph, root_of
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.spanning import ALGORITHMS, Spanning
from gpusubtree.replica.direct.reinsertion import Reinsertion
from gpusubtree.replica.direct.walks.spanning import OUTSIDE_AND_USUAL, Spanner, SpanningTree
from gpusubtree.replica.state.growing_tree import without_look_ups
from gpusubtree.replica.state.ordered_view import OrderedView
from gpusubtree.samplers.capacity import require_slot_numbers, spanned
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.spanning.elimination import plan_if_trapped, reinsertion
from gpusubtree.samplers.spanning.spanners import spanner_for
from gpusubtree.samplers.weights import TRAPS, walk_rates


def spanning_sampler(
    model: Spanning, graph: Graph, kernel: str | None = None, *, spares_bits: bool = False
) -> Sampler:
    order = spanned(graph, model.name, root := root_of(graph, model.root))
    require_slot_numbers(order, "Use a smaller graph.")
    walked, rates = walk_rates(model, graph)
    if model.transitions is not None:  # then the law depends on the root
        root = root or 0
    if move := _reinsertion(model, walked, rates, root, kernel):
        sampler = direct_sampler(graph, "elimination", move, order, root)
    else:
        is_wilson = model.algorithm == "wilson"
        spanner = spanner_for(walked, root, rates, only_wilson=is_wilson)
        # Version 3 takes a fresh word for each walk. Where no word makes 16 steps, it is version 2.
        is_new = is_wilson and not spares_bits and _walks_on_words(spanner)
        spanner = spanner._replace(spares_bits=not is_new)
        walks = SpanningTree(spanner, ALGORITHMS.index(model.algorithm))
        sampler = direct_sampler(graph, model.algorithm, walks, order, root)
        stall = f"{TRAPS} Or try the algorithm elimination." * (rates is not None)
        sampler = dataclasses.replace(sampler, stall=stall, version=3 if is_new else 2)
    state, view = sampler.program.state, sampler.program.view
    return sampler.with_program(state=without_look_ups(state), view=OrderedView(view.placement))


def _walks_on_words(spanner: Spanner) -> bool:
    return spanner.n_usual == 4 and OUTSIDE_AND_USUAL in spanner.unreached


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
