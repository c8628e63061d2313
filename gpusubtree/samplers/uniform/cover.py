"""Setting up the kernel `cover`, and finding out cheaply whether it would keep enough."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.counting.limits import GIB, Limits
from gpusubtree.counting.region import region_of
from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.graphs.explicit import explicit
from gpusubtree.memory import free_host_memory, require_memory
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import tree_layout
from gpusubtree.replica.core.probabilities import cumulative_probabilities
from gpusubtree.replica.core.scaled import LARGEST_EXPONENT, unpacked
from gpusubtree.replica.core.streams import Purpose, StreamKey, stream_key
from gpusubtree.replica.direct.cover import Cover, Trials, run_trials
from gpusubtree.replica.geometry.cover_counts import CoverCounts, count_size
from gpusubtree.replica.state.growing_tree import growing_tree_layout
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Direct, Proposals

_FIRST_SIZE = 16
_PRODUCTS_PER_CELL = 2**10  # always allowed, since any sampler takes about as long to set up
_FIRST_ATTEMPTS, _ENOUGH_KEPT = 2**9, 16


@dataclass(frozen=True)
class Reach:
    """How far `cover` may go. These are fixed, so that every machine chooses alike."""

    limits: Limits
    products: float
    """The most products of two counts that making the tables may take."""
    least_share: float
    """The least share of attempts that must be kept."""


CHEAP_REACH = Reach(Limits(memory=2 * GIB, edges=2**23), products=2**30, least_share=2**-10)
FULL_REACH = Reach(Limits(), products=2**36, least_share=2**-20)


@dataclass(frozen=True)
class CountedCover:
    graph: Graph
    move: Cover
    root_weights: np.ndarray
    """The number of the cover's trees that are rooted at each vertex, over exp(`log_unit`)."""
    log_unit: float

    @property
    def log_count(self) -> float:
        return self.log_unit + math.log(self.root_weights.sum())

    def trials(
        self, backend: Backend, key: StreamKey, group: int, attempts: int, roots: np.ndarray
    ) -> tuple[Any, np.ndarray]:
        """Draw from each root.

        Return a tree on the device for each, if any was kept, and how many were.
        """
        n, cell = self.move.counts.n, PerReplica(1, np.int64)
        state = growing_tree_layout(self.graph, n, cell, pinned=False)
        layouts = Trials(key, group, attempts, roots), self.move, state, tree_layout(n), cell
        *arguments, trees, kept = backend.allocate(layouts, len(roots))
        backend.launch(run_trials, len(roots), *arguments, trees, kept)
        return trees, backend.fetch(kept)[:, 0]

    def share_kept(self, least: float) -> float:
        """The approximate share of attempts kept, from only as many as it takes to tell it from
        `least`.
        """
        kept, made, anywhere = 0, 0, np.full(1, NONE)
        while kept < _ENOUGH_KEPT and (kept + 4) > made * least:
            key, attempts = stream_key(0, Purpose.COVER_PILOT, made), max(made, _FIRST_ATTEMPTS)
            kept += int(self.trials(CpuBackend(1), key, 1, attempts, anywhere)[1][0])
            made += attempts
        return kept / made


class CoverInReach(NamedTuple):
    counted: CountedCover
    proposals: Proposals


def cover_sampler(graph: Graph, n: int, root: int | None, reach: Reach) -> Sampler:
    cover, proposals = cover_in_reach(graph, n, root, reach)
    if graph.n_vertices is None:
        root = root or 0
    sampler = direct_sampler(graph, "cover", cover.move, n, root, translated=graph.has_translations)
    sampler = sampler.with_output(has_attempts=True).with_schedule(proposals=proposals)
    return dataclasses.replace(sampler, advice="the kernel auto")


def proposals_of(cover: Sampler) -> Proposals:
    assert isinstance(cover.schedule, Direct)
    assert cover.schedule.proposals is not None
    return cover.schedule.proposals


def cover_in_reach(graph: Graph, n: int, root: int | None, reach: Reach) -> CoverInReach:
    """Where the graph has translations, trees are drawn through one vertex."""
    cover, share = _counted_by_stages(graph, n, 0 if graph.has_translations else root, reach)
    log_count = cover.log_count
    if graph.has_translations and root is None and graph.n_vertices is not None:
        log_count += math.log(graph.n_vertices / n)
    return CoverInReach(cover, Proposals(log_count, share))


