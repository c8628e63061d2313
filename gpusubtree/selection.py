"""Rows of a run: a range of them, or an array for a selection by a mask or by numbers."""

from typing import Any, TypeAlias

import numpy as np

from gpusubtree.errors import InputError

Rows: TypeAlias = range | np.ndarray


def as_array(rows: Rows) -> np.ndarray:
    return np.arange(rows.start, rows.stop, rows.step) if isinstance(rows, range) else rows


def taken(rows: Rows, places: Rows | slice) -> Rows:
    """Some of the rows, by their places among them, in memory that follows the result."""
    if isinstance(places, slice):
        return rows[places]
    if not isinstance(rows, range):
        return rows[as_array(places)]
    if isinstance(places, range):
        first, stop = (rows.start + rows.step * place for place in (places.start, places.stop))
        return range(first, stop, rows.step * places.step)
    return rows.start + rows.step * places


def places_in(index: Any, length: int) -> np.ndarray:
    """The places that a mask, or a sequence of numbers, picks among so many trees."""
    try:
        given = np.asarray(index)
    except ValueError:
        given = np.zeros(())
    if (
        isinstance(index, tuple)
        or given.ndim != 1
        or (given.size and given.dtype.kind not in "biu")
    ):
        raise InputError(
            f"{index!r:.40} does not select trees. Give a number, a slice, a list of numbers, or a "
            "mask with an entry for each tree."
        )
    if given.dtype == bool:
        if len(given) != length:
            raise InputError(
                f"The mask has {len(given):,} entries. Give one for each of {length:,} trees."
            )
        return np.flatnonzero(given)
    if (is_outside := (given < -length) | (given >= length)).any():
        raise IndexError(f"There is no tree {given[is_outside][0]} among these {length}.")
    return given.astype(np.int64) % max(1, length)


def read(column: Any, rows: Rows) -> np.ndarray:
    """Some rows of an array that is in memory or on disk."""
    if not len(rows):
        return np.asarray(column[0:0])
    if not isinstance(rows, range):
        return np.asarray(column[rows])
    if rows.step < 0:  # which Zarr cannot do
        return read(column, rows[::-1])[::-1]
    return np.asarray(column[rows.start : rows.stop : rows.step])
