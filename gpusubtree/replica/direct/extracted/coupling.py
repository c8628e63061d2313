"""Monotone coupling from the past, for rooted kernel D on a tree.

The root alone and the whole source tree run from ever further back, on the same random moves. Once
they meet by time 0, so does every start, and the tree that they share has the stationary law. Epoch
k covers twice the time of epoch k - 1, and replays the stream that its number keys.

Source: Fredes and Marckert, section 8.2, after Propp and Wilson (1996).
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, implements, inlined
from gpusubtree.replica.core.probabilities import SizeProbabilities, random_fraction, tries
from gpusubtree.replica.core.random import below, next_bits, open_stream
from gpusubtree.replica.direct.extracted.extraction import CURSOR, extract
from gpusubtree.replica.state.growing_tree import GrowingTree
from gpusubtree.replica.state.source_tree import SourceTree, keep_marked

_EPOCHS, _EPOCH, _LEFT, _KEY = range(CURSOR, CURSOR + 4)


class Bound(NamedTuple):
    """A subtree of the source tree."""

    size: Row  # one cell
    holds: Row  # by slot: 0 if outside, else 1 + its children that are inside


class FromThePast(NamedTuple):
    probabilities: SizeProbabilities
    lower: Bound
    upper: Bound
    stream: Row


@inlined
def _move(
    bound: Bound, probabilities: SizeProbabilities, child: int, parent: int, uniform: int
) -> None:
    adds, removes = tries(probabilities, bound.size[0], uniform)
    is_outside, is_leaf = bound.holds[child] == 0, bound.holds[child] == 1
    change = i64(adds & is_outside & (bound.holds[parent] > 0)) - i64(removes & is_leaf)
    bound.holds[child] += change
    bound.holds[parent] += change
    bound.size[0] += change


@inlined
def _go_further_back(rule: FromThePast, source: SourceTree, mark: Row) -> None:
    for slot in range(source.order):
        rule.lower.holds[slot], rule.upper.holds[slot] = slot == 0, 1
        if slot > 0:
            rule.upper.holds[source.parent[slot]] += 1
    rule.lower.size[0], rule.upper.size[0] = 1, source.order
    mark[_EPOCH] = mark[_EPOCHS] = mark[_EPOCHS] + 1
    mark[_LEFT] = 0


@implements(extract, FromThePast)
def _couple(
    rule: FromThePast, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    mark = growing.mark
    if mark[_EPOCHS] == 0:
        mark[_KEY] = i64(next_bits(rng))
        _go_further_back(rule, source, mark)
    if mark[_LEFT] == 0:
        if mark[_EPOCH] == 0:
            if rule.lower.size[0] == rule.upper.size[0]:
                return source.order, keep_marked(source, rule.lower.holds, growing)
            _go_further_back(rule, source, mark)
        mark[_EPOCH] -= 1
        mark[_LEFT] = (source.order - 1) << mark[_EPOCH]
        open_stream(rule.stream, mark[_KEY], 0, 0, mark[_EPOCH])
    moves = min(budget, mark[_LEFT])
    mark[_LEFT] -= moves
    for _ in range(moves):
        child, uniform = 1 + below(rule.stream, source.order - 1), random_fraction(rule.stream)
        _move(rule.lower, rule.probabilities, child, i64(source.parent[child]), uniform)
        _move(rule.upper, rule.probabilities, child, i64(source.parent[child]), uniform)
    return moves, False
