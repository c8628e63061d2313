"""Taking a subtree from a host tree: the graph itself, or a fresh spanning tree of it."""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import Row, dispatched, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.direct.spanning import Spanner, begin_spanning, wilson
from gpusubtree.replica.state.growing_tree import PHASE, Sapling
from gpusubtree.replica.state.source_tree import HostTree

CURSOR = 1
"""A cell of the sapling's mark that is 0 when a rule starts on a host."""

_SPANNING, _EXTRACTING = 1, 2


class Extraction(NamedTuple):
    rule: Any
    host: HostTree  # the replica's own, which a rule may alter
    is_fresh: bool
    spanner: Spanner
    fixed: HostTree  # shared; if not fresh


@dispatched
def extract(rule: Any, host: HostTree, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    """As `step`. Any root is in slot 0 of the host."""
    raise NotImplementedError


@implements(step, Extraction)
def _step(move: Extraction, sapling: Sapling, rng: Row, budget: int) -> tuple[int, bool]:
    host, fixed, mark = move.host, move.fixed, sapling.mark
    if mark[PHASE] == _EXTRACTING:
        return extract(move.rule, host, sapling, rng, budget)
    if not move.is_fresh:
        for slot in range(host.order):
            host.parent[slot], host.vertex[slot] = fixed.parent[slot], fixed.vertex[slot]
        work, is_ready = host.order, True
    else:
        if mark[PHASE] != _SPANNING:
            begin_spanning(move.spanner, host)
        work, is_ready = wilson(move.spanner, host, rng, budget)
    mark[PHASE], mark[CURSOR] = _EXTRACTING if is_ready else _SPANNING, 0
    return work, False
