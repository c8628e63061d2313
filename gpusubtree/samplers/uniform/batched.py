"""Setting up the kernel `batched`."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import BoxLattice, Graph, InfiniteLattice, Lattice
from gpusubtree.graphs.lattices import looks_like_zd
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.batched.pieces import Batch, pieces_layout
from gpusubtree.replica.chains.batched.places import Torus, Unwrapped
from gpusubtree.replica.chains.batched.starts import Given, Grown
from gpusubtree.replica.chains.batched.sweep import (
    AT_ONCE,
    BOOKMARK_CELLS,
    LONGEST_TWIG,
    SQUARES,
    Batched,
    BatchedView,
)
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.geometry.symmetries import symmetries_of
from gpusubtree.replica.state.lattice_tree import LatticeTree, lattice_tree_layout
from gpusubtree.samplers.sampler import Program, Sampler, Schedule
from gpusubtree.samplers.schedules import Calibrated
from gpusubtree.samplers.uniform.batched_sweep import batches_of_a_sweep
from gpusubtree.samplers.uniform.chains import lattice_start_and_view
from gpusubtree.samplers.uniform.ports import pilot_of_sweeps
from gpusubtree.samplers.uniform.tuning import batched_calibration, trees_across

_MOST_VERTICES = 2**26  # one 32-bit word draws a vertex and one of Z^3's 48 symmetries
_WIDTHS_ACROSS = 2  # of a torus; on a narrower one large branches seldom fit, and a pilot decides


def why_not_batched(graph: Graph, n: int) -> str:
    """What keeps the kernel from this graph, or nothing."""
    is_torus = isinstance(graph, BoxLattice) and graph.periodic and min(graph.sides) >= 3
    if graph.dimension not in (2, 3) or not (is_torus or isinstance(graph, InfiniteLattice)):
        return "z2, z3, or a torus of 2 or 3 dimensions whose sides are all at least 3"
    return f"n of at most {_MOST_VERTICES:,}" if n > _MOST_VERTICES else ""


def is_calibrated_on(graph: Graph, n: int) -> bool:
    """Whether the kernel serves this graph, and needs no pilot run there."""
    if why_not_batched(graph, n):
        return False
    assert isinstance(graph, Lattice)
    return looks_like_zd(graph, n) or trees_across(graph, n) >= _WIDTHS_ACROSS


def batched_chain(model: Uniform, graph: Graph, root: int | None) -> Sampler:
    if need := why_not_batched(graph, n := model.n):
        raise InputError(f"The kernel batched needs {need}. On {graph.name}, use the kernel auto.")
    assert isinstance(graph, Lattice)
    lattice, wrap = InfiniteLattice(graph.dimension), _wrap(graph, n)
    start, view = lattice_start_and_view(model, graph, root)
    program = Program(
        state=_tree_layout(lattice, n),
        start=Given(start),
        move=batched_move(lattice, n, wrap, batches_of_a_sweep(graph.dimension, n)),
        view=BatchedView(view),
        unit="sweeps",
        translated=True,
    )
    schedule: Schedule = (
        Calibrated(calibration=batched_calibration(n, graph.dimension))
        if (calibrated := is_calibrated_on(graph, n))
        else pilot_of_sweeps(n, Grown(wrap))
    )
    return Sampler(
        graph=graph,
        kernel="batched",
        version=1,
        width=n,
        program=program,
        schedule=replace(schedule, steps=model.steps, thin=model.thin),
        advice="" if calibrated else "the kernel ports (a crowded tree has little room to regraft)",
    )


def batched_move(lattice: InfiniteLattice, n: int, wrap: Any, batches: list[Batch]) -> Batched:
    group, table = symmetries_of(lattice), np.array(batches, np.int32).ravel()
    cuts = {batch: -(-n // batch.spacing) for batch in batches if batch.kind != SQUARES}
    long = [cuts[batch] for batch in cuts if batch.kind == AT_ONCE and batch.limit > LONGEST_TWIG]
    most_cuts = max(cuts.values(), default=0)
    return Batched(
        group=group,
        wrap=wrap,
        batches=len(batches),
        table=table,
        least_fraction=2**32 % (n * group.order),
        pieces=pieces_layout(n, most_cuts),
        most_cuts=most_cuts,
        most_long_movers=max(long, default=0),
    )


def _wrap(lattice: Lattice, n: int) -> Any:
    if looks_like_zd(lattice, n):
        return Unwrapped()
    sides = np.minimum(lattice.sides, n).astype(np.int64)  # no tree reaches round a longer one
    return Torus(sides, 2**32 // sides)


def _tree_layout(lattice: InfiniteLattice, n: int) -> LatticeTree:
    """The hash table has room for the sites that a batch proposes, after those of the slots."""
    tree, entries = lattice_tree_layout(lattice, n, BOOKMARK_CELLS), n + n // 2
    sites = tree.sites._replace(vertex=PerReplica(entries, np.int64), next=PerReplica(entries))
    return tree._replace(sites=sites, trail=PerReplica(1))
