"""`gs.sample` and `gs.sample_observables`."""

import logging
import os
import time
from typing import Any

from gpusubtree.backends import Backend
from gpusubtree.columns import Columns, fill, joined
from gpusubtree.estimators.extra import ExtraFunctions, with_given_names
from gpusubtree.estimators.observables import Observables
from gpusubtree.models import Model
from gpusubtree.progress import showing
from gpusubtree.run import warm
from gpusubtree.run.execution import ExecutionOptions
from gpusubtree.run.job import require_result_memory
from gpusubtree.run.plan import Destination, stored, streamed
from gpusubtree.run.request import Request
from gpusubtree.trees import Diagnostics, Trees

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
    checkpoint_every: float = 120,
) -> Trees:
    """Sample random subtrees of a graph.

    Each of `replicas` independent replicas gives `draws` trees. A tree depends only on the graph,
    the model, the seed, its replica number and its draw.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.
    model
        The law to sample, from `gpusubtree.models`.
    replicas
        How many independent runs of the sampler to make.
    draws
        How many trees to take from each, ``model.thin`` steps apart.
    seed
        From 0 to 2^64 - 1. None draws one, which the result records.
    device
        ``"auto"``, ``"cpu"``, ``"cuda"``, ``"cuda:K"``, or ``"cuda:0,1"`` for a process on each of
        those GPUs. A GPU that is named never falls back to the CPU.
    threads
        How many CPU threads to use. By default, one for each core.
    first_replica
        The number of the first replica, for splitting a run into parts.
    out
        A Zarr store to write batch by batch, in place of holding the trees in memory. If it holds
        part of this run, only the rest is done, and ``seed=None`` takes its seed.
    overwrite
        Whether to replace a store that is already at `out`.
    cuda_kernels
        ``"auto"`` times the forms of a GPU kernel. ``"raw"``, ``"warp"``, ``"shared"``,
        ``"thread"`` or ``"numba"`` chooses for you. The trees are the same.
    client
        A Dask ``distributed.Client`` to spread the replicas over. Each worker uses `device`.
    progress
        Whether to show bars and notes on standard error. By default, on a terminal.
    checkpoint_every
        The seconds between saves of unfinished batches, in the store.

    Returns
    -------
    Trees
        Replica by replica, and then draw by draw.

    Raises
    ------
    InputError
        If the model does not suit the graph, or the trees would not fit in memory.
    DeviceError
        If a GPU that is named cannot be used.

    Warns
    -----
    ConvergenceWarning
        If a Markov chain's burn-in cannot be trusted.

    References
    ----------
    The manual: :doc:`/sampling`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(50), replicas=4, draws=2, seed=1)
    >>> trees.parents.shape
    (8, 50)
    >>> trees[0].edges()[:2]
    [((0, 0), (1, 0)), ((0, 0), (-1, 0))]
    """
    call, started = None, time.monotonic()
    if out is None and client is None and not progress:
        call = warm.call_of(graph, model, replicas, draws, device, threads, cuda_kernels)
    if trees := warm.repeat(call, seed, first_replica):
        return trees
    with showing(progress):
        request = Request(graph, model, replicas, draws, seed, first_replica)
        if out is None:
            wanted = request.replicas * request.draws
            require_result_memory(request.sampler, False, wanted, "Write to a store with out=.")
        execution = ExecutionOptions(device, threads, cuda_kernels, client)
        if out is None:
            columns: Columns = {}
            run, verdict, batches = streamed(request, execution, False, into=columns)
            if request.sampler.output.sizes_vary or request.sampler.output.host_step:
                columns = joined(batches)
            else:
                fill(columns, batches, run.trees)
            trees = Trees(request.sampler.graph, columns, run, verdict.diagnostics)
            warm.keep(call, request.sampler, trees, time.monotonic() - started)
        else:
            trees = stored(
                request, execution, Destination(out, False, overwrite, checkpoint_every)
            ).trees()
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
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    client: Any = None,
    checkpoint_every: float = 120,
    extra: ExtraFunctions = None,
) -> Observables:
    """Sample trees, and keep only their observables.

    It equals ``observe(sample(...))``, but each tree is measured on its device.

    Parameters
    ----------
    graph, model, replicas, draws, seed, device, threads, first_replica, cuda_kernels
        As for `sample`.
    progress, out, overwrite, client, checkpoint_every
        Likewise.
    extra
        Observables of your own, as for `observe`. With a `client`, its workers run them.

    Returns
    -------
    Observables
        The same as from `observe`.

    References
    ----------
    The manual: :doc:`/sampling`.

    Examples
    --------
    >>> observed = gs.sample_observables("z2", gs.models.Uniform(50), replicas=4, seed=1)
    >>> observed["leaves"].tolist()
    [12, 15, 14, 16]
    """
    with showing(progress):
        request = Request(graph, model, replicas, draws, seed, first_replica, extra=extra)
        wanted = request.replicas * request.draws
        require_result_memory(request.sampler, True, wanted, "Lower replicas or draws.")
        execution = ExecutionOptions(device, threads, cuda_kernels, client)
        if out is None:
            run, verdict, batches = streamed(request, execution, True)
            columns = with_given_names(joined(batches))
            observed = Observables(columns, request.sampler.graph, run, verdict.diagnostics)
        else:
            destination = Destination(out, True, overwrite, checkpoint_every)
            observed = stored(request, execution, destination).observables()
        _report_acceptance(observed.diagnostics)
        return observed


def _report_acceptance(diagnostics: Diagnostics) -> None:
    if diagnostics.acceptance_rate is not None:
        log.info("Acceptance rate: %.3g.", diagnostics.acceptance_rate)
