"""Where a run's work is done: on one device, on several GPUs, or on a cluster."""

import logging
import re
from collections.abc import Generator
from typing import Any

from gpusubtree.backends import Backend, CpuBackend, check_names, choose_backend
from gpusubtree.columns import Columns
from gpusubtree.errors import InputError
from gpusubtree.replica.core.lifecycle import replica_layout
from gpusubtree.run.checkpoints import Checkpoints
from gpusubtree.run.job import Job, run_batches
from gpusubtree.run.parallel.assignment import Assignment
from gpusubtree.run.parallel.cluster import is_client, on_cluster
from gpusubtree.run.parallel.gpus import on_gpus
from gpusubtree.samplers.sampler import Sampler

log = logging.getLogger(__name__)


class ExecutionOptions:
    def __init__(
        self, device: str | Backend, threads: int | None, cuda_kernels: str, client: Any
    ) -> None:
        self.threads, self._client, self._options = threads, client, (threads, cuda_kernels)
        self.backend: Backend | None = None
        """Set if the work is done in this process."""
        self._device, self._gpus = device, gpus_named(device)
        if client is not None:
            if not is_client(client):
                raise InputError(f"{client!r} is not a Dask client. Give a distributed.Client.")
            check_names(str(device), cuda_kernels)
            # Dask already runs a task for each of a worker's threads.
            self._options = CpuBackend(1 if threads is None else threads).concurrency, cuda_kernels
            self.name = f"{device} on a cluster"
        elif self._gpus:
            for gpu in self._gpus:  # so that a missing one is named at once
                choose_backend(gpu, threads, cuda_kernels)
            self.name = str(device)
        else:
            self.backend = choose_backend(device, threads, cuda_kernels)
            self.name = self.backend.name

    def suit(self, sampler: Sampler) -> None:
        """Turn to the CPU, if `auto` chose a GPU that cannot run this sampler."""
        layouts = sampler.program.move, replica_layout(sampler.program.state)
        if self._device == "auto" and self.backend and not self.backend.can_run(*layouts):
            log.warning(
                "A display's watchdog on %s could stop this sampler; using the CPU.", self.name
            )
            self.backend = CpuBackend(self.threads)
            self.name = self.backend.name

    def batches(
        self, job: Job, done: int = 0, checkpoints: Checkpoints | None = None
    ) -> Generator[Columns, None, None]:
        checkpoints = checkpoints or Checkpoints()
        if self.backend:
            return run_batches(job, self.backend, done, checkpoints)
        work = job.sampler.graph, job.run, job.observables_only
        assignment = Assignment(
            *work, self._device, *self._options, job.watched, checkpoints.every, job.extra
        )
        if self._client is not None:
            return on_cluster(self._client, job, assignment, done, checkpoints)
        return on_gpus(self._gpus, job, assignment, done, checkpoints)


def gpus_named(device: str | Backend) -> list[str]:
    """The GPUs in a device name such as "cuda:0,1". A single device gives none."""
    if not isinstance(device, str) or not re.fullmatch(r"cuda:\d+(,(cuda:)?\d+)+", device):
        return []
    return [f"cuda:{index}" for index in dict.fromkeys(re.findall(r"\d+", device))]
