"""The lightest subtree with n vertices, by integer programming with directed cuts.

The variables choose arcs, vertices and one top, so that each other chosen vertex has one arc into
it. Cuts then demand that a set of vertices is entered, or holds the top, as much as any of its
vertices is chosen. They are added as they fail.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from gpusubtree.counting.listing import Rows
from gpusubtree.graphs import SparseGraph

_TYPICAL_COST = 1e4  # far above the solver's absolute tolerance
_UNIT_FLOW = 10**6
_VIOLATION = 0.02


def lightest_subtree(graph: SparseGraph, weights: np.ndarray, n: int, root: int | None) -> Rows:
    """The subtree of n vertices, at least 2, of least weight. `weights` has one for each arc."""
    arcs, order = len(weights), graph.n_vertices
    scale = _TYPICAL_COST / np.sort(weights)[2 * n - 3]
    costs = np.concatenate([np.minimum(weights * scale, 1e18), np.zeros(2 * order)])
    lower = np.zeros(len(costs))
    if root is not None:
        lower[arcs + order + root] = 1
    constraints, whole = _constraints(graph, n, root is not None), False
    while True:  # cuts are found far more cheaply with fractions allowed, so those come first
        values = milp(
            costs,
            integrality=int(whole),
            bounds=Bounds(lower, 1),
            constraints=constraints,
            options={"mip_rel_gap": 0},
        ).x
        if cuts := _failed_cuts(graph, *np.split(values, [arcs, arcs + order])):
            constraints.append(LinearConstraint(sparse.csr_array(np.array(cuts)), lb=0))
        elif whole or np.allclose(values, values.round(), rtol=0, atol=1e-9):
            return _rows(graph, values[:arcs] > 0.5, int(values[arcs + order :].argmax()))
        else:
            whole = True


def _constraints(graph: SparseGraph, n: int, rooted: bool) -> list[LinearConstraint]:
    order, arcs = graph.n_vertices, len(graph.heads)
    each_arc, each_vertex = (sparse.eye_array(size, format="csr") for size in (arcs, order))
    into, ones = each_vertex[graph.heads].T, np.ones((1, order))
    sums = [[into, -each_vertex, each_vertex], [None, ones, None], [None, None, ones]]
    both_ways = each_arc + each_arc[graph.reverse_arcs()]
    one_way = [both_ways, -each_vertex[graph.tails], sparse.csr_array((arcs, order))]
    totals = [*[0] * order, n, 1]
    constraints = [
        LinearConstraint(sparse.block_array(sums), totals, totals),
        LinearConstraint(sparse.hstack(one_way), ub=0),
    ]
    if not rooted:  # the top is the lowest vertex, or every tree would be n solutions
        later = sparse.csr_array(np.triu(np.ones((order, order)), 1))
        lowest = sparse.hstack([sparse.csr_array((order, arcs)), each_vertex, later])
        constraints.append(LinearConstraint(lowest, ub=1))
    return constraints


def _failed_cuts(graph: SparseGraph, arcs: Any, chosen: Any, tops: Any) -> list[np.ndarray]:
    source, everyone = graph.n_vertices, np.arange(graph.n_vertices)
    ends = np.append(graph.tails, np.full(source, source)), np.append(graph.heads, everyone)
    capacities = np.rint(_UNIT_FLOW * np.append(arcs, tops).clip(0)).astype(np.int32)
    network = sparse.csr_array((capacities, ends), (source + 1, source + 1))
    network.eliminate_zeros()
    cuts, covered = [], chosen < _VIOLATION
    for vertex in np.argsort(-chosen).tolist():
        if covered[vertex]:
            continue
        flow = maximum_flow(network, source, vertex)
        if flow.flow_value >= _UNIT_FLOW * (chosen[vertex] - _VIOLATION):
            continue
        spare = (network - flow.flow) > 0
        inside = np.isin(everyone, breadth_first_order(spare.T, vertex, return_predecessors=False))
        entering = inside[graph.heads] & ~inside[graph.tails]
        cuts.append(np.concatenate([entering, -1.0 * (everyone == vertex), inside]))
        covered |= inside
    return cuts


def _rows(graph: SparseGraph, taken: np.ndarray, top: int) -> Rows:
    rows, tails = [(-1, top, 0)], graph.tails
    for slot, (_, vertex, _) in enumerate(rows):  # which grows
        for arc in np.flatnonzero(taken & (tails == vertex)):
            rows.append((slot, int(graph.heads[arc]), int(graph.copies[arc])))
    return rows
