"""Counts in closed form: complete graphs, paths, cycles and the infinite M-ary tree."""

from math import comb, log2

from gpusubtree.counting.limits import Limits
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import BoxLattice, CompleteGraph, Graph, InfiniteTree

_MOST_BITS = 2**25  # of one count
_COST_EXPONENT = 1.6  # that of Karatsuba's multiplication, which Python uses


def has_formula(graph: Graph) -> bool:
    return isinstance(graph, CompleteGraph | InfiniteTree) or graph.dimension == 1


def count_by_formula(
    graph: Graph, root: int | None, sizes: range, limits: Limits, sets: bool = False
) -> list[int]:
    bits = 0 if graph.dimension else sizes[-1] * log2(3 * graph.max_degree + 1)
    limits.require_memory(len(sizes) * (40 + bits / 8), "the counts")
    if len(sizes) * bits**_COST_EXPONENT > _MOST_BITS**_COST_EXPONENT:
        raise TooLargeError(f"counts of up to {bits / log2(10):,.0f} digits would take too long")
    return [_count(graph, root, n, sets) for n in sizes]


def intervals(line: BoxLattice, root: int | None, n: int) -> range:
    """The lower ends of the trees of a path or a cycle; on a cycle, modulo its length."""
    order = line.n_vertices
    if line.periodic:
        return range(order) if root is None else range(root - n + 1, root + 1)
    if root is None:
        return range(order - n + 1)
    return range(max(0, root - n + 1), min(root, order - n) + 1)


def _count(graph: Graph, root: int | None, n: int, sets: bool) -> int:
    if isinstance(graph, InfiniteTree):  # Fuss-Catalan numbers
        return comb(graph.arity * n, n - 1) // n
    if sets and n == graph.n_vertices:
        return 1
    if isinstance(graph, BoxLattice):
        return len(intervals(graph, root, n)) if n <= graph.n_vertices else 0
    assert isinstance(graph, CompleteGraph)
    order = graph.n_vertices
    vertex_sets = comb(order, n) if root is None else comb(order - 1, n - 1)
    return vertex_sets if sets else int(vertex_sets * n ** max(0, n - 2))
