"""Setting up the samplers that work from exact counts."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from gpusubtree.counting.formulas import intervals
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.listing import Rows, each_subtree
from gpusubtree.counting.polynomial import subtree_counts
from gpusubtree.counting.region import region_of
from gpusubtree.counting.walk_tables import boltzmann_walk, counted_tree, uniform_walk
from gpusubtree.errors import TooLargeError, refusing
from gpusubtree.graphs import BoxLattice, CompleteGraph, Graph, InfiniteTree, root_of
from gpusubtree.graphs.tilings import covering_lattice
from gpusubtree.models.counted import Boltzmann
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.probabilities import CERTAIN, cumulative_probabilities
from gpusubtree.replica.direct.interval import Interval
from gpusubtree.replica.direct.listed import Listed
from gpusubtree.replica.direct.plane_tree import PlaneTree
from gpusubtree.samplers.capacity import require_finite, require_slots
from gpusubtree.samplers.direct import conditioned_sampler, direct_sampler
from gpusubtree.samplers.sampler import Sampler

_LISTED_VERTICES = 2**24  # over all the trees of a list


def exact_uniform(
    graph: Graph, n: int, root: int | None, limits: Limits, *, lists: bool
) -> Sampler:
    """An exact sampler of uniform trees.

    `lists` allows a list of all the trees as a last resort, which is slow to make.
    """
    translated, move = False, _simple_case(graph, n, root)
    if move is None:
        translated = graph.has_translations
        move = _from_counts(graph, n, 0 if translated else root, limits, lists)
    if graph.n_vertices is None:
        root = root or 0
    return direct_sampler(graph, "exact", move, n, root, translated=translated)


def _simple_case(graph: Graph, n: int, root: int | None) -> Any:
    if isinstance(graph, CompleteGraph | InfiniteTree):
        return plane_tree(root, n)
    if isinstance(graph, BoxLattice) and graph.dimension == 1:
        lower_ends = intervals(graph, root, n)
        return Interval(NONE if root is None else root, lower_ends.start, len(lower_ends))
    return None


def plane_tree(root: int | None, smallest: int, size_probabilities: Any = (CERTAIN,)) -> PlaneTree:
    sizes = smallest, len(size_probabilities), np.array(size_probabilities, np.int64)
    return PlaneTree(NONE if root is None else root, *sizes, False, np.zeros(1, np.int32))


def _from_counts(graph: Graph, n: int, root: int | None, limits: Limits, lists: bool) -> Any:
    if graph.n_vertices is None:
        return _listed(graph, n, root, limits)
    try:
        region = region_of(graph, root, n, limits)
        return (counted_tree if region.is_forest else uniform_walk)(region, n, limits)
    except TooLargeError as refusal:
        if not lists:
            raise
        try:
            return _listed(graph, n, root, limits)
        except TooLargeError as other:
            raise TooLargeError(f"{refusal}, and {other}") from None


def _listed(graph: Graph, n: int, root: int | None, limits: Limits) -> Listed:
    most = _LISTED_VERTICES // n
    try:
        method = "auto" if covering_lattice(graph, n) else "enumeration"
        [count] = subtree_counts(graph, root, range(n, n + 1), limits._replace(visits=most), method)
    except TooLargeError:
        count = most + 1
    if count > most:
        raise TooLargeError(f"a list of them would pass the limit of {most:,} trees")
    return listed(each_subtree(graph, n, root), count, n)


def listed(trees: Iterable[Rows], count: int, n: int) -> Listed:
    rows = itertools.chain.from_iterable(trees)
    parent, vertex, copy = np.fromiter(rows, np.dtype((np.int64, 3)), count * n).T
    return Listed(count, parent.astype(np.int32), vertex.copy(), copy.astype(np.int32))


def boltzmann_sampler(model: Boltzmann, graph: Graph) -> Sampler:
    require_finite(graph, model.name)
    root, slots = root_of(graph, model.root) or 0, 0
    move: Any
    if isinstance(graph, CompleteGraph):
        probabilities = _sizes_on_complete(graph, model.x)
        move, slots = plane_tree(root, 1, probabilities), len(probabilities)
    else:
        with refusing(f"The trees of {graph.name} cannot be counted", "Use a smaller graph."):
            region = region_of(graph, root, None, Limits())
            move = (
                boltzmann_walk(region, model.x, Limits())
                if region.order > 1
                else plane_tree(root, 1)
            )
    work = max(10, (model.sizes or [1])[0])
    return conditioned_sampler(model, graph, root, lambda _: move, work=work, slots=slots)


def _sizes_on_complete(graph: CompleteGraph, x: float) -> np.ndarray:
    """The law of the size on a complete graph.

    There are C(N - 1, n - 1) n^(n - 2) trees of n vertices through the root.
    """
    require_slots(graph.n_vertices, "Use a smaller graph.")
    n = np.arange(1, graph.n_vertices)
    log_ratios = np.log(graph.n_vertices - n) + (n - 1) * np.log1p(1 / n) + math.log(x)
    log_weights = np.concatenate([[0], np.cumsum(log_ratios)])
    probabilities = cumulative_probabilities(np.exp(log_weights - log_weights.max()))
    return probabilities[: np.argmax(probabilities == CERTAIN) + 1]
