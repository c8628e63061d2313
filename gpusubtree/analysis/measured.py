"""What every analysis starts from: a run, and its trees' observables a batch at a time."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.columns import Columns
from gpusubtree.errors import InputError
from gpusubtree.estimators.distances import sampled_distances, samples_per_tree
from gpusubtree.estimators.observables import Observables, observe
from gpusubtree.estimators.units import Units, units_of
from gpusubtree.graphs import Graph
from gpusubtree.trees import Diagnostics, Run, Trees

Source = Trees | Observables | str | os.PathLike[str]


class Measured(NamedTuple):
    graph: Graph
    run: Run
    diagnostics: Diagnostics
    rows: range
    """The rows of the run that these trees are."""
    batches: Callable[[], Iterable[Columns]]

    def units(self, observables: Iterable[np.ndarray]) -> Units:
        """The run's independent units. The observables are read only if there are few replicas."""
        return units_of(self.run, self.rows, observables, self.diagnostics.method == "direct")

    def __str__(self) -> str:
        count, run = len(self.rows), self.run
        trees = f"{count:,} {'set' if run.model.draws_sets else 'tree'}{'s' * (count > 1)}"
        partial = "" if count == run.trees else f" (partial: the run has {run.trees:,})"
        return f"{trees}{partial} of {run.model!r} on {self.graph.name}, seed {run.seed}"


def measured(source: Source, *, distances: bool = False) -> Measured:
    """A source of trees as batches of observables.

    With `distances`, batches of trees also hold some distances between random vertices.
    """
    if isinstance(source, str | os.PathLike):
        from gpusubtree.io.store import Store  # loads Zarr

        store = Store(source).announced()
        if store.observables_only or not store.written:
            rows = range(store.written)
            return Measured(store.graph, store.run, store.diagnostics, rows, store.observed_batches)
        source = store.trees()
    if isinstance(source, Observables):
        rows = range(len(source["size"]))
        return Measured(source.graph, source.run, source.diagnostics, rows, lambda: [source])
    if not isinstance(source, Trees):
        raise InputError(
            f"Cannot analyse a {type(source).__name__}. Give Trees, the path of a store, or the "
            "result of sample_observables."
        )
    if not len(source):
        raise InputError("There are no trees here to measure. Give at least one.")

    distances &= not source.run.model.draws_sets

    def batches() -> Iterator[Columns]:
        samples = samples_per_tree(len(source))
        for trees in source.batches():
            yield observe(trees) | (sampled_distances(trees, samples) if distances else {})

    return Measured(source.graph, source.run, source.diagnostics, source.rows, batches)
