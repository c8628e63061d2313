"""Resampling that keeps every promising lineage alive, however little it weighs for now.

A *lineage* is the members whose ancestors lay in one region. Half of a population follows the
lineages' weights, and half is a reserve. A member of a lineage that gets more than its due counts
for that much less, so no estimate is biased. No logarithm decides anything, since those differ
between machines.
"""

from typing import Self

import numpy as np

_LEAST_SHARE = 2.0**-100


class Lineages:
    """The lineages of several populations. Arrays have a row for each population."""

    def __init__(self, labels: np.ndarray, reserve: np.ndarray) -> None:
        self._labels, self._reserve = labels, reserve
        shape = len(labels), len(reserve)
        # What a unit of weight counts for, in each lineage, as a mantissa and an exponent.
        self._units, self._exponents = np.ones(shape), np.zeros(shape, np.int64)

    @classmethod
    def from_ancestors(
        cls, labels: np.ndarray, weights: np.ndarray, reserve: np.ndarray, positions: np.ndarray
    ) -> tuple[Self, np.ndarray]:
        """The lineages of candidates that all populations share, and the candidates that each has
        chosen.
        """
        order = np.argsort(labels, kind="stable")  # so that even positions miss no lineage
        lineages = cls(labels[np.newaxis, order], reserve)
        [chosen] = lineages.resample(weights[np.newaxis, order], positions[np.newaxis])
        lineages._labels = labels[order[chosen]]
        lineages._units = lineages._units.repeat(len(chosen), axis=0)
        lineages._exponents = lineages._exponents.repeat(len(chosen), axis=0)
        return lineages, order[chosen]

    def resample(self, weights: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """The members at these fractions of each population. A lineage's then count equally."""
        totals = self._totals(weights)
        claims = np.maximum(self._reserve, _LEAST_SHARE) * (totals > 0)
        wanted = _as_shares(self._masses(totals)[0]) + _as_shares(claims)
        chosen, scales, whole = self._choose(weights, totals, wanted, positions)
        self._units, carried = np.frexp(_ratio(self._units * whole, scales * positions.shape[-1]))
        self._exponents += carried
        self._labels = np.take_along_axis(self._labels, chosen.reshape(len(chosen), -1), axis=1)
        return chosen

    def draw(self, weights: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """The members at these fractions of each population's true weight."""
        totals = self._totals(weights)
        return self._choose(weights, totals, self._masses(totals)[0], positions)[0]

    def shares(self, weights: np.ndarray) -> np.ndarray:
        return _as_shares(self._masses(self._totals(weights))[0])

    def log_counts(self, weights: np.ndarray) -> np.ndarray:
        masses, exponents = self._masses(self._totals(weights))
        return np.asarray(np.log(masses.sum(axis=1)) + exponents * np.log(2))

    def _totals(self, weights: np.ndarray) -> np.ndarray:
        rows, lineages = self._units.shape
        cells = self._labels + lineages * np.arange(rows)[:, np.newaxis]
        return np.bincount(cells.ravel(), weights.ravel(), rows * lineages).reshape(rows, lineages)

    def _masses(self, totals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lineages' total weights, and the exponent that each population's are under."""
        mantissas, exponents = np.frexp(self._units * totals)
        exponents = np.where(totals > 0, exponents + self._exponents, -(2**30))
        top = exponents.max(axis=1, keepdims=True)
        return np.ldexp(mantissas, (exponents - top).astype(np.int32)), top[:, 0]

    def _choose(
        self, weights: np.ndarray, totals: np.ndarray, wanted: np.ndarray, positions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The members chosen when lineages have their `wanted` shares; the scales; and the sum."""
        scales = _ratio(wanted, totals)
        scales /= scales.max(axis=1, keepdims=True)
        sums = np.cumsum(weights * np.take_along_axis(scales, self._labels, axis=1), axis=1)
        chosen = [
            np.searchsorted(running[:-1], fractions * running[-1], side="right")
            for running, fractions in zip(sums, positions, strict=True)
        ]
        return np.array(chosen), scales, sums[:, -1:]


def _as_shares(masses: np.ndarray) -> np.ndarray:
    return np.asarray(masses / np.cumsum(masses, axis=1)[:, -1:])  # in one order on every machine


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.asarray(np.divide(above, below, out=np.zeros_like(below), where=below > 0))
