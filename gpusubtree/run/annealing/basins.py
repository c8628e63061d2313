"""Basins: the regions in which most trees lie, and the rule that gives every tree to one of them.

A basin's *centre* has, for each vertex, the share of the basin's trees that hold it. A tree belongs
to the nearest centre. If it is nearer to the empty set, it belongs to *the rest*, which is counted
by growth. So the counts add up, however the basins overlap.
"""

from collections.abc import Sequence

import numpy as np

from gpusubtree.samplers.uniform.heavy_sets import WHOLE


class Centres:
    """The centres of some samples of trees, each of which has a row of vertices for a tree."""

    def __init__(self, samples: Sequence[np.ndarray]) -> None:
        self._vertices = np.unique(np.concatenate(samples))
        width = len(self._vertices) + 1  # the last column is for every other vertex
        self._shares = np.array(
            [
                np.bincount(self._columns(trees).ravel(), minlength=width) * WHOLE // len(trees)
                for trees in samples
            ]
        )

    def __len__(self) -> int:
        return len(self._shares)

    def basins_of(self, trees: np.ndarray, *, has_rest: bool = True) -> np.ndarray:
        """The number of each tree's basin. The rest comes last."""
        columns = self._columns(trees)
        nearness = [2 * WHOLE * row[columns].sum(axis=1) - row @ row for row in self._shares]
        return np.asarray(np.argmax(nearness + [np.zeros(len(trees))] * has_rest, axis=0))

    def landmark(self, basin: int) -> int:
        """The vertex that most sets a basin apart from the others."""
        others = np.delete(self._shares, basin, axis=0).sum(axis=0) // max(1, len(self) - 1)
        return int(self._vertices[np.argmax((self._shares[basin] - others)[:-1])])

    def _columns(self, trees: np.ndarray) -> np.ndarray:
        places = np.searchsorted(self._vertices, trees)
        is_known = self._vertices.take(places, mode="clip") == trees
        return np.where(is_known, places, len(self._vertices))


def are_alike(trees: np.ndarray, others: np.ndarray) -> bool:
    """Whether two trees from different samples share nearly as many vertices as two from one."""
    n, vertices = trees.shape[1], np.unique(np.concatenate([trees, others]), return_inverse=True)[1]
    first, second = (
        np.bincount(part.ravel(), minlength=vertices.max() + 1)
        for part in np.split(vertices.reshape(-1, n), [len(trees)])
    )
    within = sum(
        (held @ held - n * count) / (count * (count - 1))
        for held, count in ((first, len(trees)), (second, len(others)))
    )
    return bool(within - 2 * (first @ second) / (len(trees) * len(others)) < max(2, n / 16))
