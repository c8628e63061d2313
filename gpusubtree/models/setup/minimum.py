"""The minimum-weight subtree with n vertices, by SciPy's integer programming."""

import dataclasses
import itertools
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gpusubtree.counting.listing import Rows
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph, SparseGraph, root_of
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.lightest import MinimumSubtree
from gpusubtree.models.room import home_vertices, require_finite
from gpusubtree.models.sampler import HostStep, Sampler
from gpusubtree.models.setup.weights import given_weights
from gpusubtree.models.uniform import Uniform
from gpusubtree.models.weights import LAWS

MOST_EDGES = 1000

_TYPICAL_COST = 1e4  # far above the solver's absolute tolerance


def minimum_sampler(model: MinimumSubtree, graph: Graph) -> Sampler:
    require_finite(graph, model.name)
    if (graph.n_edges or 0) > MOST_EDGES:
        raise TooLargeError(
            f"The minimum subtree is NP-hard, and is limited to graphs of {MOST_EDGES:,} edges; "
            f"{graph.name} has {graph.n_edges:,}. Use a smaller graph, or prim."
        )
    root = root_of(graph, model.root)
    home_vertices(graph, model.n, root)
    lone = Uniform(1, model.root).sampler(graph)  # the device has no part in it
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

    return dataclasses.replace(lone, kernel=model.name, host_step=HostStep(model.n, solve))


def _reverse_arcs(graph: SparseGraph) -> np.ndarray:
    return np.lexsort((graph.copies, graph.tails, graph.heads))


def _random_weights(graph: SparseGraph, law: str, rng: np.random.Generator) -> np.ndarray:
    weights = rng.random(len(graph.heads))
    weights = np.where(graph.tails < graph.heads, weights, weights[_reverse_arcs(graph)])
    return (
        weights
        if law == "uniform"
        else (-np.log1p(-weights)) ** (1 if law == "exponential" else -5)
    )


def lightest_subtree(graph: SparseGraph, weights: np.ndarray, n: int, root: int | None) -> Rows:
    """Choose arcs, vertices and one top, so that each other chosen vertex has one arc into it.

    What is not joined to the top then holds a cycle. Such sets are forbidden as they turn up.
    """
    order, arcs = graph.n_vertices, np.arange(len(graph.heads))
    into, out_of = (
        sparse.csr_array((np.ones(len(arcs)), (ends, arcs)), (order, len(arcs)))
        for ends in (graph.heads, graph.tails)
    )
    each_arc, each_vertex = sparse.eye_array(len(arcs), format="csr"), sparse.eye_array(order)
    ones = np.ones((1, order))
    equal = sparse.block_array(
        [[into, -each_vertex, each_vertex], [None, ones, None], [None, None, ones]]
    )
    no_top = sparse.csr_array((len(arcs), order))
    one_way = sparse.hstack([each_arc + each_arc[_reverse_arcs(graph)], -out_of.T, no_top])
    totals = [*[0] * order, n, 1]
    constraints = [LinearConstraint(equal, totals, totals), LinearConstraint(one_way, ub=0)]
    lower = np.zeros(len(arcs) + 2 * order)
    if root is not None:
        lower[len(arcs) + order + root] = 1
    scale = _TYPICAL_COST / np.sort(weights)[2 * n - 3]
    costs = np.concatenate([np.minimum(weights * scale, 1e18), np.zeros(2 * order)])
    while True:
        options = {"mip_rel_gap": 0}
        found = milp(
            costs, integrality=1, bounds=Bounds(lower, 1), constraints=constraints, options=options
        )
        taken, _, tops = np.split(found.x > 0.5, [len(arcs), len(arcs) + order])
        ends = graph.tails[taken], graph.heads[taken]
        chosen = sparse.csr_array((1.0 + graph.copies[taken], ends), (order, order))
        reached, parents = breadth_first_order(chosen, tops.argmax())
        if len(reached) == n:
            slots = {vertex: slot for slot, vertex in enumerate(reached.tolist())}
            rest = (
                (slots[parents[v]], v, int(chosen[parents[v], v]) - 1)
                for v in itertools.islice(slots, 1, None)
            )
            return [(-1, int(reached[0]), 0), *rest]
        constraints += _against_cycles(graph, chosen)


def _against_cycles(graph: SparseGraph, chosen: Any) -> list[LinearConstraint]:
    """A set that has the vertex v holds fewer arcs than vertices."""
    constraints, order = [], graph.n_vertices
    for connection in ("strong", "weak"):
        labels = connected_components(chosen, connection=connection)[1]
        for label in np.flatnonzero(np.bincount(labels) > 1):
            inside = labels == label
            own_arcs = inside[graph.tails] & inside[graph.heads]
            rows = np.tile(
                np.concatenate([own_arcs, -1.0 * inside, np.zeros(order)]), (inside.sum(), 1)
            )
            rows[np.arange(len(rows)), len(own_arcs) + np.flatnonzero(inside)] = 0
            constraints.append(LinearConstraint(sparse.csr_array(rows), ub=0))
    return constraints
