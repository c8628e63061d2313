"""Laws that weigh a tree by its size, its leaves or its degrees."""

import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import Any

from gpusubtree.counting.limits import Limits
from gpusubtree.counting.polynomial import subtree_counts
from gpusubtree.errors import InputError, refusing
from gpusubtree.exact.laws.arguments import NEVER, few, lacks, maybe_rooted, rooted
from gpusubtree.exact.matrices import exactly
from gpusubtree.exact.subtree import all_subtrees
from gpusubtree.graphs import CompleteGraph, Graph
from gpusubtree.models.counted import child_counts
from gpusubtree.models.rates import SIZE_KERNELS, Rates, kernel_named, size_factor
from gpusubtree.samplers.capacity import require_finite


@lru_cache(maxsize=8)
def _counts(graph: Graph, root: int | None, sizes: range) -> dict[int, int]:
    with refusing("This law needs a count that is out of reach", "Use a smaller graph or tree."):
        return dict(zip(sizes, subtree_counts(graph, root, sizes, Limits()), strict=True))


def uniform(graph: Any, tree: Any, root: Any = None) -> Fraction:
    """The law of `~gpusubtree.models.Uniform`.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root
        As for the model.

    Returns
    -------
    Fraction
        One over the number of subtrees of its size.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 3.

    Examples
    --------
    >>> gs.exact.laws.uniform("grid:2x3", [((0, 0), (0, 1))])
    Fraction(1, 7)
    """
    ambient, t, r = maybe_rooted(graph, tree, root)
    return (
        NEVER
        if lacks(t, r)
        else Fraction(1, _counts(ambient, r, range(t.size, t.size + 1))[t.size])
    )


def boltzmann(graph: Any, tree: Any, x: Any, root: Any = None) -> Fraction:
    """The law of `~gpusubtree.models.Boltzmann`: a weight x for each edge.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    x, root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 3.1.

    Examples
    --------
    >>> gs.exact.laws.boltzmann("path:3", [(0, 1)], x=2)
    Fraction(2, 7)
    """
    ambient, t, r = rooted(graph, tree, root)
    weight = exactly("x", x, above=0)
    counts = _counts(ambient, r, range(1, require_finite(ambient, "boltzmann") + 1))
    total = sum(count * weight**size for size, count in counts.items())
    return NEVER if lacks(t, r) else weight**t.size / total


def variable_size(
    graph: Any, tree: Any, p: Any, r: Any, sizes: Any = None, root: Any = None, kernel: str = "edge"
) -> Fraction:
    """The stationary law of `~gpusubtree.models.VariableSize`.

    With the kernel ``edge`` and a root, on a tree, it is also that of
    `~gpusubtree.models.CoupledSubtree`.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    p, r, sizes, root
        As for the model.
    kernel
        ``edge`` (D), ``local`` (E) or ``local-simple``.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 6.2 and 6.3.

    Examples
    --------
    >>> gs.exact.laws.variable_size("path:3", [(0, 1)], p=0.25, r=0.5, root=0)
    Fraction(2, 7)
    """
    ambient, t, pinned = maybe_rooted(graph, tree, root)
    kernel, rates = (
        kernel_named(kernel, SIZE_KERNELS),
        Rates(p, r, sizes).within(ambient.n_vertices),
    )
    weights = {rates.window[0]: Fraction(1)}
    counts = _counts(ambient, pinned, rates.window)
    for size in rates.window[1:]:
        odds = exactly("p", rates.add(size - 1)) / exactly("r", rates.remove(size))
        weights[size] = weights[size - 1] * odds * size_factor(kernel, size, pinned is not None)
    total = sum(count * weights[size] for size, count in counts.items())
    return NEVER if lacks(t, pinned) else weights.get(t.size, NEVER) / total


def leaf_weighted(graph: Any, tree: Any, root: Any = None) -> Fraction:
    """The law of `~gpusubtree.models.LeafWeighted`: in proportion to its leaves, the root apart.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability, among those of its size.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 5.3.

    Examples
    --------
    >>> gs.exact.laws.leaf_weighted("path:5", [(1, 2), (2, 3)], root=2)
    Fraction(1, 2)
    """
    ambient, t, r = rooted(graph, tree, root)
    if lacks(t, r) or t.size == 1:
        return Fraction(not lacks(t, r))
    return Fraction(len(t.leaves(r)), _all_leaves(ambient, t.size, r))


@lru_cache(maxsize=8)
def _all_leaves(graph: Graph, n: int, root: int) -> int:
    return sum(len(tree.leaves(root)) for tree in few(all_subtrees(graph, n, root)))


def given_degrees(graph: Any, tree: Any, counts: Any, root: Any = None) -> Fraction:
    """The law of `~gpusubtree.models.GivenDegrees` with ``counts``, on a complete graph.

    Parameters
    ----------
    graph
        Anything that `gpusubtree.graph` takes.
    tree
        A `~gpusubtree.Tree`, a NetworkX graph, or a list of edges.
    counts, root
        As for the model.

    Returns
    -------
    Fraction
        The tree's probability.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 1.2.

    Examples
    --------
    >>> gs.exact.laws.given_degrees("complete:4", [(0, 1), (0, 2)], counts=[2, 0, 1])
    Fraction(1, 3)
    """
    ambient, t, r = rooted(graph, tree, root)
    wanted = Counter(dict(enumerate(child_counts(counts))))
    if not isinstance(ambient, CompleteGraph):
        raise InputError(f"This law needs a complete graph. Use complete:{wanted.total()}.")
    if lacks(t, r):
        return NEVER
    children = Counter(parent for parent, _ in t.ways_up(r).values())
    if Counter(children[vertex] for vertex in t.vertices) != wanted:
        return NEVER
    symmetries = math.prod(math.factorial(m) * math.factorial(k) ** m for k, m in wanted.items())
    labellings = math.perm(ambient.n_vertices - 1, t.size - 1)
    return Fraction(symmetries, math.factorial(t.size - 1) * labellings)
