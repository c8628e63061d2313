"""Means, medians and deciles, each with its standard error."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from gpusubtree.estimators.spill import Spill
from gpusubtree.estimators.units import Units

_VALUES_AT_ONCE = 2**16
_WOODRUFF_ERRORS = 2  # how far to either side the slope of the distribution function is taken


@dataclass(frozen=True)
class Description:
    """The summary of one observable. Its errors are None if the trees hold one independent unit."""

    mean: float
    error: float | None
    median: float
    median_error: float | None
    deciles: tuple[float, ...]
    """The least values that 10%, 20%, ... 90% of the sample do not exceed."""
    decile_errors: tuple[float | None, ...]
    deviation: float
    effective_size: float | None
    """How many independent values would give the mean this error. None for a constant."""


class Descriptions(dict[str, Description]):
    """The summary of each observable. The name of a row gives one whose fields are arrays."""

    def __missing__(self, row: str) -> Description:
        if not (
            parts := [astuple(own) for name, own in self.items() if name.startswith(f"{row}[")]
        ):
            raise KeyError(row)
        fields: list[Any] = [np.array(field, float) for field in zip(*parts, strict=True)]
        return Description(*fields)


def describe(table: Spill, units: Units) -> list[Description]:
    """Describe each column of a table, with its rows' samples pooled."""
    count = table.rows * table.samples
    means = np.asarray(sum(block.sum(axis=(0, 1)) for block in table)) / count
    variances = np.asarray(sum(((block - means) ** 2).sum(axis=(0, 1)) for block in table))
    variances /= max(1, count - 1)
    errors = units.error_of_mean(lambda: (block.mean(axis=1) - means for block in table))
    ranks = np.array([*(-(-count * np.arange(1, 10) // 10) - 1), count // 2, 0, count - 1])
    *deciles, above_middle, least, most = table.ranked(np.tile(ranks, (table.columns, 1)).T)
    decile_errors = _decile_errors(table, units, np.array(deciles))

    def described(column: int) -> Description:
        varies = least[column] < most[column]
        error = None if errors is None else float(errors[column] * varies)
        own_errors = (None,) * 9 if decile_errors is None else decile_errors[:, column].tolist()
        return Description(
            mean=float(means[column] if varies else least[column]),
            error=error,
            median=float(deciles[4][column] + above_middle[column]) / 2,
            median_error=own_errors[4],
            deciles=tuple(float(decile[column]) for decile in deciles),
            decile_errors=tuple(own_errors),
            deviation=float(np.sqrt(variances[column]) * varies),
            effective_size=float(variances[column] / error**2) if error else None,
        )

    return [*map(described, range(table.columns))]


def _decile_errors(table: Spill, units: Units, deciles: np.ndarray) -> np.ndarray | None:
    """The deciles' errors, by Woodruff's method: that of the share below each, read through the
    ranks.
    """

    def shares() -> Iterator[np.ndarray]:  # with ties and without, since values may be whole
        for block in table:
            for rows in np.array_split(block, min(len(block), 1 + block.size // _VALUES_AT_ONCE)):
                values = rows[:, :, np.newaxis]
                yield np.stack([values < deciles, values <= deciles], axis=2).mean(axis=1)

    mean = np.asarray(sum(block.sum(axis=0) for block in shares())) / table.rows
    if (errors := units.error_of_mean(lambda: (block - mean for block in shares()))) is None:
        return None
    count, reach = table.rows * table.samples, _WOODRUFF_ERRORS * errors.max(axis=0)
    levels = np.arange(1, 10)[:, np.newaxis] / 10
    ranks = np.ceil(count * np.concatenate([levels - reach, levels + reach])) - 1
    low, high = np.split(table.ranked(np.clip(ranks, 0, count - 1)), 2)
    return (high - low) / (2 * _WOODRUFF_ERRORS)
