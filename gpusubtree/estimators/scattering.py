"""The structure factor of one tree, from the positions of its vertices."""

import numpy as np

from gpusubtree.counting.compiled import host_compiled

_QUARTERS = 4  # on every lattice, a squared distance is a whole number of quarters
_CELLS_AT_ONCE = 2**20


def at_wave_vectors(positions: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    parts = np.array_split(positions, 1 + len(positions) * len(vectors) // _CELLS_AT_ONCE)
    amplitudes = sum(np.exp(1j * part @ vectors.T).sum(axis=0) for part in parts)
    return np.abs(amplitudes) ** 2 / len(positions)


class DebyeSum:
    """The structure factor averaged over directions, which is a sum over the pairs' distances."""

    def __init__(self, wave_numbers: np.ndarray) -> None:
        self._wave_numbers = wave_numbers
        self._places = np.zeros(0, np.int64)
        """Each squared distance's row of `_terms`, or 0 if no pair has had it yet."""
        self._terms = np.zeros((1, len(wave_numbers)))

    def __call__(self, positions: np.ndarray) -> np.ndarray:
        from scipy.special import hyp0f1

        n, dimension = positions.shape
        pairs = _pairs_by_distance(positions.astype(float))
        squares = np.flatnonzero(pairs)
        self._places = np.pad(self._places, (0, max(0, len(pairs) - len(self._places))))
        if len(new := squares[self._places[squares] == 0]):
            # The mean of cos(q . r) over a sphere: J0(q r) in the plane, sin(q r) / (q r) in space.
            terms = hyp0f1(dimension / 2, -np.outer(new / _QUARTERS, self._wave_numbers**2) / 4)
            self._places[new] = len(self._terms) + np.arange(len(new))
            self._terms = np.concatenate([self._terms, terms])
        return 1 + 2 / n * (pairs[squares, np.newaxis] * self._terms[self._places[squares]]).sum(0)


@host_compiled
def _pairs_by_distance(positions: np.ndarray) -> np.ndarray:
    n, dimension = positions.shape
    pairs, squares = np.zeros(1, np.int64), np.empty(n)
    by_axis = np.ascontiguousarray(positions.T)
    for slot in range(1, n):
        squares[:slot] = 0.5  # which rounds them
        for axis in range(dimension):
            line = by_axis[axis]
            for other in range(slot):
                squares[other] += _QUARTERS * (line[other] - line[slot]) ** 2
        for other in range(slot):
            square = int(squares[other])
            if square >= len(pairs):
                pairs = np.concatenate((pairs, np.zeros(square + 1, np.int64)))
            pairs[square] += 1
    return pairs
