"""Planning a request and running it: as a stream of batches, or into a store."""

import dataclasses
import logging
import os
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING

from gpusubtree.api.request import Request
from gpusubtree.api.workplace import Workplace
from gpusubtree.ensemble.burn_in import plan_schedule
from gpusubtree.ensemble.checkpoints import Checkpoints
from gpusubtree.ensemble.parts import sampler_of
from gpusubtree.ensemble.run import Columns, Job, require_room
from gpusubtree.errors import ConvergenceWarning, real_number
from gpusubtree.trees import Diagnostics, Run

if TYPE_CHECKING:
    from gpusubtree.io.store import Store

log = logging.getLogger(__name__)


def streamed(
    request: Request, workplace: Workplace, observables_only: bool
) -> tuple[Run, Diagnostics, Iterator[Columns]]:
    _require_room_for_one(request, observables_only)
    run, diagnostics = _plan(request, workplace)
    _warn_unless_converged(diagnostics)
    return run, diagnostics, workplace.batches(Job(request.sampler, run, observables_only))


def stored(
    request: Request,
    workplace: Workplace,
    observables_only: bool,
    out: str | os.PathLike[str],
    overwrite: bool,
    checkpoint_every: float,
) -> "Store":
    """If the store holds part of this very run, do the rest."""
    from gpusubtree.io.store import Store, require_same_run  # loads Zarr
    from gpusubtree.io.store_writer import StoreWriter

    every = real_number("checkpoint_every", checkpoint_every, least=0)
    _require_room_for_one(request, observables_only)
    sampler = request.sampler
    with StoreWriter(out, sampler.graph, request.model, overwrite=overwrite) as writer:
        if old := writer.existing:
            wanted = dataclasses.replace(
                old.run,
                model=request.model,
                seed=request.seed if request.has_seed else old.run.seed,
                replicas=request.replicas,
                draws=request.draws,
                first_replica=request.first_replica,
            )
            cure = "Choose another path, or replace it with --overwrite (overwrite=True)."
            require_same_run(old, sampler.graph, wanted, observables_only, cure)
            run, diagnostics, done = wanted, old.diagnostics, old.written // wanted.draws
            if done >= run.replicas:
                log.warning("%s already has these trees. For new ones, use --overwrite.", out)
            else:
                log.info("%s has %d of the %d replicas wanted.", out, done, run.replicas)
                sampler = sampler_of(run, sampler.graph, sampler)
        else:
            (run, diagnostics), done = _plan(request, workplace), 0
            sampler = request.sampler
        _warn_unless_converged(diagnostics)
        if done < run.replicas or (old and not old.complete):
            total = dataclasses.replace(run, replicas=max(done, run.replicas))
            writer.begin(
                total, diagnostics, ragged=sampler.sizes_vary, observables=observables_only
            )
        if done < run.replicas:
            checkpoints = None
            if backend := workplace.backend:
                saved = writer.saved_checkpoint()
                checkpoints = Checkpoints(backend, saved, writer.save_checkpoint, every)
            for columns in workplace.batches(
                Job(sampler, run, observables_only), done, checkpoints
            ):
                writer.append(columns)
        return Store(out, replicas=run.replicas)


def _require_room_for_one(request: Request, observables_only: bool) -> None:
    cure = "Lower draws, and raise replicas instead."
    require_room(request.sampler, observables_only, request.draws, cure)


def _plan(request: Request, workplace: Workplace) -> tuple[Run, Diagnostics]:
    request.sampler, steps, thin, diagnostics = plan_schedule(
        request.sampler, request.seed, request.sampler.steps, workplace.threads
    )
    return request.run(steps, thin, workplace.name), diagnostics


def _warn_unless_converged(diagnostics: Diagnostics) -> None:
    if not diagnostics.converged:
        warnings.warn(diagnostics.message, ConvergenceWarning, stacklevel=4)
