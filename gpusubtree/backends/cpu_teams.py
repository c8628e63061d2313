"""Giving a large tree the threads that have no replica of their own."""

import contextlib
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from gpusubtree.backends.base import Launch
from gpusubtree.backends.cpu_compiler import compiled
from gpusubtree.replica.chains.regraft import Regraft
from gpusubtree.replica.chains.regraft_team import Team, assist, new_team
from gpusubtree.replica.core.lifecycle import advance

_MOST_HELPERS = 7  # for one tree, whose moves are mostly too short to share among more
_NAP_SECONDS = 2e-4


def with_team(launch: Launch, least_n: int) -> Launch:
    routine, (move, *others) = launch
    if routine is advance and isinstance(move, Regraft) and others[0].state.n >= least_n:
        return routine, (move._replace(team=new_team(len(others[0].steps))), *others)
    return launch


@contextlib.contextmanager
def assisted(arguments: tuple[Any, ...], replicas: int, spare_threads: int) -> Iterator[None]:
    """If the move has a team. A helper that is slow to come costs nothing but its help."""
    has_team = isinstance(arguments[0], Regraft) and isinstance(arguments[0].team, Team)
    count = min(spare_threads, _MOST_HELPERS * replicas) if has_team else 0
    if count <= 0:
        yield
        return
    run_rows, is_over = compiled(assist, arguments[:2]), threading.Event()

    def stand_by(row: int) -> None:
        while not is_over.wait(_NAP_SECONDS):
            run_rows(row, row + 1, arguments[:2])

    with ThreadPoolExecutor(count) as pool:
        try:
            helpers = [pool.submit(stand_by, helper % replicas) for helper in range(count)]
            yield
        finally:
            is_over.set()
    for helper in helpers:
        helper.result()
