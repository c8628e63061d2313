"""Setting up the pioneer tree, the erasing chains, and Botet and Jullien's original chain."""

import dataclasses

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, InfiniteTree, SparseGraph, root_of
from gpusubtree.graphs.explicit import is_bipartite
from gpusubtree.models.uniform import Uniform
from gpusubtree.models.walking import EraseOldest, EraseYoungest, LeafWeighted, Pioneer
from gpusubtree.replica.chains.erasing import Erasing
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.direct.walk_growth import PIONEER, WalkGrowth
from gpusubtree.replica.state.parent_starts import GrownStart
from gpusubtree.samplers.capacity import require_connected, start_vertices_for
from gpusubtree.samplers.direct import direct_sampler, growing_tree_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.uniform.auto import uniform_sampler
from gpusubtree.samplers.weights import TRAPS, time_reversed, walk_on, walk_rates


def pioneer_sampler(model: Pioneer, graph: Graph) -> Sampler:
    root = root_of(graph, model.root) or 0
    start_vertices_for(graph, model.n, root)
    move = WalkGrowth(walk_on(*walk_rates(model, graph)), root, PIONEER)
    sampler = direct_sampler(graph, model.name, move, model.n, root, labelled=True)
    return dataclasses.replace(sampler, stall=TRAPS * move.walk.weighted)


def erasing_sampler(model: EraseOldest, graph: Graph) -> Sampler:
    if isinstance(graph, InfiniteTree):
        raise InputError(f"On {graph.name} the walk has no stationary law. Use pioneer.")
    if graph.n_vertices is not None and require_connected(graph, model.name) == 1:
        raise InputError(f"{graph.name} has no edge for the walk to take. Use a larger graph.")
    start_vertices = start_vertices_for(graph, model.n, None)
    walked, rates = walk_rates(model, graph)
    if model.transitions is not None:
        assert isinstance(walked, SparseGraph)
        assert rates is not None
        rates = time_reversed(walked, rates)
    youngest, ring = isinstance(model, EraseYoungest), PerReplica(model.n + 1)
    lazy = youngest or is_bipartite(graph)  # or the chain could be periodic
    move = Erasing(
        walk_on(walked, rates), not youngest, lazy, GrownStart(0, start_vertices), ring, ring
    )
    translated = graph.has_translations and rates is None
    root = 0 if graph.n_vertices is None else None
    sampler = growing_tree_sampler(
        graph, model.name, move, model.n, root, translated=translated, labelled=True
    )
    advice = "a smaller n" if youngest else "the model pioneer, which needs no burn-in"
    return dataclasses.replace(sampler, steps=model.steps, thin=model.thin, advice=advice)


def leaf_weighted_sampler(model: LeafWeighted, graph: Graph) -> Sampler:
    [root] = graph.labels(start_vertices_for(graph, 1, root_of(graph, model.root) or 0))
    sampler = uniform_sampler(Uniform(model.n, root, "walk", model.steps, model.thin), graph)
    if model.n == 1:
        return sampler
    move = sampler.move._replace(draws_leaves=True)
    return dataclasses.replace(sampler, kernel=model.name, move=move, advice="a 2-connected graph")
