"""`sample` and `Ensemble`: where what users pass meets graphs, devices and the store."""

import os
import secrets
import warnings
from typing import Any

import numpy as np

from gpusubtree.backends import Backend, choose_backend
from gpusubtree.ensemble.batch import Batch
from gpusubtree.ensemble.burn_in import plan_schedule
from gpusubtree.ensemble.progress import Display
from gpusubtree.ensemble.run import replicas_per_batch, require_room_for_trees, run_batches
from gpusubtree.errors import ConvergenceWarning, InputError, whole_number
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models import Model
from gpusubtree.models.sampler import Sampler
from gpusubtree.replica.streams import MAX_REPLICAS, Purpose, stream_key
from gpusubtree.trees import Run, Trees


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
        client: Must be None: runs on a Dask cluster are not supported yet.
        progress: Whether to show bars and notes on standard error; by default, on a terminal.
    """
    if client is not None:
        raise InputError("Dask clusters are not supported yet. Split the run by first_replica.")
    replicas, first_replica = _replica_range(replicas, first_replica)
    draws, seed = whole_number("draws", draws, 1), _seed(seed)
    with Display(progress) as display:
        sampler = _sampler(graph, model)
        writer = None
        if out is None:
            require_room_for_trees(sampler, replicas * draws, "Write to a store with out= (-o).")
        else:
            from gpusubtree.io.store import StoreWriter

            writer = StoreWriter(out, sampler.graph, model, overwrite=overwrite)
        backend = choose_backend(device, threads)
        batch_size = replicas_per_batch(sampler, backend, replicas, draws)
        steps, thin, diagnostics = plan_schedule(sampler, backend, seed, sampler.steps, display)
        if not diagnostics.converged:
            warnings.warn(diagnostics.message, ConvergenceWarning, stacklevel=2)
        identity = sampler.kernel, sampler.version
        run = Run(model, seed, replicas, draws, first_replica, *identity, steps, thin, backend.name)
        batches = run_batches(sampler, backend, run, batch_size, display)
        if writer is not None:
            return writer.write(run, diagnostics, batches)
        parts = list(batches)
        columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in [*parts[0]]}
        return Trees(sampler.graph, columns, run, diagnostics)


class Ensemble:
    """Replicas that stay on their device, to be advanced and read at will.

    It starts with no burn-in, whatever the model's `steps`. After s steps it holds the trees that
    `sample` gives for `steps=s`, however the steps were split and however often it was read.
    """

    def __init__(
        self,
        graph: Any,
        model: Model,
        *,
        replicas: int = 1,
        seed: int | None = None,
        device: str | Backend = "auto",
        threads: int | None = None,
        first_replica: int = 0,
    ) -> None:
        self.replicas, self.first_replica = _replica_range(replicas, first_replica)
        self.model, self.seed, self.steps = model, _seed(seed), 0
        self._sampler = _sampler(graph, model)
        self._backend = choose_backend(device, threads)
        self.graph, self.device = self._sampler.graph, self._backend.name
        key = stream_key(self.seed, Purpose.SAMPLE, self.first_replica)
        self._batch = Batch(self._sampler, self._backend, key, self.replicas)

    @property
    def state(self) -> Any:
        """The live state, as nested named tuples of (replicas, ...) tensors: CuPy's on a card."""
        return self._batch.replicas.state

    def advance(self, steps: int) -> "Ensemble":
        """Run every replica for this many more steps, in the kernel's own unit."""
        self.steps += whole_number("steps", steps, 0)
        self._batch.run_to(self.steps)
        return self

    def trees(self) -> Trees:
        """Copy the current trees to the host. Their diagnostics are worked out when first read."""
        sampler, backend, seed, steps = self._sampler, self._backend, self.seed, self.steps
        self._batch.run_to(steps)  # in case `advance` was interrupted
        identity = sampler.kernel, sampler.version
        run = Run(
            self.model, seed, self.replicas, 1, self.first_replica, *identity, steps, 1, self.device
        )
        return Trees(
            self.graph,
            self._batch.columns(),
            run,
            lambda: plan_schedule(sampler, backend, seed, steps, Display(show=False)).diagnostics,
        )


def _sampler(graph: Any, model: Model) -> Sampler:
    if not isinstance(model, Model):
        raise InputError(f"{model!r} is not a model. Give one such as gs.models.Uniform(n=100).")
    sampler = model.sampler(as_graph(graph))
    if sampler.caution:
        warnings.warn(sampler.caution, ConvergenceWarning, stacklevel=3)
    return sampler


def _seed(seed: int | None) -> int:
    # 53 bits survive any JSON reader.
    return secrets.randbits(53) if seed is None else whole_number("seed", seed, 0, 2**64 - 1)


def _replica_range(replicas: int, first: int) -> tuple[int, int]:
    replicas = whole_number("replicas", replicas, 1, MAX_REPLICAS)
    return replicas, whole_number("first_replica", first, 0, MAX_REPLICAS - replicas)
