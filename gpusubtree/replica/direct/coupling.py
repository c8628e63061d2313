"""Monotone coupling from the past (Propp and Wilson, 1996), for rooted kernel D on a tree.

The root alone and the whole host run from ever further back, on the same random moves. Once they
meet by time 0, so does every start, and the tree that they share has the stationary law. Epoch k
covers twice the time of epoch k - 1, and replays the stream that its number keys.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, implements, inlined
from gpusubtree.replica.core.probabilities import SizeChances, random_chance, tries
from gpusubtree.replica.core.random import below, next_bits, open_stream
from gpusubtree.replica.direct.extraction import CURSOR, extract
from gpusubtree.replica.state.growing_tree import Sapling
from gpusubtree.replica.state.source_tree import HostTree, keep_marked

_EPOCHS, _EPOCH, _LEFT, _KEY = range(CURSOR, CURSOR + 4)


class Bound(NamedTuple):
    """A subtree of the host."""

    size: Row  # one cell
    holds: Row  # by slot: 0 if outside, else 1 + its children that are inside


class FromThePast(NamedTuple):
    chances: SizeChances
    lower: Bound
    upper: Bound
    stream: Row


@inlined
def _move(bound: Bound, chances: SizeChances, child: int, parent: int, chance: int) -> None:
    adds, removes = tries(chances, bound.size[0], chance)
    is_outside, is_leaf = bound.holds[child] == 0, bound.holds[child] == 1
    change = i64(adds & is_outside & (bound.holds[parent] > 0)) - i64(removes & is_leaf)
    bound.holds[child] += change
    bound.holds[parent] += change
    bound.size[0] += change


@inlined
def _go_further_back(rule: FromThePast, host: HostTree, mark: Row) -> None:
    for slot in range(host.order):
        rule.lower.holds[slot], rule.upper.holds[slot] = slot == 0, 1
        if slot > 0:
            rule.upper.holds[host.parent[slot]] += 1
    rule.lower.size[0], rule.upper.size[0] = 1, host.order
    mark[_EPOCH] = mark[_EPOCHS] = mark[_EPOCHS] + 1
    mark[_LEFT] = 0


@implements(extract, FromThePast)
def _couple(
    rule: FromThePast, host: HostTree, sapling: Sapling, rng: Row, budget: int
) -> tuple[int, bool]:
    mark = sapling.mark
    if mark[_EPOCHS] == 0:
        mark[_KEY] = i64(next_bits(rng))
        _go_further_back(rule, host, mark)
    if mark[_LEFT] == 0:
        if mark[_EPOCH] == 0:
            if rule.lower.size[0] == rule.upper.size[0]:
                return host.order, keep_marked(host, rule.lower.holds, sapling)
            _go_further_back(rule, host, mark)
        mark[_EPOCH] -= 1
        mark[_LEFT] = (host.order - 1) << mark[_EPOCH]
        open_stream(rule.stream, mark[_KEY], 0, 0, mark[_EPOCH])
    moves = min(budget, mark[_LEFT])
    mark[_LEFT] -= moves
    for _ in range(moves):
        child, chance = 1 + below(rule.stream, host.order - 1), random_chance(rule.stream)
        _move(rule.lower, rule.chances, child, i64(host.parent[child]), chance)
        _move(rule.upper, rule.chances, child, i64(host.parent[child]), chance)
    return moves, False
