"""Taking a subtree from a source tree: the graph itself, or a fresh spanning tree of it.

Each attempt has a spanning tree of its own, so the law is the rule's, averaged over them.

Source: Fredes and Marckert, section 7.5.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import Row, dispatched, implements
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.direct.walks.spanning import Spanner, begin_spanning, wilson
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree
from gpusubtree.replica.state.source_tree import SourceTree

CURSOR = 1
"""A cell of the growing tree's mark that is 0 when a rule starts on a source tree."""

_SPANNING, _EXTRACTING = 1, 2


class Extraction(NamedTuple):
    rule: Any
    source: SourceTree  # the replica's own, which a rule may alter
    is_fresh: bool
    spanner: Spanner
    fixed: SourceTree  # shared; if not fresh


@dispatched
def extract(
    rule: Any, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    """Work on taking a subtree of the source, as `step` would.

    Any root is in the source's slot 0.
    """
    raise NotImplementedError


@implements(step, Extraction)
def _step(move: Extraction, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    source, fixed, mark = move.source, move.fixed, growing.mark
    if mark[PHASE] == _EXTRACTING:
        return extract(move.rule, source, growing, rng, budget)
    if not move.is_fresh:
        for slot in range(source.order):
            source.parent[slot], source.vertex[slot] = fixed.parent[slot], fixed.vertex[slot]
        work, is_ready = source.order, True
    else:
        if mark[PHASE] != _SPANNING:
            begin_spanning(move.spanner, source)
        work, is_ready = wilson(move.spanner, source, rng, budget)
    mark[PHASE], mark[CURSOR] = _EXTRACTING if is_ready else _SPANNING, 0
    return work, False
