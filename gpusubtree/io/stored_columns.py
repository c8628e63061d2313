"""The arrays of trees in a store: a row for each tree, or if sizes vary, slots end to end."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from zarr.codecs import BloscCodec

from gpusubtree.trees import PADDING, Column

Guard = Callable[[], AbstractContextManager[None]]
"""Turns the errors of a damaged store into one that says so."""

_BY_TREE = ("sizes", "attempts")
_VALUES_PER_CHUNK = 2**19
_UNWRITTEN = -(2**31)


def create_columns(group: Any, columns: dict[str, np.ndarray]) -> None:
    for name, column in columns.items():
        dimensions, row = ("tree", "slot", "axis")[: column.ndim], column.shape[1:]
        if "ragged_width" in group.attrs and row:
            dimensions, row = dimensions[1:], row[1:]
        group.create_array(
            name,
            shape=(0, *row),
            chunks=(max(1, _VALUES_PER_CHUNK // int(np.prod(row))), *row),
            dtype=column.dtype,
            fill_value=_UNWRITTEN,
            compressors=BloscCodec(cname="zstd", clevel=1, shuffle="shuffle"),
            dimension_names=dimensions,
        )


def append_columns(group: Any, columns: dict[str, np.ndarray]) -> None:
    sizes, width = columns["sizes"], columns["parents"].shape[1]
    progress = {"trees_written": group.attrs["trees_written"] + len(sizes)}
    if "ragged_width" in group.attrs:
        progress["ragged_width"] = max(group.attrs["ragged_width"], width)
        used = np.arange(width) < sizes[:, np.newaxis]
        columns = {name: rows[used] if rows.ndim > 1 else rows for name, rows in columns.items()}
    for name, column in columns.items():
        group[name].append(column)
    group.attrs.update(progress)  # last: it says which rows are whole


def open_columns(group: Any, attributes: dict[str, Any], guard: Guard) -> dict[str, Column]:
    stored = {name: _StoredArray(group[name], guard) for name in attributes["columns"]}
    if "ragged_width" not in attributes:
        return dict(stored)
    sizes, shape = stored["sizes"], (attributes["trees_written"], attributes["ragged_width"])

    @cache
    def starts() -> np.ndarray:
        return np.concatenate([[0], np.cumsum(sizes[: shape[0]], dtype=np.int64)])

    return {
        name: array
        if name in _BY_TREE
        else _RaggedColumn(array, starts, shape, PADDING.get(name, 0), guard)
        for name, array in stored.items()
    }


class _StoredArray:
    def __init__(self, array: Any, guard: Guard) -> None:
        self._array, self._guard, self.shape = array, guard, array.shape

    def __getitem__(self, rows: slice | np.ndarray) -> np.ndarray:
        with self._guard():
            values = self._array.oindex[rows]
            if (values == _UNWRITTEN).any():  # Zarr reads a lost chunk as its fill value
                raise ValueError(f"part of {self._array.basename} is missing")
        return values


class _RaggedColumn:
    """Reads slots that lie end to end as padded rows."""

    def __init__(
        self,
        slots: _StoredArray,
        starts: Callable[[], np.ndarray],
        shape: tuple[int, int],
        padding: int,
        guard: Guard,
    ) -> None:
        self._slots, self._starts, self._padding, self._guard = slots, starts, padding, guard
        self.shape = (*shape, *slots.shape[1:])

    def __getitem__(self, rows: slice) -> np.ndarray:
        first, last = self._starts()[:-1][rows], self._starts()[1:][rows]
        used = np.arange(self.shape[1]) < (last - first)[:, np.newaxis]
        if len(first) and rows.step in (None, 1):
            values = self._slots[first[0] : last[-1]]
        else:
            values = self._slots[(first[:, np.newaxis] + np.arange(self.shape[1]))[used]]
        padded = np.full((len(first), *self.shape[1:]), self._padding, values.dtype)
        with self._guard():
            padded[used] = values
        return padded
