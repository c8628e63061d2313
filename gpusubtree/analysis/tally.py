"""One pass over a run's trees, which tallies their vertices, edges and shapes."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from gpusubtree.columns import Rows
from gpusubtree.errors import InputError
from gpusubtree.estimators.checked_rows import checked_rows
from gpusubtree.estimators.graphlets import LARGEST_GRAPHLET, GraphletFinder
from gpusubtree.estimators.occurrences import Occurrences, arcs_held, arcs_within
from gpusubtree.estimators.treelets import LARGEST_TREELET, treelet_codes
from gpusubtree.estimators.units import ENOUGH_UNITS, Units
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.graphs.explicit import explicit
from gpusubtree.trees import Run, Trees

MOST_EDGES, MOST_SHAPES = 2**24, 2**18

_DRAWS_PER_STRETCH = 20


class Tally:
    """Running counts of the vertices, edges and shapes of trees.

    Vertices and edges are left out on an infinite or huge spec.
    """

    def __init__(
        self, graph: Graph, run: Run, rows: Rows, is_direct: bool, batches: Iterable[Trees]
    ) -> None:
        is_listed = isinstance(graph, SparseGraph) or (graph.n_edges or math.inf) <= MOST_EDGES
        self.sparse = explicit(graph) if is_listed else None
        self.shapes: dict[Any, int] = {}
        """The number given to each of the shapes seen first: a graphlet, or a treelet's code."""
        self._graphlets_of = GraphletFinder(graph) if run.model.draws_sets else None
        self.attempts, self._rows = 0, rows
        self._units = _units(run, rows, is_direct)
        self.independent_units = self._units.number if self._units else len(rows)
        sizes = {"shapes": min(MOST_SHAPES, len(rows))}
        if self.sparse:
            sizes |= {"vertices": self.sparse.n_vertices, "arcs": len(self.sparse.heads)}
        self._occurrences = {
            kind: {members: Occurrences(size) for members in {1, run.kin}}
            for kind, size in sizes.items()
        }
        for trees in batches:
            self._add(trees)

    def probabilities(self, kind: str) -> tuple[np.ndarray, np.ndarray]:
        """A population's members are correlated; but a few populations give a noisy error."""
        shares, errors = zip(
            *(x.probabilities() for x in self._occurrences[kind].values()), strict=True
        )
        return shares[0], np.fmax.reduce(errors)

    def _add(self, trees: Trees) -> None:
        parents, vertices, copies = checked_rows(trees)
        rows, self._rows = self._rows[: len(trees)], self._rows[len(trees) :]
        held = {"shapes": self._shape_numbers(parents, vertices)[:, np.newaxis]}
        if self.sparse:
            arcs = arcs_held(self.sparse.offsets, self.sparse.heads, parents, vertices, copies)
            if ((arcs < 0) != (parents < 0)).any():
                raise InputError(
                    "These trees are damaged: they do not fit the graph. Sample them again."
                )
            if self._graphlets_of:
                arcs = arcs_within(self.sparse.offsets, self.sparse.heads, vertices)
            held |= {"vertices": vertices, "arcs": arcs}
        for kind, by_members in self._occurrences.items():
            for members, occurrences in by_members.items():
                occurrences.add(held[kind], self._units and self._units.labels(rows, members))
        self.attempts += 0 if trees.attempts is None else int(trees.attempts.sum())

    def _shape_numbers(self, parents: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        if not self._graphlets_of:
            codes = treelet_codes(parents[:, : LARGEST_TREELET + 1].copy())
            codes, places = np.unique(codes, return_inverse=True)
            shapes = codes.tolist()
        elif parents.shape[1] <= LARGEST_GRAPHLET:
            shapes, places = self._graphlets_of(vertices)
        else:
            return np.full(len(parents), -1)
        numbers = np.full(len(shapes), -1)
        for place, shape in enumerate(shapes):
            if shape and (shape in self.shapes or len(self.shapes) < MOST_SHAPES):
                numbers[place] = self.shapes.setdefault(shape, len(self.shapes))
        return numbers[places]


def _units(run: Run, rows: Rows, is_direct: bool) -> Units | None:
    """The independent units, or None if every tree is one.

    A few long replicas are cut into stretches.
    """
    if is_direct or run.draws == run.kin == 1:
        has_repeats = not (isinstance(rows, range) or np.diff(rows).all())
        return Units(run, rows, run.draws) if has_repeats else None
    wanted = math.ceil(ENOUGH_UNITS * run.draws / len(rows)) if run.kin == 1 else 1
    return Units(run, rows, max(1, min(wanted, run.draws // _DRAWS_PER_STRETCH)))