def counted_cover(graph: Graph, n: int, root: int | None, reach: Reach, room: int) -> CountedCover:
    """The cover with its counts.

    Only components of `room` vertices count: a small one's cover has large trees, all lost.
    """
    sparse, vertices = region_within(reach, graph, n, root)
    order, arcs, largest = sparse.n_vertices, len(sparse.heads), _largest_branch(n, root)
    counts = CoverCounts(
        n=n,
        largest=largest,
        halves=root is None and n % 2 == 0,
        cells=arcs + order,
        offsets=sparse.offsets,
        heads=sparse.heads,
        reverse=sparse.reverse_arcs().astype(np.int32),
        branches=np.zeros(arcs * (largest + 1), np.int64),
        products=np.zeros((arcs + order) * (n + largest), np.int64),
    )
    for size in range(n):
        CpuBackend(1).launch(count_size, order, counts, size)
    roots = roomy_roots(sparse, root, room)
    totals = counts.products[(sparse.offsets[roots + 1] + roots) * n + n - 1]
    weights, log_unit = root_weights(totals, roots, sparse)
    move = Cover(counts, order, cumulative_probabilities(weights), vertices, sparse.copies)
    return CountedCover(graph, move, weights, log_unit)


def roomy_roots(region: SparseGraph, root: int | None, room: int) -> np.ndarray:
    """The region's vertices at which trees may be rooted. A given root is its vertex 0."""
    if root is not None:
        return np.zeros(1, np.int64)
    return np.flatnonzero(np.bincount(region.components)[region.components] >= room)


def root_weights(totals: Any, roots: np.ndarray, region: SparseGraph) -> tuple[np.ndarray, float]:
    """The packed counts of some roots as floats for every vertex, and the log of their unit."""
    mantissas, exponents = map(np.asarray, unpacked(totals))
    weights = np.zeros(region.n_vertices)
    weights[roots] = np.ldexp(mantissas, exponents - exponents.max() - 61)
    return weights, int(exponents.max()) * math.log(2)


def growing_sizes(n: int) -> Iterator[int]:
    """The sizes at which to try a cover, up to n. The smaller ones' tables cost far less.

    The share kept falls at least exponentially with the size, so a small one settles the matter.
    """
    yield (size := n if n < 2 * _FIRST_SIZE else _FIRST_SIZE)
    while size < n:
        yield (size := n if n < 3 * size else 2 * size)


def _counted_by_stages(
    graph: Graph, n: int, root: int | None, reach: Reach
) -> tuple[CountedCover, float]:
    """The cover, and its share kept."""
    region_within(reach, graph, n, root)
    for size in growing_sizes(n):
        cover = counted_cover(graph, size, root, reach, n)
        needed = reach.least_share ** (size / n)
        if (share := cover.share_kept(needed)) < needed:
            raise TooLargeError(
                f"fewer than 1 in {1 / reach.least_share:,.0f} of the cover's trees would be kept"
            )
        if size < n:
            del cover  # before the next is made
    return cover, share


def _largest_branch(n: int, root: int | None) -> int:
    """The size of the largest branch.

    With no root, a tree is rooted at its centroid, which makes the tables far smaller.
    """
    return n // 2 if root is None else n - 1


def region_within(
    reach: Reach, graph: Graph, n: int, root: int | None
) -> tuple[SparseGraph, np.ndarray]:
    """What the trees can touch, with the graph's number for each vertex, if its tables fit."""
    largest = _largest_branch(n, root)
    if root is None:
        _require_within(
            reach, graph, 2 * (graph.n_edges or 0) + (graph.n_vertices or 0), n, largest
        )
        return explicit(graph), np.arange(graph.n_vertices or 0)
    region = region_of(graph, root, n, reach.limits)
    _require_within(reach, graph, 2 * len(region.edges) + region.order, n, largest)
    return region.sparse, region.vertices.astype(np.int64)


def _require_within(reach: Reach, graph: Graph, cells: int, n: int, largest: int) -> None:
    needed = 8 * cells * (n + 2 * largest + 4)
    reach.limits.require_memory(needed, "the cover's tables")
    products = cells * largest * (2 * n + largest) / 2
    if products > max(reach.products, _PRODUCTS_PER_CELL * cells):
        raise TooLargeError(f"the cover's tables would take {products:.2g} products")
    # No root has more than (e degree)^n trees.
    if n * math.log2(math.e * max(1, graph.max_degree)) > LARGEST_EXPONENT:
        raise TooLargeError(f"the cover's counts could pass 2^{LARGEST_EXPONENT}")
    require_memory(needed, free_host_memory(), what="The cover's tables", cure="Lower n.")
