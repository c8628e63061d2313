"""Running on several GPUs, with a process for each, which ends when its parent does."""

import contextlib
import dataclasses
import logging
import os
import pickle
import queue
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from gpusubtree.errors import DeviceError, InputError
from gpusubtree.processes import start_module
from gpusubtree.run.job import Columns, Job
from gpusubtree.run.parallel.parts import Assignment, in_order

log = logging.getLogger(__name__)

_TRIES = 3


def on_gpus(
    devices: Sequence[str], job: Job, assignment: Assignment, done: int
) -> Iterator[Columns]:
    workers = [_Worker(dataclasses.replace(assignment, device=device)) for device in devices]
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def do(first: int, replicas: int) -> Columns:
        worker = idle.get()
        try:
            return worker.do(first, replicas)
        finally:
            idle.put(worker)

    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            yield from in_order(job, done, len(workers), lambda *part: pool.submit(do, *part))
        finally:
            for worker in workers:
                worker.dismiss()


class _Worker:
    def __init__(self, assignment: Assignment) -> None:
        self._device, self._dismissed = assignment.device, False
        self._process: Any = None
        try:
            self._assignment = pickle.dumps(assignment)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"This run cannot be sent to a process ({error}). Use one device."
            ) from None

    def do(self, first: int, replicas: int) -> Columns:
        for _ in range(_TRIES):
            if self._dismissed:
                break
            try:
                outcome = self._ask((first, replicas))
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self._stop()
                continue
            if isinstance(outcome, Exception):
                raise outcome
            return outcome
        raise DeviceError(f"The process for {self._device} died {_TRIES} times. Run doctor.")

    def dismiss(self) -> None:
        self._dismissed = True
        self._stop()

    def _ask(self, part: tuple[int, int]) -> Any:
        if (process := self._process) is None:
            process = self._process = start_module(__name__, stdout=subprocess.PIPE)
            process.stdin.write(self._assignment)
        pickle.dump(part, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError), process:  # which closes its pipes, and waits
                pass


def _serve() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that a stray print is no reply
    with contextlib.suppress(EOFError, BrokenPipeError):
        assignment = pickle.load(sys.stdin.buffer)
        while True:
            part = pickle.load(sys.stdin.buffer)
            try:
                pickle.dump(assignment.do(*part), replies)
            except (InputError, DeviceError, MemoryError) as error:
                pickle.dump(error, replies)
            replies.flush()
