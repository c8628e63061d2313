"""Giving a large tree the threads that have no replica of their own."""

import contextlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from gpusubtree.backends.base import Launch
from gpusubtree.backends.cpu_compiler import RunRows, compiled
from gpusubtree.backends.numba_internals.dispatchers import checks_bounds
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.chains.regraft_team import Team, assist, new_team
from gpusubtree.replica.core.lifecycle import advance
from gpusubtree.replica.state.lattice_tree import DepthFirst

_MOST_HELPERS = 7  # for one tree, whose moves are mostly too short to share among more
_NAP_SECONDS, _REST_SECONDS = 2e-4, 3.0
_BEARABLE_SECONDS, _BEARABLE_SHARE = 0.01, 0.05  # that a launch's threads may wait for a core


def with_team(launch: Launch, least_n: int) -> Launch:
    routine, (move, *others) = launch
    is_large = isinstance(move, Regraft) and isinstance(move.order, DepthFirst)
    if routine is advance and is_large and others[0].state.n >= least_n and not checks_bounds():
        return routine, (move._replace(team=new_team(len(others[0].steps))), *others)
    return launch


class Helpers:
    """A team waits for whichever member has lost its core, so on a busy machine helpers rest."""

    def __init__(self) -> None:
        self._rests_until = self._started = self._lost = 0.0

    @contextlib.contextmanager
    def assisting(
        self, run_rows: RunRows, arguments: tuple[Any, ...], replicas: int, spare_threads: int
    ) -> Iterator[RunRows]:
        """Put spare threads on standby, if the move has a team.

        Yield what to call for `run_rows`.
        """
        has_team = isinstance(arguments[0], Regraft) and isinstance(arguments[0].team, Team)
        count = min(spare_threads, _MOST_HELPERS * replicas)
        if not (has_team and count) or self._is_resting():
            yield run_rows
            return
        join_in, is_over = self._timed(compiled(assist, arguments[:2])), threading.Event()
        self._started, self._lost = time.perf_counter(), 0.0

        def stand_by(row: int) -> None:
            while not (is_over.wait(_NAP_SECONDS) or self._is_resting()):
                join_in(row, row + 1)

        with ThreadPoolExecutor(count) as pool:
            try:
                helpers = [pool.submit(stand_by, helper % replicas) for helper in range(count)]
                yield self._timed(run_rows)
            finally:
                is_over.set()
        for helper in helpers:
            helper.result()

    def _is_resting(self) -> bool:
        return time.perf_counter() < self._rests_until

    def _timed(self, run_rows: RunRows) -> RunRows:
        def timed(first: int, last: int) -> None:
            off_core = time.perf_counter() - time.thread_time()
            run_rows(first, last)
            now = time.perf_counter()
            self._lost += now - time.thread_time() - off_core
            if self._lost > _BEARABLE_SECONDS + _BEARABLE_SHARE * (now - self._started):
                self._rests_until = now + _REST_SECONDS

        return timed
