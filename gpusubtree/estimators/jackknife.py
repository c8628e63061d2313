"""Functions of means, such as ratios, with errors by the jackknife."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.estimators.units import Units

_MOST_GROUPS = 256


class Measurement(NamedTuple):
    """An estimate with its standard error."""

    value: Any
    """The estimate, which is a number or an array."""
    error: Any
    """The standard error, or None if there is only one independent unit."""


class _Means(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        raise InputError(f"There is no observable {name!r}. Choose from {', '.join(self)}.")


def left_one_out(blocks: Iterable[np.ndarray], units: Units, members: int) -> np.ndarray:
    """The means of a table's columns, with each group of its units left out in turn."""
    ends = [units.labels(rows, members)[0] for rows in (units.rows[:1], units.rows[-1:])]
    numbers = (
        None if isinstance(units.rows, range) else np.unique(units.labels(units.rows, members))
    )
    span = abs(ends[1] - ends[0]) + 1 if numbers is None else len(numbers)
    count, done = min(span, _MOST_GROUPS), 0
    totals: Any = None
    for block in blocks:
        labels = units.labels(units.rows[done : (done := done + len(block))], members)
        places = labels - min(ends) if numbers is None else np.searchsorted(numbers, labels)
        totals = np.zeros((count, block.shape[1] + 1)) if totals is None else totals
        groups = places * count // span
        firsts = np.append(0, np.flatnonzero(np.diff(groups)) + 1)
        totals[groups[firsts]] += np.add.reduceat(
            np.column_stack([block, np.ones(len(block))]), firsts
        )
    others = totals.sum(axis=0) - totals[totals[:, -1] > 0]
    return others[:, :-1] / others[:, -1:] if len(others) > 1 else others[:0, :-1]


def jackknifed(
    function: Callable[[Mapping[str, Any]], Any],
    means: Mapping[str, Any],
    partial_means: Iterable[Sequence[Mapping[str, Any]]],
) -> Measurement:
    """A function of means, with the largest error from some ways of leaving groups out."""
    if not callable(function):
        raise InputError(f"{function!r} is not a function. Give one, as lambda m: m['width'] ** 2.")
    with np.errstate(divide="ignore", invalid="ignore"):  # an entry of a row may be 0 / 0
        value = np.asarray(function(_Means(means)), float)
        errors = [
            np.std([function(_Means(x)) for x in partials], axis=0) * math.sqrt(len(partials) - 1)
            for partials in partial_means
            if partials
        ]
    error = np.max(errors, axis=0) if errors else None
    return Measurement(*(x if x is None or x.ndim else float(x) for x in (value, error)))
