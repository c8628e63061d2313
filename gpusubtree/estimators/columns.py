"""A batch of observables as the columns of a table, and back."""

import numpy as np

from gpusubtree.estimators.description import Description
from gpusubtree.estimators.distances import DISTANCES
from gpusubtree.estimators.spill import Spill


def scalars(batch: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The observables that are one number for each tree."""
    others = ("degree_counts", *DISTANCES)
    chosen = {name: values for name, values in batch.items() if name not in others}
    return chosen | ({"leaf_share": batch["leaves"] / batch["size"]} if "leaves" in batch else {})


def spill_observables(batch: dict[str, np.ndarray], table: Spill) -> list[str]:
    """The columns are the observables, whose names it returns, then the share of each degree."""
    observed, counts = scalars(batch), batch.get("degree_counts", np.zeros((len(batch["size"]), 0)))
    counts = counts[:, : 1 + np.flatnonzero(counts.any(axis=0)).max(initial=-1)]
    shares = counts / batch["size"][:, np.newaxis]
    table.append(np.column_stack([*observed.values(), shares])[:, np.newaxis])
    return [*observed]


def by_name(
    columns: list[Description], names: list[str]
) -> tuple[dict[str, Description], dict[int, Description]]:
    shares = {degree: own for degree, own in enumerate(columns[len(names) :]) if own.mean}
    return dict(zip(names, columns, strict=False)), shares
