"""Small samplers that between them use every compiled kernel."""

import contextlib
import itertools
from collections.abc import Iterator

import numpy as np

from gpusubtree import models
from gpusubtree.errors import InputError
from gpusubtree.graphs import (
    BoxLattice,
    CompleteGraph,
    Graph,
    InfiniteLattice,
    SparseGraph,
    parse_spec,
)
from gpusubtree.models import Model
from gpusubtree.models.registry import examples
from gpusubtree.models.uniform import KERNELS, Uniform
from gpusubtree.replica.state.lattice_tree import DepthFirst
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.set_up import recorded_sampler


def _graph_of(spec: str) -> Graph:
    if (graph := parse_spec(spec)) is None:
        raise InputError(f"An example's graph {spec!r} is no spec. Use one such as z2 or grid:9.")
    return graph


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
    torus = BoxLattice((3, 3), periodic=True)
    yield from (model.sampler(_graph_of(spec)) for spec, model in examples())
    other_kernels: list[Model] = [
        models.Spanning(algorithm="elimination"),
        models.Forest(),
        models.CoupledSubtree(0.5, 0.5, algorithm="coupling"),
        models.LeafWeighted(4, thin=1),
        models.VariableSize(0.5, 0.5, thin=1),
    ]
    yield from (model.sampler(torus) for model in other_kernels)
    for graph, kernel in itertools.product((lollipop, torus), ("exact", "ports", "by-degree")):
        yield models.Gibbs(4, contact=1, kernel=kernel).sampler(graph)
    for kernel in ("cover", "breadth-first", "subsets", "ports", "tempering"):
        yield models.ConnectedSet(4, kernel=kernel).sampler(lollipop)
    yield recorded_sampler(models.TreeSubtree(4), torus, "tree-subtree", 1)
    yield recorded_sampler(models.DLA(4), torus, "jumps", 2)
    yield recorded_sampler(Uniform(4), lollipop, "anneal", 4)
    yield from (Uniform(32).sampler(InfiniteLattice(d)) for d in (2, 3, 4, 5))
    for dimension in (2, 3):
        torus = BoxLattice((31,) * dimension, periodic=True)
        yield from (
            Uniform(32, kernel="batched").sampler(x) for x in (InfiniteLattice(dimension), torus)
        )
    for small in (Uniform(32).sampler(InfiniteLattice(d)) for d in (2, 3, 4)):
        yield small.with_program(move=small.program.move._replace(order=DepthFirst()))
    yield from (recorded_sampler(Uniform(4), InfiniteLattice(d), "regraft", 1) for d in (2, 3, 4))
