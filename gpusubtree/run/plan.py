"""Planning a request and running it: as a stream of batches, or into a store."""

import contextlib
import dataclasses
import logging
import os
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gpusubtree.backends.compile_cache import code_digest
from gpusubtree.columns import Columns
from gpusubtree.errors import ConvergenceWarning, real_number
from gpusubtree.graphs import Graph
from gpusubtree.io.draws import Shelf
from gpusubtree.run.burn_in import plan_burn_in
from gpusubtree.run.checkpoints import Checkpoints, checkpoints_in
from gpusubtree.run.convergence.own_replicas import Verdict
from gpusubtree.run.execution import ExecutionOptions
from gpusubtree.run.job import Job, require_result_memory
from gpusubtree.run.notices import tell_of_batched, tell_of_choice_by_steps
from gpusubtree.run.request import Request
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.set_up import sampler_of
from gpusubtree.trees import Diagnostics, Run

if TYPE_CHECKING:
    from gpusubtree.io.store import Store

log = logging.getLogger(__name__)


class Destination(NamedTuple):
    """Where a run is stored. A `Request` says what to sample, and `ExecutionOptions` how."""

    path: str | os.PathLike[str]
    observables_only: bool
    overwrite: bool
    checkpoint_every: float


class _Plan(NamedTuple):
    sampler: Sampler
    run: Run
    diagnostics: Diagnostics
    done: int = 0
    """The replicas that a store already holds."""


def streamed(
    request: Request,
    execution: ExecutionOptions,
    observables_only: bool,
    into: Columns | None = None,
) -> tuple[Run, Verdict, Iterator[Columns]]:
    """The verdict is final once the batches have all been taken."""
    _require_memory_for_one(request, observables_only)
    execution.suit(request.sampler)
    sampler, run, diagnostics, _ = _new_plan(request, execution)
    verdict = Verdict(sampler, run, diagnostics, execution.threads)
    if not verdict.watched:
        _warn_unless_converged(diagnostics)
    batches = execution.batches(
        Job(sampler, run, observables_only, verdict.watched, into, request.extra)
    )
    return run, verdict, verdict.sifted(request.extra.checked(batches), _tell)


def stored(request: Request, execution: ExecutionOptions, destination: Destination) -> "Store":
    """Write a run to a store. If that holds part of this very run, only the rest is done."""
    from gpusubtree.io.store import Store  # loads Zarr
    from gpusubtree.io.store_writer import StoreWriter

    out, observables_only, overwrite, every = destination
    every = real_number("checkpoint_every", every, least=0)
    if not execution.backend:  # a worker sends whole replicas home
        _require_memory_for_one(request, observables_only)
    execution.suit(request.sampler)
    with (
        StoreWriter(out, request.sampler.graph, request.model, overwrite=overwrite) as writer,
        contextlib.closing(Shelf(writer.folder)) as shelf,
    ):
        old = writer.existing
        sampler, run, diagnostics, done = (
            _resumed_plan(request, old, observables_only) if old else _new_plan(request, execution)
        )
        verdict = Verdict(sampler, run, diagnostics, execution.threads, done)
        if not verdict.watched:
            _warn_unless_converged(diagnostics)
        if done < run.replicas or (old and not old.complete):
            total = dataclasses.replace(run, replicas=max(done, run.replicas))
            writer.begin(
                total,
                diagnostics,
                ragged=sampler.output.sizes_vary,
                observables=observables_only,
                extra=[*request.extra.functions],
            )
        if done < run.replicas:
            job = Job(
                sampler, run, observables_only, verdict.watched, extra=request.extra, shelf=shelf
            )
            code = code_digest(sampler.program.move)
            saved = writer.saved_checkpoints(lambda arrays: checkpoints_in(arrays, code, shelf.put))
            checkpoints = Checkpoints(saved, writer.save_checkpoint, every, code)
            with contextlib.closing(execution.batches(job, done, checkpoints)) as batches:
                for columns in verdict.sifted(request.extra.checked(batches), writer.revise):
                    writer.append(columns)
                    if writer.replicas_written >= min(checkpoints.reach, run.replicas):
                        writer.discard_checkpoint()
            if verdict.watched:
                _tell(verdict.diagnostics)
        return Store(out, replicas=run.replicas)


def _new_plan(request: Request, execution: ExecutionOptions) -> _Plan:
    tell_of_batched(request.model, request.sampler, execution.name)
    tell_of_choice_by_steps(request.model, request.sampler)
    sampler, steps, thin, diagnostics = plan_burn_in(
        request.sampler,
        request.seed,
        request.sampler.schedule.steps,
        execution.threads,
        at_once=True,
    )
    return _Plan(sampler, request.run(sampler, steps, thin, execution.name), diagnostics)


def _resumed_plan(request: Request, old: "Store", observables_only: bool) -> _Plan:
    from gpusubtree.io.store import require_same_run

    run = dataclasses.replace(
        old.run,
        model=request.model,
        seed=request.seed if request.has_seed else old.run.seed,
        replicas=request.replicas,
        draws=request.draws,
        first_replica=request.first_replica,
    )
    sampler, done = request.sampler, old.written // run.draws
    require_same_run(old, sampler.graph, run, observables_only)
    old.require_same_extra(request.extra.functions)
    old.hold_to_its_rows(request.extra)
    old.require_sound()
    if done >= run.replicas:
        log.warning("%s already has these trees. For new ones, use --overwrite.", old.path)
    else:
        log.info("%s has %d of the %d replicas wanted.", old.path, done, run.replicas)
        # Coordinates order the ports, so a run keeps to those that it began with.
        is_alike = np.array_equal(_places(old.graph), _places(sampler.graph), equal_nan=True)
        graph, made = (sampler.graph, sampler) if is_alike else (old.graph, None)
        sampler = sampler_of(run, graph, made)
    return _Plan(sampler, run, old.diagnostics, done)


def _places(graph: Graph) -> np.ndarray:
    places = getattr(graph, "places", None)
    return np.zeros(0) if places is None else places


def _require_memory_for_one(request: Request, observables_only: bool) -> None:
    cure = "Lower draws, and raise replicas instead."
    require_result_memory(request.sampler, observables_only, request.draws, cure)


def _tell(diagnostics: Diagnostics) -> None:
    if diagnostics.converged:
        log.info("%s", diagnostics.message)
    _warn_unless_converged(diagnostics)


def _warn_unless_converged(diagnostics: Diagnostics) -> None:
    if not diagnostics.converged:
        warnings.warn(diagnostics.message, ConvergenceWarning, stacklevel=4)
