"""Small samplers that between them use every compiled kernel."""

import contextlib
import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np

from gpusubtree import models
from gpusubtree.errors import InputError
from gpusubtree.graphs import BoxLattice, CompleteGraph, InfiniteLattice, SparseGraph
from gpusubtree.models import Model
from gpusubtree.models.uniform import KERNELS, Uniform
from gpusubtree.replica.state.lattice_tree import DepthFirst
from gpusubtree.samplers.registry import recorded_sampler
from gpusubtree.samplers.sampler import Sampler


def one_of_each_sampler() -> Iterator[Sampler]:
    lollipop = SparseGraph(range(5), np.array([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]))
    path = SparseGraph(range(4), np.array([(0, 1), (1, 2), (2, 3)]))
    simple_cases = path, CompleteGraph(5), BoxLattice((5,), periodic=True)
    graphs = lollipop, *simple_cases, *(InfiniteLattice(d) for d in (2, 3, 4))
    for graph, kernel in itertools.product(graphs, KERNELS):
        start = "line" if graph.dimension else [(0, 1), (1, 2), (2, 3)]
        for parameters in ({"n": 4}, {"n": 4, "start": start}, {"n": 1}):
            with contextlib.suppress(InputError):  # not every kernel runs on every graph
                yield Uniform(kernel=kernel, **parameters).sampler(graph)
    others: list[Model] = [
        models.VariableSize(0.5, 0.5),
        models.Spanning(),
        models.Spanning(algorithm="elimination"),
        models.Forest(),
        models.Forest(kill=0.1),
        models.Pioneer(4),
        models.EraseYoungest(4),
        models.Outgoing(),
        models.DLA(4),
        models.InternalDLA(4),
        models.Prim(4),
        models.TreeSubtree(4),
        models.CoupledSubtree(0.5, 0.5),
        models.CoupledSubtree(0.5, 0.5, algorithm="coupling"),
        models.LeafEvaporation(4),
        models.SmallestLeaf(4),
        models.Threshold(0.5),
        models.Cutting(cuts=1),
    ]
    yield from (model.sampler(BoxLattice((3, 3), periodic=True)) for model in others)
    yield recorded_sampler(models.DLA(4), BoxLattice((3, 3), periodic=True), "jumps", 2)
    yield recorded_sampler(Uniform(4), lollipop, "anneal", 4)
    yield from (Uniform(32).sampler(InfiniteLattice(d)) for d in (2, 3, 4, 5))
    for dimension in (2, 3):
        torus = BoxLattice((31,) * dimension, periodic=True)
        yield from (
            Uniform(32, kernel="batched").sampler(x) for x in (InfiniteLattice(dimension), torus)
        )
    for small in (Uniform(32).sampler(InfiniteLattice(d)) for d in (2, 3, 4)):
        yield dataclasses.replace(small, move=small.move._replace(order=DepthFirst()))
    yield from (recorded_sampler(Uniform(4), InfiniteLattice(d), "regraft", 1) for d in (2, 3, 4))
