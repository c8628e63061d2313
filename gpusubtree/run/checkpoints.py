"""Saving work in mid-run, by the clock and when a signal asks the process to stop."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.io.draws import Block
from gpusubtree.run.signals import HeldSignal

Arrays = dict[str, np.ndarray]


class Checkpoint(NamedTuple):
    """A batch in mid-run; or finished replicas that wait for earlier ones, as one draw."""

    part: range
    """The checkpoint's replicas, counted from the run's first."""
    width: int
    watched: int
    """The number of those replicas whose burn-in is recorded."""
    state: list[np.ndarray]
    taken: list[Block]
    """Any records of the burn-in, and then the draws, in blocks."""

    @classmethod
    def finished(cls, part: range, columns: Arrays) -> "Checkpoint":
        return cls(part, 0, 0, [], [columns])

    @property
    def is_finished(self) -> bool:
        return not self.state


class Checkpoints:
    """A checkpoint only ever saves time: one that does not fit is ignored."""

    def __init__(
        self,
        saved: Iterable[Checkpoint] = (),
        write: Callable[[Arrays], None] | None = None,
        every: float = math.inf,
        code: str = "",
    ) -> None:
        self._saved = {checkpoint.part.start: checkpoint for checkpoint in saved}
        self._write, self.every, self._code = write, every, code
        self.reach = max((saved.part.stop for saved in self._saved.values()), default=0)
        """The replica at which what was last written stops being of use."""

    @property
    def has_saved(self) -> bool:
        """Whether some are still to be taken up."""
        return bool(self._saved)

    def next_part(self, first: int, length: int, last: int) -> tuple[range, Checkpoint | None]:
        """The part that begins at replica `first`: a saved one, once, or else up to `length`
        replicas, short of the next saved one.
        """
        self._saved = {k: x for k, x in self._saved.items() if first <= k and x.part.stop <= last}
        if saved := self._saved.pop(first, None):
            return saved.part, saved
        return range(first, min(first + length, last, *self._saved)), None

    def save(self, in_hand: Iterable[Checkpoint]) -> None:
        """Save these checkpoints, with those that are still to be taken up."""
        checkpoints = [*in_hand, *self._saved.values()]
        if self._write and checkpoints:
            self._write(_as_arrays(checkpoints, self._code))
            self.reach = max(checkpoint.part.stop for checkpoint in checkpoints)

    def held_signal(self) -> HeldSignal:
        return HeldSignal(holds=self._write is not None)

    @contextlib.contextmanager
    def watching(self, snapshot: Callable[[], Checkpoint]) -> Iterator[Callable[[], None]]:
        """Yield a function to call between launches. A first Ctrl-C or SIGTERM waits for that."""
        due = time.monotonic() + self.every
        with self.held_signal() as held:

            def between_launches() -> None:
                nonlocal due
                if held.number or time.monotonic() >= due:
                    self.save([snapshot()])
                    due = time.monotonic() + self.every
                if held.number:
                    held.release()

            yield between_launches


def _as_arrays(checkpoints: list[Checkpoint], code: str) -> Arrays:
    shapes = [
        (part.start, part.stop, width, watched, len(state), len(taken))
        for part, width, watched, state, taken in checkpoints
    ]
    arrays = {"code": np.array(code), "shapes": np.array(shapes)}
    for number, checkpoint in enumerate(checkpoints):
        arrays |= {f"state {number} {i}": tensor for i, tensor in enumerate(checkpoint.state)}
        for i, draw in enumerate(checkpoint.taken):
            arrays |= {f"draw {number} {i} {name}": column for name, column in draw.items()}
    return arrays


def checkpoints_in(
    arrays: Mapping[str, np.ndarray], code: str, keep: Callable[[np.ndarray], Any] = np.asarray
) -> list[Checkpoint]:
    """The saved checkpoints, if code of this digest wrote them: a state is no stored format.

    The draws of an unfinished batch pass one by one through `keep`, which may put them on disk.
    """
    if arrays["code"] != code:
        return []
    found = []
    for number, (start, stop, width, watched, tensors, draws) in enumerate(
        arrays["shapes"].tolist()
    ):
        state = [arrays[f"state {number} {i}"] for i in range(tensors)]
        found.append(
            Checkpoint(range(start, stop), width, watched, state, [{} for _ in range(draws)])
        )
    for key in arrays:
        if key.startswith("draw "):
            _, owner, draw, name = key.split(maxsplit=3)
            own = found[int(owner)]
            own.taken[int(draw)][name] = arrays[key] if own.is_finished else keep(arrays[key])
    return found
