"""Saying early that work will be long. The clock decides only this, and never a result."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterator

from gpusubtree.progress import Report

log = logging.getLogger(__name__)

_WATCH_SECONDS = 2.5
_LONG_SECONDS = 30
_STALL_SECONDS = 5
_UNITS = {"years": 365 * 86_400, "days": 86_400, "hours": 3600, "minutes": 60}


class Forecast:
    """A `Report` that passes progress on, and warns once if its `total` is far off.

    `notice` words that, from the seconds that are left and those of the whole.
    """

    def __init__(self, report: Report, total: float, notice: Callable[[float, float], str]) -> None:
        self.total, self._report, self._notice = total, report, notice
        self._first: tuple[float, float] | None = None
        self._last = self._longest = 0.0, 0.0
        self._has_warned, self._idle = False, 0.0

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Leave some work out of the forecast, since it does not grow with the total."""
        started = time.monotonic()
        yield
        self._idle += time.monotonic() - started

    def __call__(self, done: float) -> None:
        self._report(done)
        now = time.monotonic() - self._idle, done
        if self._first is None:
            self._first = self._last = now
        # The first wait and the longest are left out, since they may have been for the compiler.
        self._longest = max(self._longest, (now[0] - self._last[0], done - self._last[1]))
        self._last = now
        seconds, progress = (
            a - b - c for a, b, c in zip(now, self._first, self._longest, strict=True)
        )
        if self._has_warned or seconds < _WATCH_SECONDS or progress <= 0:
            return
        if (left := (self.total - done) * seconds / progress) >= _LONG_SECONDS:
            log.warning("%s", self._notice(left, self.total * seconds / progress))
            self._has_warned = True


class Stall:
    """A watch that warns once if no step ends for long, where there is a known `cause`."""

    def __init__(self, cause: str) -> None:
        self._cause, self._steps, self._waited = cause, -1, 0.0

    def note(self, steps: int, seconds: float) -> None:
        self._steps, self._waited = steps, (self._waited + seconds) * (steps == self._steps)
        if self._cause and self._waited > _STALL_SECONDS:
            log.warning("No tree has been finished for %s. %s", duration(self._waited), self._cause)
            self._cause = ""


def duration(seconds: float) -> str:
    for unit, length in _UNITS.items():
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} seconds" if seconds >= 2 else f"{seconds:.1g} s"
