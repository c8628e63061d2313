"""A step of a random walk: along a uniform arc, or by a probability for each arc."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, inlined
from gpusubtree.replica.core.probabilities import first_above, random_fraction
from gpusubtree.replica.core.random import below
from gpusubtree.replica.geometry.topology import Topology, degree, follow


class Walk(NamedTuple):
    graph: Topology
    regular: bool
    weighted: bool
    probabilities: Row  # by arc, cumulative within each vertex


@inlined
def random_sparse_arc(walk: Walk, vertex: int, rng: Row) -> int:
    """The number of the arc that a walk takes, on a sparse graph."""
    graph = walk.graph
    if walk.weighted:
        first, last = graph.offsets[vertex], graph.offsets[vertex + 1] - 1
        return first_above(walk.probabilities, first, last, random_fraction(rng))
    if walk.regular:  # so that the draw does not wait for memory
        return vertex * graph.ports + below(rng, graph.ports)
    return graph.offsets[vertex] + below(rng, graph.offsets[vertex + 1] - graph.offsets[vertex])


@inlined
def walk_from(walk: Walk, vertex: int, rng: Row) -> tuple[int, int]:
    """The next vertex, and the copy of the edge to it."""
    if walk.weighted:
        port = random_sparse_arc(walk, vertex, rng) - walk.graph.offsets[vertex]
    else:
        port = below(rng, degree(walk.graph, vertex))
    return follow(walk.graph, vertex, port)
