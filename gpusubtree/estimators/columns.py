"""A batch of observables as the columns of a table, and back."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.estimators.description import Description, Descriptions
from gpusubtree.estimators.distances import DISTANCES
from gpusubtree.estimators.spill import Spill

if TYPE_CHECKING:
    import pandas


def entries(observed: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The observables as one number for each tree. A row gives ``name[0]``, ``name[1]``, ..."""
    found: dict[str, np.ndarray] = {}
    for name, values in observed.items():
        columns = enumerate(values.T)
        found |= {f"{name}[{k}]": x for k, x in columns} if values.ndim > 1 else {name: values}
    return found


def rows_among(names: Iterable[str]) -> dict[str, list[str]]:
    """The names of each row's entries, by the row's own name."""
    rows: dict[str, list[str]] = {}
    for name in names:
        if "[" in name:
            rows.setdefault(name.partition("[")[0], []).append(name)
    return rows


def with_rows(values: dict[str, Any]) -> dict[str, Any]:
    """Values by entry, and each row's as one array with the entries along its last axis."""
    rows = rows_among(values).items()
    return values | {row: np.stack([values[x] for x in names], axis=-1) for row, names in rows}


def data_frame(data: Any, **options: Any) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise InputError("A DataFrame needs pandas. Install it: pip install pandas") from None
    return pandas.DataFrame(data, **options)


def scalars(batch: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The observables that analyses treat alike, as one number for each tree."""
    others = ("degree_counts", *DISTANCES)
    chosen = entries({name: values for name, values in batch.items() if name not in others})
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
) -> tuple[Descriptions, dict[int, Description]]:
    shares = {degree: own for degree, own in enumerate(columns[len(names) :]) if own.mean}
    return Descriptions(zip(names, columns, strict=False)), shares
