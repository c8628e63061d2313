"""The tables that exact samplers follow, made from counts."""

import math
from collections.abc import Sequence

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.counting.completions import Sweep, take_probabilities
from gpusubtree.counting.forests import parents_first
from gpusubtree.counting.frontier import DONE, START
from gpusubtree.counting.limits import Limits
from gpusubtree.counting.region import Region
from gpusubtree.progress import bar
from gpusubtree.replica.core.compiled import NONE
from gpusubtree.replica.core.probabilities import as_fixed_point
from gpusubtree.replica.direct.diagram_walk import DiagramWalk
from gpusubtree.replica.direct.extracted.tallies import CountedTree, tallies_in, tally_slots
from gpusubtree.replica.state.source_tree import SourceTree

_NODE_BYTES = 28
_TERMS_PER_LAUNCH = 2**26


def uniform_walk(region: Region, n: int, limits: Limits) -> DiagramWalk:
    sweep = Sweep(region, range(n, n + 1), limits, _NODE_BYTES, cell_bytes=8)
    nodes, widths = _inner_nodes(sweep), np.array([*map(len, sweep.bands)])
    ends = np.cumsum(nodes * widths)
    probabilities, first_probability = np.empty(ends[-1], np.int64), []
    for end, (branches, band, here, after) in zip(ends[::-1], sweep.backwards(), strict=True):
        rows = len(branches.take) - START
        start = end - rows * len(band)
        take_probabilities(branches, here, after, probabilities[start:end].reshape(rows, len(band)))
        first_probability.append(start - band.start + len(band) * np.arange(rows))
    return _walk(region, sweep, probabilities, np.concatenate(first_probability[::-1]))._replace(
        edges=n - 1
    )


def boltzmann_walk(region: Region, x: float, limits: Limits) -> DiagramWalk:
    """The tables for drawing a Boltzmann tree.

    Weights are kept as logarithms, so none overflows.
    """
    if region.is_forest:
        return _boltzmann_walk_on_tree(region, x)
    sweep = Sweep(region, range(2, region.order + 1), limits, _NODE_BYTES + 16, counts=False)
    after, by_level = np.array([-np.inf, 0, -np.inf]), []
    for skip, take in reversed(sweep.diagram):
        taken = after[take] + math.log(x)
        after = np.logaddexp(after[skip], taken)
        with np.errstate(invalid="ignore"):  # nodes that lead to no tree, and are never reached
            by_level.append(as_fixed_point(np.nan_to_num(np.exp(taken - after)))[START:])
    probabilities = np.concatenate(by_level[::-1])
    alone = int(as_fixed_point(np.exp(-np.logaddexp(0, after[START]))))
    return _walk(region, sweep, probabilities, np.arange(len(probabilities)))._replace(alone=alone)


def counted_tree(forest: Region, n: int, limits: Limits) -> CountedTree:
    source = source_tree(forest)
    sizes, cells = [1] * source.order, 1
    for slot, parent in reversed([*enumerate(source.parent.tolist())]):
        if parent != NONE:
            sizes[parent] += sizes[slot]
            cells += min(n, sizes[parent])
    limits.require_memory(12 * cells, "the counts of its branches")
    tallies = tallies_in(np.zeros, source.order, n, forest.rooted, cells)
    backend, stride = CpuBackend(threads=1), 1 + _TERMS_PER_LAUNCH // (8 * n)
    with bar("Counting from the leaves up", source.order) as report:
        for done in range(0, source.order, stride):
            backend.launch(tally_slots, 1, source, tallies, done, min(done + stride, source.order))
            report(done)
    return CountedTree(source, tallies)


def source_tree(forest: Region) -> SourceTree:
    order, parents = parents_first(forest)
    return SourceTree(
        forest.order,
        parents,
        forest.vertices[order].astype(np.int64),
        np.zeros(len(order), np.int32),
    )


def _inner_nodes(sweep: Sweep) -> np.ndarray:
    return np.array([len(branches.skip) - START for branches in sweep.diagram])


def _walk(
    region: Region, sweep: Sweep, probabilities: np.ndarray, first: np.ndarray
) -> DiagramWalk:
    """The diagram as a sampler's tables.

    The nodes of all levels are numbered in one run, without the two that end a path.
    """
    nodes = _inner_nodes(sweep)

    def renumbered(by_level: Sequence[np.ndarray]) -> np.ndarray:
        levels = zip(by_level, np.cumsum(nodes).tolist(), strict=True)
        return np.concatenate(
            [np.where(to > DONE, to + (end - START), NONE)[START:] for to, end in levels]
        )

    skip, take = map(renumbered, zip(*sweep.diagram, strict=True))
    edge = np.repeat(np.array([level.edge for level in sweep.levels], np.int32), nodes)
    tails, heads = np.ascontiguousarray(region.vertices[region.edges[:, :2]].T)
    edges = tails, heads, region.edges[:, 2].astype(np.int32)
    root = int(region.vertices[0])
    return DiagramWalk(root, region.rooted, 0, NONE, skip, take, edge, first, probabilities, *edges)


def _boltzmann_walk_on_tree(tree: Region, x: float) -> DiagramWalk:
    """A node for each vertex but the root, in depth-first order. To skip it skips its branch."""
    source = source_tree(tree)
    sizes, log_odds = [1] * source.order, [math.log(x)] * source.order
    for slot, parent in reversed([*enumerate(source.parent.tolist())][1:]):
        sizes[parent] += sizes[slot]
        log_odds[parent] += max(0, log_odds[slot]) + math.log1p(math.exp(-abs(log_odds[slot])))
    nodes = np.arange(source.order - 1, dtype=np.int32)
    skip, take = (
        np.where(to < len(nodes), to, NONE).astype(np.int32)
        for to in (nodes + sizes[1:], nodes + 1)
    )
    probabilities = as_fixed_point(np.exp(-np.logaddexp(0, -np.array(log_odds[1:]))))
    edges = source.vertex[source.parent[1:]], source.vertex[1:], source.copy[1:]
    root, first = int(source.vertex[0]), nodes.astype(np.int64)
    return DiagramWalk(root, True, 0, NONE, skip, take, nodes, first, probabilities, *edges)
