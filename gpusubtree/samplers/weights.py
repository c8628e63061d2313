"""A model's weights or transitions, in the form that replica code reads."""

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.graphs.explicit import explicit
from gpusubtree.models.transitions import arc_rates
from gpusubtree.models.walking import Walking
from gpusubtree.models.weights import LAWS, Weighable
from gpusubtree.replica.core.probabilities import CERTAIN, as_fixed_point
from gpusubtree.replica.geometry.topology import topology_of
from gpusubtree.replica.geometry.walks import Walk
from gpusubtree.samplers.capacity import require_finite

TRAPS = (
    "Its walk may be trapped behind edges far lighter than their neighbours. Narrow the weights."
)


def given_weights(model: Weighable, graph: Graph) -> tuple[SparseGraph, np.ndarray]:
    """The graph written out, and a weight for each of its arcs."""
    if not isinstance(model.weights, tuple):
        if not isinstance(graph, SparseGraph) or graph.weights is None:
            raise InputError(
                f"{graph.name} has no weights {model.weights!r}. Read it with gs.graph(..., "
                "weights=NAME), or give a mapping from edges to weights."
            )
        return graph, graph.weights
    require_finite(graph, "A mapping of weights")
    rows = explicit(graph)
    weights = np.zeros(len(rows.heads))
    for tail, head, *copy, weight in model.weights:
        a, b = graph.vertex(tail), graph.vertex(head)
        if not (parallel := rows.multiplicity(a, b)) or (copy and copy[0] not in range(parallel)):
            raise InputError(f"The edge {(tail, head, *copy)!r} of weights is not in {graph.name}.")
        for first in (_first_arc(rows, a, b), _first_arc(rows, b, a)):
            weights[first + np.array(copy or range(parallel))] = weight
    if not weights.all():
        a, b = graph.labels(np.array([rows.tails, rows.heads])[:, weights.argmin()])
        raise InputError(f"weights has nothing for the edge from {a!r} to {b!r}. Give every edge.")
    return rows, weights


def _first_arc(graph: SparseGraph, tail: int, head: int) -> int:
    first, last = graph.offsets[tail : tail + 2]
    return int(first + np.searchsorted(graph.heads[first:last], head))


def walk_rates(model: Walking, graph: Graph) -> tuple[Graph, np.ndarray | None]:
    """The graph to walk on, and unless the walk is simple, the rate of each of its arcs."""
    if model.weights in LAWS:
        raise InputError(f"{model.name} takes given weights, not a law. Leave weights unset.")
    if model.transitions is not None:
        require_finite(graph, "A transition matrix")
        rates, rows = arc_rates(graph, model.transitions), explicit(graph)
        arcs = zip(rows.tails.tolist(), rows.heads.tolist(), strict=True)
        return rows, np.array([rates[arc] / rows.multiplicity(*arc) for arc in arcs], float)
    if model.weights is not None or graph.edge_weights() is not None:
        return given_weights(model, graph)
    return graph, None


def walk_on(graph: Graph, rates: np.ndarray | None = None) -> Walk:
    if rates is None or not len(rates):
        return Walk(topology_of(graph), graph.is_regular, False, np.zeros(1, np.int64))
    assert isinstance(graph, SparseGraph)
    tails, rates = graph.tails, rates / rates.max()
    sums = cumulative_by_row(rates / np.bincount(tails, rates)[tails], graph.offsets)
    return Walk(topology_of(graph), False, True, sums)


def cumulative_by_row(probabilities: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    shares = as_fixed_point(probabilities)
    sums = np.cumsum(shares)  # which wraps round, but differences within a row are right
    sums -= (sums - shares)[np.repeat(offsets[:-1], np.diff(offsets))]
    return np.minimum(sums, CERTAIN)


def time_reversed(graph: SparseGraph, rates: np.ndarray) -> np.ndarray:
    """The rates of the reversed walk: for each arc, the stationary flow along its reverse."""
    flows = stationary_law(graph, rates)[graph.tails] * (
        rates / np.bincount(graph.tails, rates)[graph.tails]
    )
    return np.asarray(flows[graph.reverse_arcs()])


def stationary_law(graph: SparseGraph, rates: np.ndarray) -> np.ndarray:
    """The stationary law of the walk on a connected graph, up to a factor."""
    from scipy.sparse import csr_matrix, identity
    from scipy.sparse.linalg import spsolve

    order, tails = graph.n_vertices, graph.tails
    probabilities = rates / np.bincount(tails, rates)[tails]
    balance = (
        identity(order) - csr_matrix((probabilities, (graph.heads, tails)), (order, order))
    ).tocsc()
    return np.append(1, spsolve(balance[1:, 1:], -balance[1:, 0].toarray().ravel()))
