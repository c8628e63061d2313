"""The batches that make up a sweep of `batched`. These numbers change its speed, never its law.

They were tuned for a GPU's instructions for each independent sample, as
`python -m benchmarks.instructions` counts them. The optimum is flat.
"""

import math
from typing import NamedTuple

from gpusubtree.replica.chains.batched.pieces import Batch
from gpusubtree.replica.chains.batched.squares import PARITIES
from gpusubtree.replica.chains.batched.sweep import AT_ONCE, IN_TURN, SQUARES


class _Mix(NamedTuple):
    boards: tuple[int, ...]  # of squares; each sweep has a new origin, so all parities get a turn
    twig_batches: int = 5
    twig_spacing: int = 11
    twig_limit: int = 6
    twig_trials: int = 2
    batches_of_a_scale: int = 3
    turns: int = 16


_MIXES = {2: _Mix(boards=(0, 3)), 3: _Mix(boards=(0, PARITIES + 3, 2 * PARITIES))}
_SCALE_RATIO = 8
_FEWEST_CUTS = 20  # of a batch at once; larger branches move in turn


def batches_of_a_sweep(dimension: int, n: int) -> list[Batch]:
    """Twigs move most often, for the perimeter's sake, and the largest branches seldom."""
    mix, half = _MIXES[dimension], n // 2
    spacing, limit = min(mix.twig_spacing, max(2, half)), min(mix.twig_limit, half)
    kinds = [[Batch(AT_ONCE, spacing, 1, limit, mix.twig_trials)] * mix.twig_batches]
    for limit in _middle_scales(mix.twig_limit, n // _FEWEST_CUTS):
        batch = Batch(AT_ONCE, 5 * limit // 6, max(1, limit // 32), limit, trials=1)
        kinds.append([batch] * mix.batches_of_a_scale)
    if limit < half:
        kinds.append([Batch(IN_TURN, -(-n // mix.turns), limit + 1, half, trials=1)])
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
