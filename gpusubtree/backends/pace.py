"""How much work a launch may do, so that it lasts about as long as its device likes."""

from gpusubtree.backends.base import Backend

_MOST_GROWTH = 4


class Pace:
    """Each row's budget of work, which follows the clock.

    It decides when a replica pauses, and never what it does.
    """

    def __init__(self, backend: Backend, rows: int, least: int) -> None:
        self._backend, self._least = backend, least
        self.budget = max(least, backend.brief_work // rows)

    def note(self, seconds: float, *, was_spent: bool) -> None:
        """Learn from a launch. One that ended within its budget proves nothing by being brief."""
        growth = self._backend.launch_seconds / max(seconds, 1e-6)
        if growth < 1 or was_spent:
            self.budget = max(self._least, int(self.budget * min(growth, _MOST_GROWTH)))
