"""Progress bars and notes, on standard error."""

import contextlib
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import TypeAlias

Report: TypeAlias = Callable[[float], None]

_FIRST_NOTE_SECONDS = 5

_log = logging.getLogger("gpusubtree")
_shown = ContextVar("shown", default=False)


@contextlib.contextmanager
def showing(progress: bool | None) -> Iterator[None]:
    """Show bars, and the package's log unless a handler already does; by default, on a terminal."""
    show = sys.stderr.isatty() if progress is None else progress
    with contextlib.ExitStack() as exits:
        exits.callback(_shown.reset, _shown.set(show))
        if show and not _log.hasHandlers():
            exits.enter_context(printed_notes())
        yield


@contextlib.contextmanager
def bar(title: str, total: float) -> Iterator[Report]:
    """Yield a function that takes how much is done. Off a terminal it makes a few notes."""
    if not _shown.get():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter):
        yield _noted(title, total)
        return
    with Progress(console=console, transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(title, total=total)
        yield lambda done: bars.update(task, completed=done)


def _noted(title: str, total: float) -> Report:
    wait, started = _FIRST_NOTE_SECONDS, time.monotonic()

    def report(done: float) -> None:
        nonlocal wait
        if time.monotonic() - started >= wait:
            _log.info("%s: %.0f%%", title, 100 * done / total)
            wait += min(wait, 600)

    return report


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)  # looked up now: a live bar redirects it


@contextlib.contextmanager
def printed_notes(level: int = logging.INFO) -> Iterator[None]:
    handler, old_level = _Notes(), _log.level
    _log.addHandler(handler)
    _log.setLevel(level)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        _log.setLevel(old_level)


@contextlib.contextmanager
def hushed() -> Iterator[None]:
    """Keep only warnings, from the many small runs of a large job."""
    old_level = _log.level
    _log.setLevel(max(old_level, logging.WARNING))
    try:
        yield
    finally:
        _log.setLevel(old_level)
