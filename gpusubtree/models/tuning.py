"""Measured constants for chains on Z^d. docs/convergence.md gives the method."""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import InfiniteLattice
from gpusubtree.models.sampler import Calibration
from gpusubtree.replica.regraft import Regraft
from gpusubtree.replica.symmetries import symmetries_of


class _Schedule(NamedTuple):
    """Regraft's sweep. These numbers change its speed, never its law."""

    rarity: float  # an edge's smaller side passes k vertices with a chance like k^-rarity
    growth: float  # the number of moves grows with this power of n / k
    attempts: float  # the attempts allowed: attempts * k^hardness
    hardness: float


_SCHEDULES = {
    2: _Schedule(rarity=0.26, growth=0.65, attempts=20, hardness=1.26),
    3: _Schedule(rarity=0.26, growth=0.65, attempts=20, hardness=1.26),
    4: _Schedule(rarity=0.26, growth=0.65, attempts=20, hardness=1.26),
}


def regraft_move(lattice: InfiniteLattice, n: int) -> Regraft:
    schedule = _SCHEDULES[lattice.dimension]
    largest = np.array([n >> halvings for halvings in range(1, n.bit_length())], np.int64)
    moves = n**schedule.rarity * (n / (2 * largest)) ** schedule.growth
    attempts = schedule.attempts * largest**schedule.hardness
    return Regraft(
        group=symmetries_of(lattice),
        scales=len(largest),
        smallest=largest // 4 + 1,
        largest=largest,
        moves=np.ceil(moves).astype(np.int64),
        attempts=np.ceil(attempts).astype(np.int64),
    )


def lattice_calibration(kernel: str, dimension: int, n: int) -> Calibration:
    return Calibration(60, 10) if kernel == "regraft" else Calibration(20 * n * n, n * n)
