"""The values of some observables in runs of several sizes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpusubtree.analysis.measured import Measured
from gpusubtree.columns import Columns, joined
from gpusubtree.errors import InputError
from gpusubtree.estimators.bootstrap import FEWEST_UNITS, Resampled, resampled
from gpusubtree.estimators.columns import rows_among, scalars
from gpusubtree.estimators.distances import DISTANCES
from gpusubtree.estimators.extra import own_numbers

_EXACT_MEANS = dict(zip(DISTANCES, ("distance", "depth"), strict=True))


class Sample(NamedTuple):
    """The measurements of one run."""

    n: float
    values: Columns
    """The values of each observable, by tree.

    `extent` and the two distances have several a tree.
    """
    labels: np.ndarray
    """The independent unit that each tree belongs to."""
    stream: tuple[int, ...]
    """The run's random stream.

    Runs that share one may be correlated: a DLA tree holds the smaller ones of its seed.
    """

    def resampled(self, observable: str, resamples: int, seed: int) -> Resampled:
        means = self.values.get(_EXACT_MEANS.get(observable, ""))
        return resampled(
            self.values[observable], self.labels, resamples, [seed, *self.stream], means
        )


def values_of(source: Measured) -> Columns:
    values = joined(
        scalars(batch) | {name: batch[name] for name in DISTANCES if name in batch}
        for batch in source.batches()
    )
    if source.graph.dimension > 1:
        values["extent"] = np.column_stack([values["width"], values["height"]])
    return values


def sample_of(source: Measured) -> Sample:
    values, run = values_of(source), source.run
    units = source.units(column for column in values.values() if column.ndim == 1)
    labels = units.labels(source.rows, run.kin)
    if len(np.unique(labels)) < FEWEST_UNITS:
        labels = units.labels(source.rows)
    return Sample(float(values["size"].mean()), values, labels, (run.seed, int(labels[0])))


def chosen_observables(samples: Sequence[Sample], wanted: str | Sequence[str] | None) -> list[str]:
    shared = [name for name in samples[0].values if all(name in own.values for own in samples)]
    if wanted is None:
        distance = next(x for x in (DISTANCES[0], "distance", "chemical_distance") if x in shared)
        return ["extent"] * ("extent" in shared) + [distance, *own_numbers(shared)]
    given = wanted if isinstance(wanted, Sequence) and not isinstance(wanted, str) else [wanted]
    rows = rows_among(shared)
    names = [x if x in [*shared, *rows] else str(x).replace("-", "_") for x in given]
    names = [entry for name in names for entry in rows.get(name, [name])]
    for name in names or [""]:
        if name not in shared:
            raise InputError(f"These runs have no {name!r}. Choose from {', '.join(shared)}.")
    return names
