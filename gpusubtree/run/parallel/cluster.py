"""Running on a Dask cluster."""

import contextlib
import logging
from collections.abc import Iterator
from typing import Any

from gpusubtree.errors import InputError
from gpusubtree.run.job import Columns, Job
from gpusubtree.run.parallel.parts import Assignment, in_order

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 10


def is_client(client: Any) -> bool:
    return hasattr(client, "submit") and hasattr(client, "nthreads")


def on_cluster(client: Any, job: Job, assignment: Assignment, done: int) -> Iterator[Columns]:
    """The assignment is a task's result, so each worker fetches it once, and Dask can remake it."""
    if not client.nthreads():
        log.warning("The cluster has no workers yet; waiting for one.")
        client.wait_for_workers(1)
    shared = client.submit(_itself, assignment, pure=False)

    def submit(first: int, replicas: int) -> Any:
        return client.submit(_sample_part, shared, first, replicas, pure=False)

    return in_order(job, done, max(1, sum(client.nthreads().values())), submit)


def _itself(assignment: Assignment) -> Assignment:
    return assignment


def _sample_part(assignment: Assignment, first: int, replicas: int) -> Columns:
    return assignment.do(first, replicas)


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
