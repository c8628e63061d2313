"""The number of subtrees of each size, by the method that suits the graph."""

from collections.abc import Callable

from gpusubtree.counting.completions import count_by_frontier
from gpusubtree.counting.deletion_contraction import count_by_deletion_contraction
from gpusubtree.counting.determinants import count_by_determinants
from gpusubtree.counting.enumeration import count_by_enumeration
from gpusubtree.counting.forests import count_in_forest
from gpusubtree.counting.formulas import count_by_formula, has_formula
from gpusubtree.counting.lattice_trees import count_through_a_site
from gpusubtree.counting.limits import CHEAP, Limits
from gpusubtree.counting.region import Region, region_of
from gpusubtree.errors import InputError, TooLargeError
from gpusubtree.graphs import Graph
from gpusubtree.graphs.tilings import covering_lattice

Method = Callable[[Region, range, Limits], list[int]]
"""A function that counts trees of sizes from 2 up, in a region that has room for the largest."""

METHODS: dict[str, Method] = {
    "frontier": count_by_frontier,
    "enumeration": count_by_enumeration,
    "determinants": count_by_determinants,
    "deletion-contraction": count_by_deletion_contraction,
}


def subtree_counts(
    graph: Graph, root: int | None, sizes: range, limits: Limits, method: str = "auto"
) -> list[int]:
    """The number of subtrees of each size.

    On an infinite graph the root is by default the origin.
    """
    if method != "auto" and method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose from auto, {', '.join(METHODS)}.")
    if graph.n_vertices is None:
        root = root or 0
    elif sizes[0] > graph.n_vertices:
        return [0] * len(sizes)
    if method == "auto" and has_formula(graph):
        return count_by_formula(graph, root, sizes, limits)
    limits.require_memory(64 * len(sizes), "the counts")
    if method == "auto" and graph.has_translations:
        return _up_to_translation(graph, root, sizes, limits)
    return _in_region(region_of(graph, root, sizes[-1], limits), sizes, limits, method)


def _up_to_translation(graph: Graph, root: int | None, sizes: range, limits: Limits) -> list[int]:
    """The counts on a graph with translations.

    Every vertex lies in as many trees, so a ball round one will do.
    """
    if lattice := covering_lattice(graph, sizes[-1]):
        rooted = count_through_a_site(lattice, sizes, limits)
    else:
        rooted = _in_region(region_of(graph, 0, sizes[-1], limits), sizes, limits, "auto")
    if root is not None or graph.n_vertices is None:
        return rooted
    return [count * graph.n_vertices // n for n, count in zip(sizes, rooted, strict=True)]


def _in_region(region: Region, sizes: range, limits: Limits, method: str) -> list[int]:
    counts = {1: 1 if region.rooted else region.order}
    proper = range(max(2, sizes[0]), min(sizes[-1], region.order) + 1)
    if proper and len(region.edges):
        found = METHODS.get(method, _first_that_fits)(region, proper, limits)
        counts.update(zip(proper, found, strict=True))
    return [counts.get(size, 0) for size in sizes]


def _first_that_fits(region: Region, sizes: range, limits: Limits) -> list[int]:
    """The counts by the first method that does not refuse.

    Methods refuse early, so try those that may be quick on a small allowance first.
    """
    if region.is_forest:
        return count_in_forest(region, sizes, limits)
    cheap = limits._replace(visits=min(limits.visits, CHEAP.visits), states=CHEAP.states)
    attempts: list[tuple[Method, Limits]] = []
    if len(sizes) == 1 or sizes[-1] < region.order:
        attempts = [(count_by_determinants, cheap), (count_by_enumeration, cheap)]
    attempts += [(count_by_frontier, limits), (count_by_enumeration, limits)]
    refusals = {}
    for method, allowance in [*attempts, (count_by_determinants, limits)]:
        try:
            return method(region, sizes, allowance)
        except TooLargeError as refusal:
            refusals[method] = str(refusal)
    raise TooLargeError(f"{refusals[count_by_frontier]}, and {refusals[count_by_enumeration]}")
