"""What every analysis starts from: a run, and its trees' observables a batch at a time."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.columns import Columns, Rows, taken
from gpusubtree.errors import InputError
from gpusubtree.estimators.distances import sampled_distances, samples_per_tree
from gpusubtree.estimators.extra import Extra, ExtraFunctions
from gpusubtree.estimators.observables import Observables, observe
from gpusubtree.estimators.units import Units, units_of
from gpusubtree.graphs import Graph
from gpusubtree.trees import Diagnostics, Run, Trees

Source = Trees | Observables | str | os.PathLike[str]


class Measured(NamedTuple):
    graph: Graph
    run: Run
    diagnostics: Diagnostics
    rows: Rows
    """The rows of the run that these trees are."""
    batches: Callable[[], Iterable[Columns]]

    def units(self, observables: Iterable[np.ndarray]) -> Units:
        """The run's independent units. The observables are read only if there are few replicas."""
        return units_of(self.run, self.rows, observables, self.diagnostics.method == "direct")

    def __str__(self) -> str:
        count, run = len(self.rows), self.run
        trees = f"{count:,} {'set' if run.model.draws_sets else 'tree'}{'s' * (count > 1)}"
        partial = "" if count == run.trees else f" (partial: the run has {run.trees:,})"
        if not isinstance(self.rows, range):
            partial = f" (selected from {run.trees:,})"
        return f"{trees}{partial} of {run.model!r} on {self.graph.name}, seed {run.seed}"


def measured(source: Source, *, distances: bool = False, extra: ExtraFunctions = None) -> Measured:
    """A source of trees as batches of observables.

    With `distances`, batches of trees also hold some distances between random vertices.
    """
    own = Extra(extra)
    if isinstance(source, str | os.PathLike):
        from gpusubtree.io.store import Store  # loads Zarr

        store = Store(source).announced()
        if store.observables_only or not store.written:
            if store.observables_only:
                own.require_none()
            rows: Rows = range(store.written)
            return Measured(store.graph, store.run, store.diagnostics, rows, store.observed_batches)
        source = store.trees()
    if isinstance(source, Observables):
        own.require_none()
    elif not isinstance(source, Trees):
        raise InputError(
            f"Cannot analyse a {type(source).__name__}. Give Trees, the path of a store, or the "
            "result of sample_observables."
        )
    if not len(source.rows):
        raise InputError("There are no trees here to measure. Give at least one.")
    if isinstance(source, Observables):
        order = slice(None) if isinstance(source.rows, range) else np.argsort(source.rows)
        values, rows = {name: x[order] for name, x in source.items()}, taken(source.rows, order)
        return Measured(source.graph, source.run, source.diagnostics, rows, lambda: [values])
    source = in_order(source)
    distances &= not source.run.model.draws_sets

    def batches() -> Iterator[Columns]:
        samples = samples_per_tree(len(source))
        for trees in source.batches():
            yield (
                observe(trees)
                | own(trees)
                | (sampled_distances(trees, samples) if distances else {})
            )

    return Measured(source.graph, source.run, source.diagnostics, source.rows, batches)


def in_order(trees: Trees) -> Trees:
    """The same trees, with those that are related side by side."""
    return trees if isinstance(trees.rows, range) else trees[np.argsort(trees.rows)]
