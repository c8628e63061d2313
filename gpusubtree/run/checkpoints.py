"""Saving a batch in mid-run, by the clock and when a signal asks the process to stop."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.backends.compile_cache import source_digest

Arrays = dict[str, np.ndarray]


class Checkpoint(NamedTuple):
    part: range
    """Its replicas, counted from the run's first."""
    width: int
    watched: int
    """How many of them."""
    state: list[np.ndarray]
    taken: list[Arrays]
    """Any records of the burn-in, and then the draws."""


class Checkpoints:
    """A checkpoint only ever saves time: one that does not fit is ignored."""

    def __init__(
        self, backend: Backend, saved: Arrays | None, save: Callable[[Arrays], None], every: float
    ) -> None:
        self._code = np.array(
            f"{source_digest()} {backend.name.partition(':')[0]} {backend.kernels}"
        )
        self._saved = saved if saved and saved["code"] == self._code else None
        self._save, self._every = save, every

    def take(self, first: int, last: int) -> Checkpoint | None:
        """The saved checkpoint, once, if it starts at replica `first` and ends by `last`."""
        saved, self._saved = self._saved, None
        if saved is None:
            return None
        start, stop, width, watched, tensors, taken = saved["shape"].tolist()
        if start != first or stop > last:
            return None
        draws: list[Arrays] = [{} for _ in range(taken)]
        for key, array in saved.items():
            if key.startswith("draw "):
                _, draw, name = key.split(maxsplit=2)
                draws[int(draw)][name] = array
        state = [saved[f"state {i}"] for i in range(tensors)]
        return Checkpoint(range(start, stop), width, watched, state, draws)

    @contextlib.contextmanager
    def watching(self, snapshot: Callable[[], Checkpoint]) -> Iterator[Callable[[], None]]:
        """Yield a function to call between launches. A first Ctrl-C or SIGTERM waits for that."""
        due = time.monotonic() + self._every
        with _HeldSignal() as held:

            def between_launches() -> None:
                nonlocal due
                if held.number or time.monotonic() >= due:
                    self._save(self._as_arrays(snapshot()))
                    due = time.monotonic() + self._every
                if held.number:
                    held.release()

            yield between_launches

    def _as_arrays(self, checkpoint: Checkpoint) -> Arrays:
        part, width, watched, state, draws = checkpoint
        shape = np.array([part.start, part.stop, width, watched, len(state), len(draws)])
        arrays = {"code": self._code, "shape": shape}
        arrays |= {f"state {i}": tensor for i, tensor in enumerate(state)}
        return arrays | {
            f"draw {i} {name}": x for i, draw in enumerate(draws) for name, x in draw.items()
        }


class _HeldSignal(contextlib.AbstractContextManager["_HeldSignal"]):
    def __init__(self) -> None:
        self.number = 0
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> "_HeldSignal":
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) not in (None, signal.SIG_IGN):
                    self._handlers[number] = signal.signal(number, self._hold)
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _hold(self, number: int, _: object) -> None:
        is_second, self.number = self.number != 0, number
        if is_second:
            self.release()

    def release(self) -> None:
        while self._handlers:
            signal.signal(*self._handlers.popitem())
        number, self.number = self.number, 0
        if number:
            signal.raise_signal(number)
