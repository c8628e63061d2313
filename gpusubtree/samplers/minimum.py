"""Setting up the minimum-weight subtree, which is found on the host."""

import dataclasses

import numpy as np

from gpusubtree.counting.listing import Rows
from gpusubtree.counting.minimum import lightest_subtree
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph, SparseGraph, root_of
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.lightest import MinimumSubtree
from gpusubtree.models.uniform import Uniform
from gpusubtree.models.weights import LAWS
from gpusubtree.samplers.capacity import require_finite, start_vertices_for
from gpusubtree.samplers.sampler import HostStep, Sampler
from gpusubtree.samplers.uniform.auto import uniform_sampler
from gpusubtree.samplers.weights import given_weights

MOST_EDGES = 1000


def minimum_sampler(model: MinimumSubtree, graph: Graph) -> Sampler:
    require_finite(graph, model.name)
    if (graph.n_edges or 0) > MOST_EDGES:
        raise TooLargeError(
            f"The minimum subtree is NP-hard, and is limited to graphs of {MOST_EDGES:,} edges; "
            f"{graph.name} has {graph.n_edges:,}. Use a smaller graph, or prim."
        )
    root = root_of(graph, model.root)
    start_vertices_for(graph, model.n, root)
    lone = uniform_sampler(Uniform(1, model.root), graph)  # the device has no part in it
    if model.n == 1:
        return lone
    if model.weights in LAWS:
        rows = explicit(graph)

        def solve(_: Rows, rng: np.random.Generator) -> Rows:
            return lightest_subtree(rows, _random_weights(rows, model.weights, rng), model.n, root)
    else:
        tree = lightest_subtree(*given_weights(model, graph), model.n, root)

        def solve(_: Rows, rng: np.random.Generator) -> Rows:
            return tree

    return dataclasses.replace(
        lone.with_output(host_step=HostStep(model.n, solve)), kernel=model.name
    )


def _random_weights(graph: SparseGraph, law: str, rng: np.random.Generator) -> np.ndarray:
    weights = rng.random(len(graph.heads))
    weights = np.where(graph.tails < graph.heads, weights, weights[graph.reverse_arcs()])
    return (
        weights
        if law == "uniform"
        else (-np.log1p(-weights)) ** (1 if law == "exponential" else -5)
    )
