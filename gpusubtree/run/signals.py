"""Holding back a first Ctrl-C or SIGTERM until work has been saved."""

import signal
import threading
from typing import Any, Self


class HeldSignal:
    """A second signal is let through at once."""

    def __init__(self, *, holds: bool) -> None:
        self.number, self._holds = 0, holds
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if self._holds and threading.current_thread() is threading.main_thread():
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
