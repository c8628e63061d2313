"""Regraft's swaps alone, which leave a tree's vertices where they are."""

from collections import Counter

import pytest
from scipy.stats import chisquare

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.models import Uniform
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.replica.state.lattice_tree import LONGEST_CYCLE
from gpusubtree.run.batch import Batch
from tests.helpers import open_square
from tests.laws.harness import SEED, SIGNIFICANCE


def swapped(model, replicas, sweeps):
    """The edges of each tree, moved to lie against the axes."""
    graph = gs.graph("z2")
    sampler = model.sampler(graph)
    sampler = sampler.with_program(
        move=sampler.program.move._replace(moves=0 * sampler.program.move.moves)
    )
    batch = Batch(sampler, CpuBackend(), stream_key(SEED, Purpose.SAMPLE), replicas)
    batch.run_to(sweeps)
    for parents, vertices in zip(*batch.fetch()[:2], strict=True):
        points = graph.coordinates(vertices)
        sites = [*map(tuple, (points - points.min(axis=0)).tolist())]
        yield frozenset(frozenset((sites[x], sites[parents[x]])) for x in range(1, model.n))


def test_they_give_a_uniform_spanning_tree_of_the_start():
    counts = Counter(swapped(Uniform(9, start="rectangle:3x3"), 20_000, 60))
    assert len(counts) == 192
    assert chisquare([*counts.values()]).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("edges", [LONGEST_CYCLE, LONGEST_CYCLE + 4])
def test_a_cycle_is_cut_anywhere_unless_it_is_too_long(edges):
    trees = {*swapped(Uniform(edges, start=open_square(edges // 4)), 2500, 30)}
    assert len(trees) == (edges if edges <= LONGEST_CYCLE else 1)
