"""Setting up the models that take a subtree of a tree."""

import dataclasses
import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import region_of
from gpusubtree.counting.walk_tables import source_tree
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, InfiniteTree, SparseGraph, root_of
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.base import Model
from gpusubtree.models.evaporation import (
    CoupledSubtree,
    Cutting,
    LeafEvaporation,
    SmallestLeaf,
    Threshold,
    TreeSubtree,
)
from gpusubtree.models.rates import Rates
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.probabilities import as_fixed_point
from gpusubtree.replica.direct.extracted.branching import Branching
from gpusubtree.replica.direct.extracted.coupling import Bound, FromThePast
from gpusubtree.replica.direct.extracted.evaporation import ByRates, LightestLeaf
from gpusubtree.replica.direct.extracted.extraction import Extraction
from gpusubtree.replica.direct.extracted.pruning import ByCuts, ByThreshold
from gpusubtree.replica.direct.extracted.tallies import tallies_in
from gpusubtree.replica.direct.extracted.tilted import tilted_layout
from gpusubtree.samplers.capacity import spanned, start_vertices_for
from gpusubtree.samplers.direct import conditioned_sampler, direct_sampler, recording
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.spanning.spanners import extraction, spanner_for
from gpusubtree.samplers.uniform.auto import uniform_sampler
from gpusubtree.samplers.variable_size import size_probabilities

RuleFor = Callable[[PerReplica], Any]
"""A function that makes a rule, given the layout of a cell for each vertex."""

# Of a plane spanning tree, whose tallies have about a cell for each ancestor.
_DEPTH_EXPONENT = 5 / 8


def _is_tree(model: Model, graph: Graph, root: int | None) -> bool:
    order = spanned(graph, model.name, root)
    if root is None or not isinstance(graph, SparseGraph):
        return graph.n_edges == order - 1
    return bool(graph.degrees[graph.components == graph.components[root]].sum() == 2 * order - 2)


def _from_source_tree(
    model: Model, graph: Graph, root: int | None, rule_for: RuleFor
) -> Extraction:
    order, spanner = spanned(graph, model.name, root), spanner_for(graph, root)
    fixed = None
    if _is_tree(model, graph, root):
        fixed = source_tree(region_of(explicit(graph), spanner.root, None, Limits()))
    return extraction(rule_for(PerReplica(order)), graph, spanner, fixed)


def _of_size(model: Any, graph: Graph, root: int | None, rule_for: RuleFor) -> Sampler:
    start_vertices_for(graph, model.n, root)
    return direct_sampler(
        graph, model.name, _from_source_tree(model, graph, root, rule_for), model.n, root
    )


def _of_any_size(model: Any, graph: Graph, rule_for: RuleFor, **options: Any) -> Sampler:
    order = spanned(graph, model.name, given := root_of(graph, model.root))
    move = _from_source_tree(model, graph, root := given or 0, rule_for)
    options |= {"work": 10 * order, "slots": order}
    return conditioned_sampler(model, graph, root, lambda _: move, **options)


