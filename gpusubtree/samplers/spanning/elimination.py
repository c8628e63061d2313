"""Setting up spanning trees by elimination, for weights that would trap a walk."""

import numpy as np

from gpusubtree.counting.elimination import Plan, balanced, bytes_for, eliminate, plan_elimination
from gpusubtree.graphs import SparseGraph
from gpusubtree.memory import free_host_memory
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.scaled import MANTISSA_BITS
from gpusubtree.replica.direct.reinsertion import Arcs, Detours, Reinsertion, Steps
from gpusubtree.samplers.weights import cumulative_by_row

_TRAPPED = 500  # steps of the walk for each arc, from which elimination is the faster
_TREES_A_RUN = 1000  # that share the work on the host
_MOST_WORK, _LITTLE_WORK = 1e12, 1e9
_BIAS = 1100  # so that packed exponents are positive


def plan_if_trapped(graph: SparseGraph, rates: np.ndarray, root: int) -> Plan | None:
    """A plan, if Wilson's walks would be slower than it."""
    tolerable = _TRAPPED * len(rates)
    if not len(rates) or rates.min() == rates.max():
        return None
    rates, _ = balanced(rates)
    totals = np.bincount(graph.tails, rates, graph.n_vertices)
    if np.array_equal(rates, rates[graph.reverse_arcs()]):
        if rates.max() < _TRAPPED * rates.min():
            return None
        if (steps := np.sum(totals / _bottlenecks(graph, rates, root))) < tolerable:
            return None
        plan = plan_elimination(graph, root)
    elif (plan := plan_elimination(graph, root)).work < _LITTLE_WORK:
        # A drift may trap it however mild it is. These are the visits before each vertex escapes.
        steps = np.sum(totals[plan.vertices[:-1]] / eliminate(plan, graph, rates).pivots)
    else:
        return None
    is_faster = steps >= tolerable and plan.work < min(_TREES_A_RUN * steps, _MOST_WORK)
    return plan if is_faster and bytes_for(plan) < free_host_memory() else None


def _bottlenecks(graph: SparseGraph, weights: np.ndarray, root: int) -> np.ndarray:
    """The lightest edge on each vertex's heaviest way to the root; infinite if it has none."""
    from scipy.sparse import csgraph, csr_matrix

    lengths = csr_matrix((weights, (graph.tails, graph.heads)), (graph.n_vertices,) * 2).power(-1.0)
    heaviest = csgraph.minimum_spanning_tree(lengths)
    parents = csgraph.breadth_first_order(heaviest, root, directed=False)[1]
    above, below = np.where(parents < 0, root, parents), np.flatnonzero(parents >= 0)
    lightest = np.full(graph.n_vertices, np.inf)
    lightest[below] = 1 / np.ravel(lengths[below, above[below]]) if len(below) else 1
    while (above != root).any():
        lightest, above = np.minimum(lightest, lightest[above]), above[above]
    return lightest


def reinsertion(plan: Plan, graph: SparseGraph, rates: np.ndarray) -> Reinsertion:
    rates, _ = balanced(rates)
    stars, order = eliminate(plan, graph, rates), len(plan.vertices)
    centres = np.repeat(np.arange(order, dtype=np.int32), plan.star_sizes)
    by_head = np.argsort(stars.heads, kind="stable")
    detours = Detours(
        np.append(0, np.cumsum(np.bincount(stars.heads, minlength=order))),
        centres[by_head],
        _packed(stars.inward[by_head], _BIAS),
        _packed(stars.outward[by_head], _BIAS),
    )
    own = _packed(rates[plan.arcs], 2 * _BIAS)  # as in a detour's product
    arcs = Arcs(plan.offsets, plan.heads, graph.copies[plan.arcs], own)
    steps = Steps(stars.offsets, stars.heads, cumulative_by_row(stars.outward, stars.offsets))
    return Reinsertion(plan.vertices, arcs, detours, steps, *[PerReplica(order)] * 5)


def _packed(numbers: np.ndarray, bias: int) -> np.ndarray:
    fractions, exponents = np.frexp(numbers)
    mantissas = np.ldexp(fractions, MANTISSA_BITS).astype(np.int64)
    return (exponents.astype(np.int64) - 1 + bias << MANTISSA_BITS | mantissas) * (numbers > 0)
