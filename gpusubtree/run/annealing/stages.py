"""Running a stage of annealing in launches that no watchdog would stop."""

from typing import Any

from gpusubtree.backends import Backend
from gpusubtree.backends.base import Routine
from gpusubtree.backends.pace import Pace
from gpusubtree.replica.chains.annealing import Portion, streams_layout

_LEAST_STEPS = 16


class StageRunner:
    """The launcher of a routine whose last arguments are a `Portion` and a random stream."""

    def __init__(self, backend: Backend, routine: Routine, rows: int) -> None:
        self._backend, self._routine, self._rows = backend, routine, rows
        self._pace = Pace(backend, rows, _LEAST_STEPS)
        self._streams = backend.allocate(streams_layout(), rows)

    def run(self, steps: int, *arguments: Any) -> None:
        done, is_last = 0, False
        while not is_last:
            count = min(self._pace.budget, steps - done)
            portion = Portion(count, done == 0, is_last := done + count == steps)
            seconds = self._backend.launch(
                self._routine, self._rows, *arguments, portion, self._streams
            )
            self._pace.note(seconds, was_spent=not is_last)
            done += count
