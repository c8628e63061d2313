"""Listing subtrees, and counting forests, lattice trees and spanning trees with given degrees."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gpusubtree.counting.deletion_contraction import forest_counts
from gpusubtree.counting.lattice_trees import count_through_a_site
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.listing import each_subtree
from gpusubtree.counting.region import region_of
from gpusubtree.errors import (
    InputError,
    TooLargeError,
    real_number,
    refusing,
    require_kind,
    whole_number,
)
from gpusubtree.exact.subtree import tree_of
from gpusubtree.graphs import InfiniteLattice, root_of
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.progress import showing
from gpusubtree.samplers.capacity import require_finite
from gpusubtree.trees import Tree

_SMALL = Limits(edges=2**12)


def subtrees(graph: Any, n: int, root: Any = None) -> Iterator[Tree]:
    """List every subtree of a size, lazily.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.
    n
        The number of vertices.
    root
        A vertex that the trees must contain. On an infinite graph, the origin by default.

    Returns
    -------
    iterator of Tree
        Each comes once.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 3.

    Examples
    --------
    >>> sum(1 for _ in gs.exact.subtrees("grid:3", 4))
    48
    """
    ambient = as_graph(graph)
    listing = each_subtree(ambient, whole_number("n", n, 1), root_of(ambient, root))
    return (tree_of(ambient, rows) for rows in listing)


def lattice_trees(
    dimension: int,
    up_to: int,
    *,
    max_trees: float = 1e11,
    threads: int | None = None,
    progress: bool | None = None,
) -> list[int]:
    """Count the trees of Z^d up to translation.

    Parameters
    ----------
    dimension
        The d.
    up_to
        The last number of vertices.
    max_trees
        How many trees an enumeration may step through.
    threads
        How many CPU threads to use. By default, one for each core.
    progress
        Whether to show bars and notes on standard error. By default, on a terminal.

    Returns
    -------
    list of int
        For the sizes 1, 2, ..., `up_to`.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 5.1.

    Examples
    --------
    >>> gs.exact.lattice_trees(2, up_to=7)
    [1, 2, 6, 22, 87, 364, 1574]
    """
    sizes = range(1, whole_number("up_to", up_to, 1) + 1)
    limits = Limits(visits=int(real_number("max_trees", max_trees, least=1)), threads=threads)
    cure = "Lower up_to, or estimate the count with gs.estimate_count."
    with showing(progress), refusing("These trees cannot be counted exactly", cure):
        rooted = count_through_a_site(InfiniteLattice(dimension), sizes, limits)
    return [count // n for n, count in zip(sizes, rooted, strict=True)]


def forests(graph: Any, roots: Iterable[Any]) -> dict[tuple[int, ...], int]:
    """Count the forests that have one tree for each root, and need not span.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.
    roots
        The labels of distinct vertices.

    Returns
    -------
    dict of tuple to int
        From the trees' numbers of vertices, in the order of the roots, to the number of forests.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 3.

    Examples
    --------
    >>> sorted(gs.exact.forests("path:3", roots=[0, 2]).items())
    [((1, 1), 1), ((1, 2), 1), ((2, 1), 1)]
    """
    ambient = as_graph(graph)
    require_finite(ambient, "forests")
    require_kind("roots", roots, Iterable, "a list of vertices")
    vertices = [ambient.vertex(root) for root in roots]
    if not vertices or len(set(vertices)) < len(vertices):
        raise InputError("The roots must be one or more distinct vertices.")
    with refusing("These forests cannot be counted", "Use a smaller graph, or fewer roots."):
        counts = forest_counts(region_of(ambient, None, None, _SMALL), vertices, _SMALL)
    return dict(sorted(counts.items()))


def spanning_trees_with_degrees(graph: Any, degrees: Mapping[Any, int] | Iterable[int]) -> int:
    """Count the spanning trees that give each vertex its degree.

    It takes off the lowest leaf again and again, as Prüfer's code does, so degrees are all that is
    left of the past. The problem is NP-hard, and this is for small graphs.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.
    degrees
        By label, or as a list in the order of the vertices.

    Returns
    -------
    int
        Their number.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 1.2.

    Examples
    --------
    >>> gs.exact.spanning_trees_with_degrees("complete:5", [3, 2, 1, 1, 1])
    3
    """
    ambient = as_graph(graph)
    order = require_finite(ambient, "spanning_trees_with_degrees")
    given = (
        {ambient.vertex(label): degree for label, degree in degrees.items()}
        if isinstance(degrees, Mapping)
        else dict(enumerate(degrees))
    )
    if len(given) != order:
        raise InputError(f"{ambient.name} has {order:,} vertices. Give a degree for each of them.")
    wanted = tuple(whole_number("A degree", given[vertex], 0) for vertex in range(order))
    if sum(wanted) != 2 * order - 2 or (order > 1 and 0 in wanted):
        return 0
    ways = Counter([wanted])
    for edges_left in range(order - 1, 0, -1):
        if len(ways) * order > _SMALL.states * 16:
            raise TooLargeError("There are too many partial trees to count. Use a smaller graph.")
        fewer: Counter[tuple[int, ...]] = Counter()
        for lacking, count in ways.items():
            leaf = lacking.index(1)
            for head, _ in ambient.arcs(leaf):
                if lacking[head] > (edges_left > 1):
                    fewer[tuple(d - (v in (leaf, head)) for v, d in enumerate(lacking))] += count
        ways = fewer
    return ways.total()
