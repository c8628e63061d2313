"""`gs.sample` and `gs.sample_observables`."""

import logging
import os
import warnings
from typing import Any

from gpusubtree.api.request import Request
from gpusubtree.backends import Backend, choose_backend
from gpusubtree.ensemble.burn_in import plan_schedule
from gpusubtree.ensemble.run import observables_only, run_batches, whole_trees
from gpusubtree.errors import ConvergenceWarning, InputError
from gpusubtree.models import Model
from gpusubtree.progress import showing
from gpusubtree.stats.observables import Observables
from gpusubtree.trees import Diagnostics, Run, Trees, joined

log = logging.getLogger(__name__)


def sample(
    graph: Any,
    model: Model,
    *,
    replicas: int = 1,
    draws: int = 1,
    seed: int | None = None,
    device: str | Backend = "auto",
    threads: int | None = None,
    first_replica: int = 0,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    cuda_kernels: str = "auto",
    client: Any = None,
    progress: bool | None = None,
) -> Trees:
    """Sample `draws` trees from each of `replicas` independent replicas.

    A tree depends only on the graph, the model, the seed, its replica number and its draw.

    Args:
        graph: A spec such as "z2", a file path, or anything else that `gs.graph` takes.
        model: The law to sample, from `gs.models`.
        replicas: How many independent chains to run.
        draws: How many trees to take from each, `model.thin` steps apart.
        seed: From 0 to 2^64 - 1. None draws one, which the result records.
        device: "auto", "cpu", "cuda" or "cuda:K". An explicit card never falls back to the CPU.
        threads: How many CPU threads to use; by default one for each core.
        first_replica: The number of the first replica, for splitting a run into parts.
        out: A Zarr store to write batch by batch, in place of holding the trees in memory.
        overwrite: Whether to replace a store that is already at `out`.
        cuda_kernels: "raw" or "numba" forces that kind of kernel on a card. The trees are the same.
        client: Must be None: runs on a Dask cluster are not supported yet.
        progress: Whether to show bars and notes on standard error; by default, on a terminal.
    """
    if client is not None:
        raise InputError("Dask clusters are not supported yet. Split the run by first_replica.")
    with showing(progress):
        request = Request(graph, model, replicas, draws, seed, first_replica)
        sampler, harvest, writer = request.sampler, whole_trees(request.sampler), None
        harvest.require_room(request.draws, "Lower draws, and raise replicas instead.")
        if out is None:
            harvest.require_room(request.replicas * request.draws, "Write to a store with out=.")
        else:
            from gpusubtree.io.store import StoreWriter  # loads Zarr

            writer = StoreWriter(
                out, sampler.graph, model, overwrite=overwrite, ragged=sampler.sizes_vary
            )
        backend = choose_backend(device, threads, cuda_kernels)
        run, diagnostics = _plan(request, backend, threads)
        batches = run_batches(request.sampler, backend, run, harvest)
        if writer is not None:
            trees = writer.write(run, diagnostics, batches)
        else:
            trees = Trees(sampler.graph, joined(batches), run, diagnostics)
        _report_acceptance(trees.diagnostics)
        return trees


def sample_observables(
    graph: Any,
    model: Model,
    *,
    replicas: int = 1,
    draws: int = 1,
    seed: int | None = None,
    device: str | Backend = "auto",
    threads: int | None = None,
    first_replica: int = 0,
    cuda_kernels: str = "auto",
    progress: bool | None = None,
) -> Observables:
    """The same as `observe(sample(...))`, but each tree is measured on its device and not kept."""
    with showing(progress):
        request = Request(graph, model, replicas, draws, seed, first_replica)
        sampler, harvest = request.sampler, observables_only(request.sampler)
        harvest.require_room(request.replicas * request.draws, "Lower replicas or draws.")
        backend = choose_backend(device, threads, cuda_kernels)
        run, diagnostics = _plan(request, backend, threads)
        values = joined(run_batches(request.sampler, backend, run, harvest))
        observed = Observables(values, sampler.graph, run, diagnostics)
        _report_acceptance(observed.diagnostics)
        return observed


def _report_acceptance(diagnostics: Diagnostics) -> None:
    if diagnostics.acceptance_rate is not None:
        log.info("Acceptance rate: %.3g.", diagnostics.acceptance_rate)


def _plan(request: Request, backend: Backend, threads: int | None) -> tuple[Run, Diagnostics]:
    request.sampler, steps, thin, diagnostics = plan_schedule(
        request.sampler, request.seed, request.sampler.steps, threads
    )
    if not diagnostics.converged:
        warnings.warn(diagnostics.message, ConvergenceWarning, stacklevel=3)
    return request.run(steps, thin, backend), diagnostics
