"""The distance between two random vertices of a tree, and from one to the root."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from gpusubtree.columns import as_array
from gpusubtree.estimators.description import Description, describe
from gpusubtree.estimators.spill import Spill
from gpusubtree.estimators.units import Units
from gpusubtree.replica.core.random import hashed
from gpusubtree.trees import Trees

DISTANCES = ("pair_distance", "root_distance")

_SAMPLES_IN_ALL = 2**16
_SAMPLES_PER_TREE = 10, 1024  # the paper takes 10
_CELLS_PER_BLOCK = 2**19


@dataclass(frozen=True)
class Distribution(Description):
    chances: tuple[float, ...]
    """The probabilities of the distances 0, 1, 2, ..."""
    chance_errors: tuple[float | None, ...]


def samples_per_tree(trees: int) -> int:
    return int(np.clip(_SAMPLES_IN_ALL // trees, *_SAMPLES_PER_TREE))


def sampled_distances(trees: Trees, samples: int) -> dict[str, np.ndarray]:
    """Distances between random vertices, by tree and sample.

    They depend only on the tree's seed, replica and draw.
    """
    run, slots = trees.run, trees.parents.size
    mixed: Any = hashed  # which takes arrays too
    draws = as_array(trees.rows) % run.draws
    keys = mixed(mixed(np.full(len(trees), run.seed, np.uint64), trees.replicas), draws)
    bits = mixed(keys[:, np.newaxis], np.arange(2 * samples)) >> 11
    roots = np.arange(0, slots, trees.width)[:, np.newaxis]
    picked = roots + (bits * 2.0**-53 * trees.sizes[:, np.newaxis]).astype(np.int64)
    first, second, parents = picked[:, ::2], picked[:, 1::2], (trees.parents + roots).ravel()
    found = _between(parents, first, second), _between(parents, first, 0 * first + roots)
    return dict(zip(DISTANCES, found, strict=True))


def _between(parents: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The distances between pairs of slots.

    Parents come first, so of two slots the later is never the other's ancestor: it climbs.
    """
    distances, pairs = np.zeros(first.size, np.int32), np.arange(first.size)
    climber, other, steps = first.ravel(), second.ravel(), 0
    while len(pairs):
        if not (apart := climber != other).all():
            distances[pairs[~apart]] = steps
            pairs, climber, other = pairs[apart], climber[apart], other[apart]
        climber, other = parents[np.maximum(climber, other)], np.minimum(climber, other)
        steps += 1
    return distances.reshape(first.shape)


def distributions(table: Spill, units: Units) -> list[Distribution]:
    """The distribution of each column of sampled distances."""
    return [
        Distribution(**asdict(description), **_probabilities(table, units, column))
        for column, description in enumerate(describe(table, units))
    ]


def _probabilities(table: Spill, units: Units, column: int) -> dict[str, Any]:
    length = 1 + int(max(block[..., column].max() for block in table))

    def histograms() -> Iterator[np.ndarray]:
        for block in table:
            for rows in np.array_split(block, 1 + len(block) * length // _CELLS_PER_BLOCK):
                cells = rows[..., column].astype(np.int64) + length * np.arange(len(rows))[:, None]
                counts = np.bincount(cells.ravel(), minlength=len(rows) * length)
                yield from [counts.reshape(-1, length) / table.samples] * bool(len(rows))

    probabilities = np.asarray(sum(block.sum(axis=0) for block in histograms())) / table.rows
    errors = units.error_of_mean(lambda: (block - probabilities for block in histograms()))
    return {
        "chances": tuple(probabilities.tolist()),
        "chance_errors": tuple([None] * length if errors is None else errors.tolist()),
    }
