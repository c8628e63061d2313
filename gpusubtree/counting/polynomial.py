"""The number of subtrees, or of connected sets, of each size, by a method that suits the graph."""

import math
from functools import partial
from typing import NamedTuple

from gpusubtree.counting.completions import count_by_frontier
from gpusubtree.counting.connected_sets import sets_by_enumeration, sets_by_frontier
from gpusubtree.counting.deletion_contraction import count_by_deletion_contraction
from gpusubtree.counting.determinants import count_by_determinants
from gpusubtree.counting.enumeration import count_by_enumeration
from gpusubtree.counting.forests import count_in_forest
from gpusubtree.counting.formulas import count_by_formula, has_formula
from gpusubtree.counting.lattice_trees import count_through_a_site
from gpusubtree.counting.limits import CHEAP, Limits
from gpusubtree.counting.region import Method, Region, region_of
from gpusubtree.errors import InputError, TooLargeError
from gpusubtree.graphs import BoxLattice, Graph, Tiling
from gpusubtree.graphs.tilings import covering_lattice

_HOPELESS_WIDTH = 24
_HOPELESS_SIZE = 100  # with so many vertices in the tree, and so many outside it


class Family(NamedTuple):
    """What is counted: subtrees, or connected sets."""

    methods: dict[str, Method]
    are_sets: bool = False


TREES = Family(
    {
        "frontier": count_by_frontier,
        "enumeration": count_by_enumeration,
        "determinants": count_by_determinants,
        "deletion-contraction": count_by_deletion_contraction,
    }
)
SETS = Family({"frontier": sets_by_frontier, "enumeration": sets_by_enumeration}, are_sets=True)


def subtree_counts(
    graph: Graph,
    root: int | None,
    sizes: range,
    limits: Limits,
    method: str = "auto",
    family: Family = TREES,
) -> list[int]:
    """The number of subtrees, or of connected sets, of each size.

    On an infinite graph the root is by default the origin.
    """
    if method != "auto" and str(method) not in family.methods:
        known = ", ".join(family.methods)
        raise InputError(f"There is no method {method!r}. Choose from auto, {known}.")
    if graph.n_vertices is None:
        root = root or 0
    elif sizes[0] > graph.n_vertices:
        return [0] * len(sizes)
    if method == "auto" and has_formula(graph):
        return count_by_formula(graph, root, sizes, limits, family.are_sets)
    if method == "auto":
        _refuse_a_wide_lattice(graph, sizes)
    limits.require_memory(64 * len(sizes), "the counts")
    if method == "auto" and graph.has_translations:
        return _up_to_translation(graph, root, sizes, limits, family)
    return _in_region(region_of(graph, root, sizes[-1], limits), sizes, limits, method, family)


def _refuse_a_wide_lattice(graph: Graph, sizes: range) -> None:
    """Refuse what every method would, but before millions of edges are listed."""
    if isinstance(graph, BoxLattice | Tiling) and graph.n_vertices:
        width = math.prod(sorted(graph.sides)[:-1])
        least, most = _HOPELESS_SIZE, graph.n_vertices - _HOPELESS_SIZE
        if width > _HOPELESS_WIDTH and max(least, sizes[0]) <= min(most, sizes[-1]):
            raise TooLargeError(
                f"its frontier has {width:,} vertices or more, and listing would take too long"
            )


def _up_to_translation(
    graph: Graph, root: int | None, sizes: range, limits: Limits, family: Family
) -> list[int]:
    """The counts on a graph with translations.

    Every vertex lies in as many trees, so a ball round one will do.
    """
    # A ring round a torus is one set, though it is as many trees as a line has places.
    if lattice := covering_lattice(graph, sizes[-1] + family.are_sets):
        rooted = count_through_a_site(lattice, sizes, limits, family.methods["enumeration"])
    else:
        rooted = _in_region(region_of(graph, 0, sizes[-1], limits), sizes, limits, "auto", family)
    if root is not None or graph.n_vertices is None:
        return rooted
    return [count * graph.n_vertices // n for n, count in zip(sizes, rooted, strict=True)]


def _in_region(
    region: Region, sizes: range, limits: Limits, method: str, family: Family
) -> list[int]:
    counts = {1: 1 if region.rooted else region.order}
    proper = range(max(2, sizes[0]), min(sizes[-1], region.order) + 1)
    if proper and len(region.edges):
        count = family.methods.get(method, partial(_first_that_fits, family.methods))
        counts.update(zip(proper, count(region, proper, limits), strict=True))
    return [counts.get(size, 0) for size in sizes]


def _first_that_fits(
    methods: dict[str, Method], region: Region, sizes: range, limits: Limits
) -> list[int]:
    """The counts by the first method that does not refuse.

    Methods refuse early, so try those that may be quick on a small allowance first.
    """
    if region.is_forest:
        return count_in_forest(region, sizes, limits)
    cheap = limits._replace(visits=min(limits.visits, CHEAP.visits), states=CHEAP.states)
    attempts = []
    if len(sizes) == 1 or sizes[-1] < region.order:
        attempts = [("determinants", cheap), ("enumeration", cheap)]
    attempts += [("frontier", limits), ("enumeration", limits), ("determinants", limits)]
    refusals = {}
    for name, allowance in (attempt for attempt in attempts if attempt[0] in methods):
        try:
            return methods[name](region, sizes, allowance)
        except TooLargeError as refusal:
            refusals[name] = str(refusal)
    raise TooLargeError(f"{refusals['frontier']}, and {refusals['enumeration']}")
