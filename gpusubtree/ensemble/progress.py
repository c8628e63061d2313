"""Progress bars and notes, on standard error."""

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator
from typing import Self, TypeAlias

Report: TypeAlias = Callable[[float], None]

_log = logging.getLogger("gpusubtree")


class Display:
    """While entered and shown, prints the package's log as notes, unless a handler already does."""

    def __init__(self, show: bool | None) -> None:
        self._show = sys.stderr.isatty() if show is None else show
        self._exits = contextlib.ExitStack()

    def __enter__(self) -> Self:
        if self._show and not _log.hasHandlers():
            self._exits.enter_context(printed_notes())
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    @contextlib.contextmanager
    def bar(self, title: str, total: float) -> Iterator[Report]:
        """Yield a function that takes how much is done."""
        if not self._show:
            yield lambda _: None
            return
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True)
        live = console.is_terminal or console.is_jupyter
        with Progress(
            console=console, transient=True, redirect_stdout=False, disable=not live
        ) as bars:
            task = bars.add_task(title, total=total)
            yield lambda done: bars.update(task, completed=done)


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
