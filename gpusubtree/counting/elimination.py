"""Eliminating a graph's vertices one by one, by the star-mesh transform.

A pivot is the sum of the rates out of its vertex, and not a diagonal entry less what came before.
Nothing is subtracted, so every number keeps its relative precision, however far apart the weights.

Source: Grassmann, Taksar and Heyman (1985), on the elimination tree of Liu (1990).
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.counting.compiled import host_compiled
from gpusubtree.errors import InputError
from gpusubtree.graphs import SparseGraph
from gpusubtree.memory import free_host_memory, require_memory

_BYTES_PER_ENTRY = 96  # with the tables of a sampler


class Plan(NamedTuple):
    """The root's component, with vertices numbered by *rank*: the order in which they go."""

    vertices: np.ndarray
    """The vertices in the order of their elimination. The root is last."""
    offsets: np.ndarray
    heads: np.ndarray
    arcs: np.ndarray
    """The graph's number for each of these arcs."""
    star_sizes: np.ndarray
    """How many neighbours each vertex has left when it goes."""

    @property
    def work(self) -> float:
        return float(np.sum(self.star_sizes.astype(float) ** 2))


class Stars(NamedTuple):
    """The arcs of each vertex when it is eliminated.

    Its neighbours are `heads[offsets[v]:offsets[v + 1]]`, in order.
    """

    offsets: np.ndarray
    heads: np.ndarray
    outward: np.ndarray
    """The probability of a step to each neighbour."""
    inward: np.ndarray
    """The rate from each neighbour to the vertex."""
    pivots: np.ndarray
    """The total rate out of each vertex but the root. Their product weighs all spanning trees."""


def plan_elimination(graph: SparseGraph, root: int) -> Plan:
    from scipy.sparse import csgraph, identity, linalg

    others = np.flatnonzero(graph.components == graph.components[root])
    others = others[others != root]
    if len(others):  # SciPy has its minimum degree ordering only inside a factorisation
        pattern = csgraph.laplacian(graph.adjacency()[others][:, others]) + identity(len(others))
        rough = linalg.spilu(pattern.tocsc(), 1, 1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        others = others[np.argsort(rough.perm_c)]
    vertices, ranks = np.append(others, root), np.full(graph.n_vertices, -1, np.int32)
    ranks[vertices] = np.arange(len(vertices))
    tails, heads = ranks[graph.tails], ranks[graph.heads]
    arcs = np.lexsort((heads, tails))[np.count_nonzero(tails < 0) :]
    offsets, heads = np.searchsorted(tails[arcs], np.arange(len(vertices) + 1)), heads[arcs]
    sizes = np.zeros(len(vertices), np.int64)
    _trace_fill(offsets, heads, sizes, heads[:0])
    return Plan(vertices, offsets, heads, arcs, sizes)


def bytes_for(plan: Plan) -> int:
    return _BYTES_PER_ENTRY * int(plan.star_sizes.sum())


def balanced(rates: np.ndarray) -> tuple[np.ndarray, int]:
    """The rates scaled to about 1, so that products stay in range; and the power of 2 taken out."""
    exponents = np.frexp([rates.min(), rates.max()] if len(rates) else [1])[1]
    return np.ldexp(rates, -(power := int(exponents.mean()))), power


def eliminate(plan: Plan, graph: SparseGraph, rates: np.ndarray) -> Stars:
    """Eliminate the vertices in the plan's order. `rates` has one for each of the graph's arcs."""
    what = f"Eliminating the vertices of {graph.name}"
    require_memory(bytes_for(plan), free_host_memory(), what=what, cure="Use a smaller graph.")
    offsets = np.append(0, np.cumsum(plan.star_sizes))
    heads = np.empty(offsets[-1], np.int32)
    _trace_fill(plan.offsets, plan.heads, offsets[:-1].copy(), heads)
    own = plan.offsets, plan.heads, rates[plan.arcs], rates[graph.reverse_arcs()][plan.arcs]
    outward, inward, pivots = _factorise(*own, offsets, heads)
    if not np.all((pivots > 1e-290) & (pivots < np.inf)):
        raise InputError(
            f"The weights of {graph.name} span more than floating point can. Narrow them."
        )
    return Stars(offsets, heads, outward, inward, pivots)


@host_compiled
def _trace_fill(
    offsets: np.ndarray, heads: np.ndarray, ends: np.ndarray, stars: np.ndarray
) -> None:
    """Move `ends` past each star's neighbours, and write them in `stars` if that has any length.

    A vertex is in the stars on the elimination tree's paths up to it from its lower neighbours.
    """
    parent, last_seen = np.full(len(ends), -1, np.int32), np.full(len(ends), -1, np.int32)
    for vertex in range(len(ends)):
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            lower = heads[arc]
            while lower < vertex and last_seen[lower] != vertex:
                last_seen[lower] = vertex
                if len(stars):
                    stars[ends[lower]] = vertex
                ends[lower] += 1
                if parent[lower] < 0:
                    parent[lower] = vertex
                lower = parent[lower]


@host_compiled
def _factorise(
    arc_offsets: np.ndarray,
    arc_heads: np.ndarray,
    rates: np.ndarray,
    reverse_rates: np.ndarray,
    offsets: np.ndarray,
    heads: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Work out the rates of every star.

    Each vertex gathers what the earlier stars that hold it have added to its own arcs.
    """
    order = len(offsets) - 1
    outward, inward, pivots = np.zeros(len(heads)), np.zeros(len(heads)), np.zeros(order - 1)
    out_to, in_from = np.zeros(order), np.zeros(order)
    # An earlier star waits in a list at its next neighbour, which `cursor` points to.
    first, following, cursor = np.full(order, -1), np.full(order, -1), offsets.copy()
    for vertex in range(order - 1):
        for arc in range(arc_offsets[vertex], arc_offsets[vertex + 1]):
            out_to[arc_heads[arc]] += rates[arc]
            in_from[arc_heads[arc]] += reverse_rates[arc]
        star = first[vertex]
        while star >= 0:
            own, waiting = cursor[star], following[star]
            rate_in, step_out = inward[own], outward[own]
            for entry in range(np.uintp(own + 1), np.uintp(offsets[star + 1])):
                head = np.uintp(heads[entry])
                out_to[head] += rate_in * outward[entry]
                in_from[head] += inward[entry] * step_out
            cursor[star] += 1
            if cursor[star] < offsets[star + 1]:
                following[star], first[heads[own + 1]] = first[heads[own + 1]], star
            star = waiting
        for entry in range(offsets[vertex], offsets[vertex + 1]):
            pivots[vertex] += out_to[heads[entry]]
        for entry in range(offsets[vertex], offsets[vertex + 1]):
            head = heads[entry]
            outward[entry] = out_to[head] / max(pivots[vertex], 1e-300)
            inward[entry], out_to[head], in_from[head] = in_from[head], 0, 0
        following[vertex], first[heads[offsets[vertex]]] = first[heads[offsets[vertex]]], vertex
    return outward, inward, pivots
