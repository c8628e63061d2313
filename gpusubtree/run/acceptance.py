"""How often a run's chain accepts its moves, from a few more replicas of it."""

import logging

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.backends.base import Routine
from gpusubtree.errors import InputError
from gpusubtree.estimators.jackknife import Measurement
from gpusubtree.graphs import Graph
from gpusubtree.progress import bar
from gpusubtree.replica.chains.acceptance import count_changes, count_grafts, count_movers
from gpusubtree.replica.chains.batched.sweep import Batched, batch_numbered
from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.chains.resizing_ports import ResizingPorts
from gpusubtree.replica.chains.sets.tempering import Tempering
from gpusubtree.replica.chains.until_leaf import UntilLeaf
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.samplers.sampler import Program
from gpusubtree.samplers.set_up import sampler_of
from gpusubtree.trees import Run

log = logging.getLogger(__name__)

_CountedWhole = Tempering | UntilLeaf | ResizingPorts

_REPLICAS = 8
_SLOTS_WATCHED = 2**23  # by each replica, over all its steps
_VERTICES_SWEPT = 2**17


def _can_count(program: Program) -> bool:
    return program.unit == "steps" or isinstance(
        program.move, Regraft | Ports | Batched | _CountedWhole
    )


def acceptance_rates(graph: Graph, run: Run) -> dict[str, Measurement]:
    """The share of each kind of move that a run's chain accepts, after its burn-in."""
    try:
        sampler = sampler_of(run, graph)
    except InputError:
        sampler = None
    if sampler is None or not _can_count(sampler.program):
        log.warning("The run's sampler has changed since, so its moves cannot be counted.")
        return {}
    batch = Batch(sampler, CpuBackend(), stream_key(run.seed, Purpose.ACCEPTANCE), _REPLICAS)
    with bar("Burning in, to count accepted moves", run.steps) as report:
        batch.run_to(run.steps, report)
    routine: Routine
    if isinstance(sampler.program.move, Regraft | Ports):
        names = [f"grafts, branch size up to {size:,}" for size in sampler.program.move.largest]
        routine, steps = count_grafts, _VERTICES_SWEPT // sampler.width + 1
    elif isinstance(sampler.program.move, Batched):
        limits = (
            batch_numbered(sampler.program.move, i).limit
            for i in range(sampler.program.move.batches)
        )
        names = [f"branches moved, of size up to {size:,}" if size else "" for size in limits]
        routine, steps = count_movers, _VERTICES_SWEPT // sampler.width + 1
    elif isinstance(sampler.program.move, _CountedWhole):
        names, routine = ["sweeps"], count_changes
        steps = _VERTICES_SWEPT // sampler.width**2 + 1
    else:
        names, routine, steps = ["steps"], count_changes, _SLOTS_WATCHED // sampler.width + 1
    tried, took = np.zeros((2, _REPLICAS, len(names)), np.int64)
    batch.launch(routine, steps, tried, took)
    distinct = [*dict.fromkeys(filter(None, names))]  # counts under one name are added up
    tried, took = np.array([tried, took]) @ np.equal.outer(names, distinct)
    totals = np.maximum(1, tried.sum(axis=0))
    rates = took.sum(axis=0) / totals
    errors = np.sqrt(_REPLICAS) * (took - rates * tried).std(axis=0, ddof=1) / totals
    return dict(zip(distinct, map(Measurement, rates.tolist(), errors.tolist()), strict=True))
