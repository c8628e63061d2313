"""Measured constants for chains on Z^d. docs/convergence.md gives the method."""

import math
from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import InfiniteLattice
from gpusubtree.models.sampler import Calibration
from gpusubtree.replica.regraft import Regraft
from gpusubtree.replica.symmetries import symmetries_of


class _Sweep(NamedTuple):
    """Regraft's sweep on one lattice. These numbers change its speed, never its law."""

    rarity: float
    """A branch passes k vertices with a chance like k^-rarity."""
    growth: float
    moves: float
    """At a scale k, it moves this x (n / k)^growth branches of about that size."""
    burn_in: float
    """10 + this x (ln n)^2.4 sweeps."""


_SWEEPS = {
    2: _Sweep(rarity=0.26, growth=0.9, moves=1.2, burn_in=0.6),
    3: _Sweep(rarity=0.35, growth=0.87, moves=1.3, burn_in=0.55),
    4: _Sweep(rarity=0.39, growth=0.85, moves=1.3, burn_in=0.5),
}
LEAST_N_TO_RENUMBER = 2**15  # a smaller tree stays in a processor's cache in any order
_SCALE_RATIO = 4
_ATTEMPTS = 2  # for each vertex of a scale's largest branch; more do not pay

_LOCAL_STEPS = {"by-degree": 4, "cycle-break": 16, "leaf": 20}  # a burn-in is this x n^2.7


def regraft_move(lattice: InfiniteLattice, n: int) -> Regraft:
    scales, sweep = [n // 2], _SWEEPS[lattice.dimension]
    while scales[-1] > 1:
        scales.append(max(1, scales[-1] // _SCALE_RATIO))
    largest = np.array(scales, np.int64)
    moves = np.ceil(sweep.moves * largest**sweep.rarity * (n / largest) ** sweep.growth)
    attempts = _ATTEMPTS * (largest + 1)
    group, renumbers = symmetries_of(lattice), n >= LEAST_N_TO_RENUMBER
    return Regraft(group, len(scales), largest, moves.astype(np.int64), attempts, renumbers)


def lattice_calibration(kernel: str, dimension: int, n: int) -> Calibration:
    """Fitted to what benchmarks/calibrate.py measures."""
    if kernel == "regraft":
        steps = 10 + _SWEEPS[dimension].burn_in * math.log(n) ** 2.4
        return Calibration(math.ceil(steps), math.ceil(steps / 4))
    steps = min(_LOCAL_STEPS[kernel] * n**2.7, 2**62)  # replicas count steps in an int64
    return Calibration(math.ceil(steps), math.ceil(steps / 2))
