"""The batches that make up a sweep of `batched`. These numbers change its speed, never its law.

They were tuned for a GPU's instructions for each independent sample, as
`python -m benchmarks.instructions` counts them. The optimum is flat.
"""

import math
from typing import NamedTuple

from gpusubtree.replica.chains.batched.pieces import Batch
from gpusubtree.replica.chains.batched.squares import PARITIES
from gpusubtree.replica.chains.batched.sweep import AT_ONCE, IN_TURN, MOST_TURNS, SQUARES


class _Mix(NamedTuple):
    boards: tuple[int, ...]  # of squares; each sweep has a new origin, so all parities get a turn
    twig_batches: int
    twig_trials: int
    rarity: float
    """A branch passes k vertices with probability like k^-rarity."""
    middle_batches: float
    """A sweep has this x k^rarity batches of branches with up to k vertices."""
    turns: float
    """The factor in the number of cuts that a sweep makes in turn, which is this x n^rarity."""


_MIXES = {
    2: _Mix((0, 3, 1), 5, 2, rarity=0.26, middle_batches=1.1, turns=2.65),
    3: _Mix((0, PARITIES + 3, 2 * PARITIES), 7, 1, rarity=0.35, middle_batches=0.8, turns=2.6),
}
_LONGEST_TWIG, _WIDEST_TWIG_SPACING = 6, 11
_SCALE_RATIO = 8
_FEWEST_TURNS = 10
_FEWEST_CUTS = 20  # of a batch at once; larger branches move in turn


def batches_of_a_sweep(dimension: int, n: int) -> list[Batch]:
    """The batches of one sweep.

    Twigs move most often, for the perimeter's sake, and the largest branches seldom.
    """
    mix, half = _MIXES[dimension], n // 2
    spacing = min(_WIDEST_TWIG_SPACING, max(2, 2 * math.isqrt(n) // 3))
    limit = min(_LONGEST_TWIG, max(1, n // 8))
    kinds = [[Batch(AT_ONCE, spacing, 1, limit, mix.twig_trials)] * mix.twig_batches]
    for limit in _middle_scales(_LONGEST_TWIG, n // _FEWEST_CUTS):
        batch = Batch(AT_ONCE, 5 * limit // 6, max(1, limit // 32), limit, trials=1)
        kinds.append([batch] * round(mix.middle_batches * limit**mix.rarity))
    if limit < half:
        turns = max(_FEWEST_TURNS, round(mix.turns * n**mix.rarity))
        count = math.ceil(turns / MOST_TURNS)
        spacing = math.ceil(n / (turns // count))
        kinds.append([Batch(IN_TURN, spacing, limit + 1, half, trials=1)] * count)
    kinds.append([Batch(SQUARES, board) for board in mix.boards])
    return _interleaved(kinds)


def _middle_scales(smallest: int, largest: int) -> list[int]:
    """Sizes in a geometric progression, above the smallest and up to the largest."""
    ratio = max(1, largest / smallest)
    count = round(math.log(ratio, _SCALE_RATIO))
    return [round(smallest * ratio ** (scale / count)) for scale in range(1, count + 1)]


def _interleaved(kinds: list[list[Batch]]) -> list[Batch]:
    """Spread the batches of each kind evenly over the sweep."""
    timed = [((i + 0.5) / len(kind), batch) for kind in kinds for i, batch in enumerate(kind)]
    return [batch for _, batch in sorted(timed)]
