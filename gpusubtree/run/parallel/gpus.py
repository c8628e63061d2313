"""Running on several GPUs, with a process for each, which ends when its parent does."""

import contextlib
import dataclasses
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil

from gpusubtree.backends.processes import start_module
from gpusubtree.columns import Columns
from gpusubtree.errors import DeviceError, InputError
from gpusubtree.run.checkpoints import Checkpoint, Checkpoints
from gpusubtree.run.job import Job
from gpusubtree.run.parallel.assignment import Assignment
from gpusubtree.run.parallel.parts import Workers, in_order

log = logging.getLogger(__name__)

_TRIES = 3


@dataclasses.dataclass
class _FileFlag:
    """A flag in a file.

    It also counts as set once its owner has died, so that no orphan keeps a GPU.
    """

    path: Path
    owner: int = dataclasses.field(default_factory=os.getpid)

    def set(self) -> None:
        self.path.touch()

    def is_set(self) -> bool:
        return self.path.exists() or not psutil.pid_exists(self.owner)


def on_gpus(
    devices: Sequence[str], job: Job, assignment: Assignment, done: int, checkpoints: Checkpoints
) -> Generator[Columns, None, None]:
    if type(model := job.run.model).__module__ == "__main__":
        raise InputError(
            f"The process for each GPU must import the model {model.name}, which is in the main "
            "script. Move it to a module of its own, or use one device."
        )
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()

    def do(part: range, saved: Checkpoint | None) -> list[Checkpoint]:
        worker = idle.get()
        try:
            return worker.do(part, saved)
        finally:
            idle.put(worker)

    with contextlib.ExitStack() as exits:
        recall = _FileFlag(Path(exits.enter_context(tempfile.TemporaryDirectory()), "recall"))
        pool = exits.enter_context(ThreadPoolExecutor(len(devices)))
        for device in devices:
            worker = _Worker(dataclasses.replace(assignment, device=device, recall=recall))
            exits.callback(worker.dismiss)
            idle.put(worker)
        workers = Workers(devices.__len__, True, lambda *task: pool.submit(do, *task), recall)
        yield from in_order(job, done, workers, checkpoints)


class _Worker:
    def __init__(self, assignment: Assignment) -> None:
        self._device, self._dismissed = assignment.device, False
        self._process: Any = None
        try:
            self._assignment = pickle.dumps(assignment)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"This run cannot be sent to a process ({error}). Use one device, or define "
                "its functions in a module."
            ) from None

    def do(self, part: range, saved: Checkpoint | None) -> list[Checkpoint]:
        for _ in range(_TRIES):
            if self._dismissed:
                break
            try:
                outcome = self._ask((part, saved))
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

    def _ask(self, task: tuple[range, Checkpoint | None]) -> Any:
        if (process := self._process) is None:
            process = self._process = start_module(__name__, stdout=subprocess.PIPE)
            process.stdin.write(self._assignment)
        pickle.dump(task, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError), process:  # which closes its pipes, and waits
                pass


def _serve() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a scheduler sends it to all; the parent acts
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that a stray print is no reply
    with contextlib.suppress(EOFError, BrokenPipeError):
        assignment = pickle.load(sys.stdin.buffer)
        while True:
            task = pickle.load(sys.stdin.buffer)
            try:
                pickle.dump(assignment.do(*task), replies)
            except (InputError, DeviceError, MemoryError) as error:
                pickle.dump(error, replies)
            replies.flush()
