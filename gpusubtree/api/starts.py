"""`gs.compare_starts`."""

import dataclasses
from typing import Any

from gpusubtree.analysis.starts import STARTS, StartsCheck, run_until_agreed
from gpusubtree.backends import Backend, choose_backend
from gpusubtree.errors import InputError, whole_number
from gpusubtree.models import Model, Uniform
from gpusubtree.models.uniform import STARTLESS_KERNELS
from gpusubtree.progress import showing
from gpusubtree.replica.core.streams import stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.burn_in import plan_burn_in
from gpusubtree.run.request import Request
from gpusubtree.run.self_check import check_once


def compare_starts(
    graph: Any,
    model: Model,
    *,
    replicas: int = 64,
    seed: int | None = None,
    device: str | Backend = "auto",
    threads: int | None = None,
    progress: bool | None = None,
) -> StartsCheck:
    """Check that a Markov chain forgets its start, by running it from a line and from a square.

    The two sets of replicas are compared after the burn-in. If they differ, the run is doubled
    until they agree, up to six times.

    Parameters
    ----------
    graph
        A lattice, as `graph` takes it.
    model
        A Markov chain that takes a ``start``.
    replicas
        How many begin from each start.
    seed, device, threads, progress
        As for `sample`.

    Returns
    -------
    StartsCheck
        With ``passed``. It prints as a table.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 5.4. The manual: :doc:`/diagnostics`.

    Examples
    --------
    >>> gs.compare_starts("z2", gs.models.Uniform(30), seed=1).passed
    True
    """
    if not isinstance(model, Uniform) or model.n < 2 or model.kernel in STARTLESS_KERNELS:
        raise InputError("Only a Markov chain of Uniform, with n > 1, has starts to compare.")
    with showing(progress):
        replicas, batches = whole_number("replicas", replicas, 8), {}
        backend = choose_backend(device, threads, "auto")
        for start, purpose in STARTS.items():
            request = Request(graph, dataclasses.replace(model, start=start), replicas, 1, seed, 0)
            sampler, graph, seed = request.sampler, request.sampler.graph, request.seed
            if graph.dimension < 2:
                raise InputError(f"On {graph.name} a line is a rectangle. Use two dimensions.")
            check_once(sampler, backend)
            batches[start] = Batch(sampler, backend, stream_key(seed, purpose), replicas)
        steps = max(
            1,
            plan_burn_in(
                sampler, request.seed, sampler.schedule.steps, threads, at_once=True
            ).steps,
        )
        return run_until_agreed(batches, steps, sampler.program.unit)
