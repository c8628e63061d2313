"""Measured constants for chains on Z^d. docs/convergence.md gives the method."""

import math

import numpy as np

from gpusubtree.graphs import InfiniteLattice
from gpusubtree.models.sampler import Calibration
from gpusubtree.replica.regraft import Regraft
from gpusubtree.replica.symmetries import symmetries_of

# Regraft's sweep. These numbers change its speed, never its law.
_SCALE_RATIO = 4
_RARITY = 0.26  # an edge's smaller side passes k vertices with a chance like k^-0.26
_GROWTH = 0.7  # the moves at a scale k grow with this power of n / k
_ATTEMPTS = 20  # times k^(1 + rarity), which is about how rare a graft that fits is


# The burn-in. Regraft: 10 + this x (ln n)^2.4, by dimension; other steps, this x n^2.7.
_SWEEPS = {2: 0.55, 3: 0.75, 4: 0.85}
_LOCAL_STEPS = {"by-degree": 4, "cycle-break": 16, "leaf": 20}


def regraft_move(lattice: InfiniteLattice, n: int) -> Regraft:
    scales = [n // 2]
    while scales[-1] > 1:
        scales.append(max(1, scales[-1] // _SCALE_RATIO))
    largest = np.array(scales, np.int64)
    moves = np.ceil(n**_RARITY * (n / (2 * largest)) ** _GROWTH).astype(np.int64)
    attempts = np.ceil(_ATTEMPTS * largest ** (1 + _RARITY)).astype(np.int64)
    return Regraft(symmetries_of(lattice), len(scales), largest, moves, attempts)


def lattice_calibration(kernel: str, dimension: int, n: int) -> Calibration:
    """Envelopes of what benchmarks/calibrate.py measures."""
    if kernel == "regraft":
        steps = 10 + _SWEEPS[dimension] * math.log(n) ** 2.4
        return Calibration(math.ceil(steps), math.ceil(steps / 4))
    steps = min(_LOCAL_STEPS[kernel] * n**2.7, 2**62)  # replicas count steps in an int64
    return Calibration(math.ceil(steps), math.ceil(steps / 2))
