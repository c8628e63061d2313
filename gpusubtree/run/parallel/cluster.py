"""Running on a Dask cluster."""

import contextlib
import dataclasses
import logging
from collections.abc import Generator, Iterator
from functools import partial
from typing import Any

from gpusubtree.backends import why_no_cuda
from gpusubtree.columns import Columns
from gpusubtree.errors import InputError
from gpusubtree.models import MODELS, Model
from gpusubtree.models.registry import can_load, is_built_in
from gpusubtree.run.checkpoints import Checkpoint, Checkpoints
from gpusubtree.run.job import Job
from gpusubtree.run.parallel.assignment import Assignment
from gpusubtree.run.parallel.parts import Workers, in_order

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 10


def is_client(client: Any) -> bool:
    return hasattr(client, "submit") and hasattr(client, "nthreads")


def on_cluster(
    client: Any, job: Job, assignment: Assignment, done: int, checkpoints: Checkpoints
) -> Generator[Columns, None, None]:
    """The assignment is a task's result, so each worker fetches it once, and Dask can remake it."""
    from distributed import Event

    if not client.nthreads():
        log.warning("The cluster has no workers yet; waiting for one.")
        client.wait_for_workers(1)
    _require_model_on_workers(client, MODELS[job.run.model.name])
    recall = Event(client=client)
    shared = client.submit(_itself, dataclasses.replace(assignment, recall=recall), pure=False)

    have_gpus = assignment.device != "cpu" and None in client.run(why_no_cuda).values()
    sent: dict[Any, str] = {}  # the GPU worker that each unfinished part is meant for

    def submit(part: range, saved: Checkpoint | None) -> Any:
        # In a partial, since Dask would search a checkpoint's lists and tuples for tasks.
        task = partial(client.submit, partial(_sample_part, part, saved), shared, pure=False)
        if not (have_gpus and (addresses := client.nthreads())):
            return task()
        # Dask counts threads and not GPUs, so it would give every part to the first worker.
        for future in [future for future in sent if future.done()]:
            del sent[future]
        idlest = min(addresses, key=[*sent.values()].count)
        sent[future := task(workers=[idlest], allow_other_workers=True)] = idlest
        return future

    def number() -> int:
        threads = client.nthreads()
        return max(1, len(threads) if have_gpus else sum(threads.values()))

    return in_order(job, done, Workers(number, have_gpus, submit, recall), checkpoints)


def _require_model_on_workers(client: Any, model: type[Model]) -> None:
    if not (is_built_in(model) or all(client.run(can_load, model.__module__, model.name).values())):
        raise InputError(
            f"A worker cannot import the model {model.name} from {model.__module__}. Put it in a "
            "module of its own, and install that on the workers or send it by client.upload_file."
        )


def _itself(assignment: Assignment) -> Assignment:
    return assignment


def _sample_part(part: range, saved: Checkpoint | None, assignment: Assignment) -> list[Checkpoint]:
    return assignment.do(part, saved)


@contextlib.contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at an address; None if there is none."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A cluster needs Dask. In the project, pip install ".[dask]".') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, such as "
            "tcp://host:8786."
        ) from None
    with client:
        yield client