def tree_subtree_sampler(model: TreeSubtree, graph: Graph, kernel: str = "tilted") -> Sampler:
    """The sampler of `TreeSubtree`. A run of another `kernel` uses only tallies of counts."""
    n, root = model.n, root_of(graph, model.root)
    start_vertices_for(graph, n, root)
    if isinstance(graph, InfiniteTree) or _is_tree(model, graph, root):  # one count serves all
        return dataclasses.replace(
            uniform_sampler(Uniform(n, model.root, "exact"), graph), kernel=model.name
        )
    order = spanned(graph, model.name, root)
    most = 1 + n * (order + 2) - n * (n - 1) // 2  # as for a path

    usual = 2 * n + int(order * min(n, order**_DEPTH_EXPONENT / 2))

    def with_capacity(cells: int) -> Sampler:
        # Tilted tallies take under half the cells, and seldom need the counts at all.
        counted = 2 * n + 2 if (kernel, cells) == ("tilted", usual) else min(cells, most)
        counts = tallies_in(
            partial(PerReplica, is_scratch=True), order, n, root is not None, counted
        )
        rule = (
            tilted_layout(counts, order, cells // 2 + 2 * order) if kernel == "tilted" else counts
        )
        sampler = _of_size(model, graph, root, lambda _: rule)
        return dataclasses.replace(
            sampler, kernel=kernel, widened=lambda: with_capacity(cells * 3 // 2)
        )

    return with_capacity(usual)


def rates_sampler(model: Any, graph: Graph, root: int | None, *, gathers: bool) -> Sampler:
    def rule_for(cells: PerReplica) -> ByRates:
        return ByRates(root is not None, gathers, cells, cells, cells, PerReplica(cells.width + 1))

    return _of_size(model, graph, root, rule_for)


def leaf_evaporation_sampler(model: LeafEvaporation, graph: Graph) -> Sampler:
    return rates_sampler(model, graph, root_of(graph, model.root), gathers=False)


def smallest_leaf_sampler(model: SmallestLeaf, graph: Graph) -> Sampler:
    root = root_of(graph, model.root)
    return _of_size(model, graph, root, lambda cells: LightestLeaf(root is not None, cells, cells))


def threshold_sampler(model: Threshold, graph: Graph) -> Sampler:
    light = int(as_fixed_point(model.w))
    return _of_any_size(model, graph, lambda cells: ByThreshold(light, cells))


def cutting_sampler(model: Cutting, graph: Graph) -> Sampler:
    def rule_for(cells: PerReplica) -> ByCuts:
        if (model.cuts or 0) >= cells.width:
            raise InputError(f"The tree has {cells.width - 1:,} edges to cut. Lower cuts.")
        cuts = NONE if model.cuts is None else model.cuts
        return ByCuts(cuts, model.below or 0, cells, cells, PerReplica(1, np.int64))

    sampler = _of_any_size(model, graph, rule_for, at_most=model.below and model.below - 1)
    return recording(sampler, cuts="move.rule.made")


def coupled_sampler(model: CoupledSubtree, graph: Graph, kernel: str | None = None) -> Sampler:
    rates = Rates(model.p, model.r).within(spanned(graph, model.name, root_of(graph, model.root)))
    sizes = rates.window[1 : 2 if rates.are_constant else None]
    ratios = {rates.add(size - 1) / rates.remove(size) for size in sizes} or {1}
    if kernel is None and len(ratios) == 1 and model.algorithm != "coupling":
        kernel = "boltzmann"

    def rule_for(cells: PerReplica) -> Branching | FromThePast:
        if kernel == "boltzmann":
            (fraction, exponent), wide = math.frexp(min(ratios)), PerReplica(cells.width, np.int64)
            return Branching(int(fraction * 2**62), exponent - 1, wide, wide, cells)
        _require_hypothesis_m(rates)
        bound = Bound(PerReplica(1, np.int64), cells)
        return FromThePast(size_probabilities(rates), bound, bound, PerReplica(4, np.uint32))

    return _of_any_size(model, graph, rule_for, kernel=kernel)


def _require_hypothesis_m(rates: Rates) -> None:
    sizes = rates.window[: 3 if rates.are_constant else None]
    for size, larger in itertools.pairwise(sizes):
        p_falls = larger < rates.window[-1] and rates.add(larger) < rates.add(size)
        r_rises = size > 1 and rates.remove(larger) > rates.remove(size)
        if p_falls or r_rises:
            raise InputError(
                f"Coupling from the past needs the paper's Hypothesis M: p must not fall and r "
                f"must not rise, and one does from size {size} to {larger}. Use variable-size."
            )
    if len(rates.window) == 2 and rates.add(1) + rates.remove(2) > 1:
        raise InputError("On a single edge the coupling needs p(1) + r(2) <= 1. Lower them.")
