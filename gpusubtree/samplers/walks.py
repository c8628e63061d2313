"""Setting up the pioneer tree, the erasing chains, and Botet and Jullien's original chain."""

import dataclasses

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, InfiniteTree, SparseGraph, root_of
from gpusubtree.graphs.explicit import is_bipartite
from gpusubtree.models.uniform import Uniform
from gpusubtree.models.walking import EraseOldest, EraseYoungest, LeafWeighted, Pioneer
from gpusubtree.replica.chains.erasing import Erasing
from gpusubtree.replica.chains.until_leaf import UntilLeaf
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.probabilities import cumulative_probabilities
from gpusubtree.replica.direct.walks.walk_growth import PIONEER, WalkGrowth
from gpusubtree.replica.state.parent_starts import GivenStart, GrownStart
from gpusubtree.samplers.capacity import require_connected, start_vertices_for
from gpusubtree.samplers.direct import direct_sampler, growing_tree_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Piloted
from gpusubtree.samplers.starts import FirstTree, first_tree
from gpusubtree.samplers.uniform.auto import takes_ports, uniform_sampler
from gpusubtree.samplers.weights import TRAPS, stationary_law, time_reversed, walk_on, walk_rates

_NO_TREE = FirstTree(np.zeros(1, np.int32), np.zeros(1, np.int64), np.zeros(1, np.int32))


def pioneer_sampler(model: Pioneer, graph: Graph) -> Sampler:
    root = root_of(graph, model.root) or 0
    start_vertices_for(graph, model.n, root)
    move = WalkGrowth(walk_on(*walk_rates(model, graph)), root, PIONEER)
    sampler = direct_sampler(graph, model.name, move, model.n, root, labelled=True)
    return dataclasses.replace(sampler, stall=TRAPS * move.walk.weighted)


def erasing_sampler(model: EraseOldest, graph: Graph, kernel: str | None = None) -> Sampler:
    if isinstance(graph, InfiniteTree):
        raise InputError(f"On {graph.name} the walk has no stationary law. Use pioneer.")
    if graph.n_vertices is not None and require_connected(graph, model.name) == 1:
        raise InputError(f"{graph.name} has no edge for the walk to take. Use a larger graph.")
    start_vertices = start_vertices_for(graph, model.n, None)
    walked, rates = walk_rates(model, graph)
    asks_for_chain = (model.steps, model.thin, model.start, model.algorithm) != (None,) * 4
    if kernel == "pioneer" or not (kernel or asks_for_chain or isinstance(model, EraseYoungest)):
        return _stationary_pioneer(model, graph, walked, rates)
    if model.transitions is not None:
        assert isinstance(walked, SparseGraph)
        assert rates is not None
        rates = time_reversed(walked, rates)
    youngest, ring = isinstance(model, EraseYoungest), PerReplica(model.n + 1)
    lazy = youngest or is_bipartite(graph)  # or the chain could be periodic
    given = first_tree(model.start, graph, model.n, None) if model.start else _NO_TREE
    starts = bool(model.start), GivenStart(*given), GrownStart(0, start_vertices)
    move = Erasing(walk_on(walked, rates), not youngest, lazy, *starts, ring, ring)
    translated = graph.has_translations and rates is None
    root = 0 if graph.n_vertices is None else None
    sampler = growing_tree_sampler(
        graph, model.name, move, model.n, root, translated=translated, labelled=True
    )
    advice = "a smaller n" if youngest else "no steps, thin or start, which needs no burn-in"
    return dataclasses.replace(
        sampler.with_schedule(steps=model.steps, thin=model.thin), advice=advice
    )


def _stationary_pioneer(
    model: EraseOldest, graph: Graph, walked: Graph, rates: np.ndarray | None
) -> Sampler:
    """The law to which erasing the oldest edge settles."""
    root = 0 if graph.n_vertices is None else None
    move = WalkGrowth(walk_on(walked, rates), NONE if root is None else root, PIONEER)
    if rates is not None:
        assert isinstance(walked, SparseGraph)
        is_reversible = model.transitions is None
        law = np.bincount(walked.tails, rates) if is_reversible else stationary_law(walked, rates)
        move = move._replace(stationary=cumulative_probabilities(law))
    sampler = direct_sampler(graph, "pioneer", move, model.n, root, labelled=True)
    return dataclasses.replace(sampler, stall=TRAPS * move.walk.weighted)


def leaf_weighted_sampler(
    model: LeafWeighted, graph: Graph, kernel: str | None = None, *, by_hand: bool = False
) -> Sampler:
    """Botet and Jullien's own chain if the user counts its steps, and otherwise `ports`."""
    [root] = graph.labels(start_vertices_for(graph, 1, root_of(graph, model.root) or 0))
    if model.n > 1 and takes_ports(model, graph, kernel, by_hand):
        chain = uniform_sampler(Uniform(model.n, root, "ports"), graph)
        chain = chain.with_program(move=UntilLeaf(chain.program.move))
        return chain.with_schedule(annealed=None) if isinstance(chain.schedule, Piloted) else chain
    sampler = uniform_sampler(Uniform(model.n, root, "walk", model.steps, model.thin), graph)
    if model.n == 1:
        return sampler
    sampler = sampler.with_program(move=sampler.program.move._replace(draws_leaves=True))
    return dataclasses.replace(sampler, kernel=model.name, advice="a 2-connected graph")
