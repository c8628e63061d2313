"""Small samplers that between them use every compiled kernel."""

import contextlib
import itertools
from collections.abc import Iterator

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import BoxLattice, CompleteGraph, Graph, InfiniteLattice, SparseGraph
from gpusubtree.models.sampler import Sampler
from gpusubtree.models.uniform import KERNELS, Uniform


def one_of_each_sampler() -> Iterator[Sampler]:
    lollipop = np.array([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)])
    graphs: list[Graph] = [
        *(InfiniteLattice(d) for d in (2, 3, 4)),
        *(BoxLattice((5,) * d, periodic=True) for d in (2, 3, 4)),
        CompleteGraph(5),
        SparseGraph(range(5), lollipop, name="sparse"),
    ]
    for graph, kernel in itertools.product(graphs, KERNELS):
        start = "line" if graph.dimension else [(0, 1), (1, 2), (2, 3)]
        for model in (
            Uniform(4, kernel=kernel),
            Uniform(4, kernel=kernel, start=start),
            Uniform(1),
        ):
            with contextlib.suppress(InputError):  # not every kernel runs on every graph
                yield model.sampler(graph)
