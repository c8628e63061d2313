"""The arrays of a store: a row for each tree, or if sizes vary, slots end to end."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec

from gpusubtree.columns import BY_TREE, PADDING, Column
from gpusubtree.estimators.extra import given_name
from gpusubtree.trees import Run

Guard = Callable[[np.ndarray], AbstractContextManager[None]]
"""A context manager that turns the errors in reading some trees into one that names them."""

_VALUES_PER_CHUNK = 2**19
_TREES_PER_CHUNK, _DEGREES_PER_CHUNK = 2**16, 8
_UNWRITTEN = -(2**31)


def open_group(path: Any, mode: Any) -> Any:
    """A store's group. Metadata that a user has consolidated would be out of date."""
    return zarr.open_group(path, mode=mode, use_consolidated=False)


class ColumnWriter:
    """The writer of a store's columns.

    Arrays by tree get their full length at once, so that readers always find them alike.
    Readers see whole replicas only, so `rows` may be ahead of the store's own count.
    """

    def __init__(self, group: Any, run: Run, rows: int = 0) -> None:
        self._group, self._trees, self._draws = group, run.trees, run.draws
        self._is_ragged = "ragged_width" in group.attrs
        self._arrays = {name: group[name] for name in group.attrs["columns"]}
        self.rows, self._slots = rows or group.attrs["trees_written"], 0
        if self._is_ragged and self.rows:
            self._slots = _Starts(self._arrays["sizes"], self.rows)[self.rows]
        for name, array in self._arrays.items():
            array.resize((self._slots if self._is_flat(name) else run.trees, *array.shape[1:]))

    def append(self, columns: dict[str, np.ndarray]) -> None:
        if self.rows:  # a store from before some column was recorded goes on without it
            columns = {name: columns[name] for name in self._arrays}
        progress: dict[str, Any] = {"columns": [*columns]}
        count, slots = len(next(iter(columns.values()))), 0
        if self._is_ragged:
            width = columns["parents"].shape[1]
            progress["ragged_width"] = max(self._group.attrs["ragged_width"], width)
            used = np.arange(width) < columns["sizes"][:, np.newaxis]
            columns = {k: rows[used] if self._is_flat(k) else rows for k, rows in columns.items()}
            slots = len(columns["parents"])
        for name, column in columns.items():  # all are resized before any is filled
            if name not in self._arrays:
                self._arrays[name] = self._create(name, column)
            array = self._arrays[name]
            length = self._slots + slots if self._is_flat(name) else self._trees
            if (shape := (length, *max(array.shape[1:], column.shape[1:]))) != array.shape:
                array.resize(shape)
        for name, column in columns.items():
            first = self._slots if self._is_flat(name) else self.rows
            self._arrays[name][slice(first, first + len(column)), *map(slice, column.shape[1:])] = (
                column
            )
        self.rows, self._slots = self.rows + count, self._slots + slots
        progress["trees_written"] = self.rows - self.rows % self._draws
        self._group.attrs.put(dict(self._group.attrs) | progress)

    def _is_flat(self, name: str) -> bool:
        return self._is_ragged and name not in BY_TREE

    def _create(self, name: str, column: np.ndarray) -> Any:
        row = column.shape[1:]
        dimensions = ("tree", "slot", "axis")[self._is_flat(name) :][: column.ndim]
        most = _VALUES_PER_CHUNK if self._is_flat(name) else _TREES_PER_CHUNK
        chunks, fill = (max(1, min(most, _VALUES_PER_CHUNK // math.prod(row))), *row), _UNWRITTEN
        if given_name(name) != name:
            dimensions = ("tree", f"{name}_entry")[: column.ndim]
        if name == "degree_counts":  # which widens if higher degrees turn up
            dimensions, chunks, fill = ("tree", "degree"), (most, _DEGREES_PER_CHUNK), 0
        return self._group.create_array(
            name,
            shape=(0, *row),
            chunks=chunks,
            dtype=column.dtype,
            fill_value=fill,
            compressors=[BloscCodec(cname="zstd", clevel=1, shuffle="shuffle"), Crc32cCodec()],
            dimension_names=dimensions,
            overwrite=True,
        )


def open_columns(group: Any, attributes: dict[str, Any], guard: Guard) -> dict[str, Column]:
    stored: dict[str, Any] = {name: _StoredArray(group[name]) for name in attributes["columns"]}
    if "ragged_width" in attributes and stored:
        shape = attributes["trees_written"], attributes["ragged_width"]
        starts = _Starts(stored["sizes"], shape[0])
        for name in stored.keys() - {*BY_TREE}:
            stored[name] = _RaggedColumn(stored[name], starts, shape, PADDING.get(name, 0))
    return {name: _Guarded(column, guard) for name, column in stored.items()}


class _Guarded:
    def __init__(self, column: Column, guard: Guard) -> None:
        self._column, self._guard, self.shape = column, guard, column.shape

    def __getitem__(self, rows: slice | np.ndarray) -> np.ndarray:
        with self._guard(_numbers(rows, self.shape[0])):
            return self._column[rows]


def _numbers(rows: slice | np.ndarray, length: int) -> np.ndarray:
    return np.arange(*rows.indices(length)) if isinstance(rows, slice) else rows


class _StoredArray:
    def __init__(self, array: Any) -> None:
        self._array, self.shape = array, array.shape

    def __getitem__(self, rows: slice | np.ndarray) -> np.ndarray:
        values = self._array.oindex[rows]
        if (values == _UNWRITTEN).any():  # Zarr reads a lost chunk as its fill value
            raise ValueError(f"part of {self._array.basename} is missing")
        return values


class _Starts:
    """Where each tree's slots start. It keeps one number for each chunk of sizes."""

    def __init__(self, sizes: Any, trees: int) -> None:
        self.sizes, self._trees = sizes, trees

    def __getitem__(self, tree: int) -> int:
        chunk, within = divmod(tree, _TREES_PER_CHUNK)
        return int(self._by_chunk[chunk] + self.sizes[tree - within : tree].sum(dtype=np.int64))

    @cached_property
    def _by_chunk(self) -> np.ndarray:
        ends = range(_TREES_PER_CHUNK, self._trees + 1, _TREES_PER_CHUNK)
        return np.cumsum([0, *(self.sizes[end - _TREES_PER_CHUNK : end].sum() for end in ends)])


class _RaggedColumn:
    """A column whose slots lie end to end, and which is read as padded rows."""

    def __init__(
        self, slots: _StoredArray, starts: _Starts, shape: tuple[int, int], padding: int
    ) -> None:
        self._slots, self._starts, self._padding = slots, starts, padding
        self.shape = (*shape, *slots.shape[1:])

    def __getitem__(self, rows: slice | np.ndarray) -> np.ndarray:
        wanted = _numbers(rows, self.shape[0])
        first, last = (int(wanted.min()), int(wanted.max()) + 1) if len(wanted) else (0, 0)
        sizes = self._starts.sizes[first:last]
        bounds = self._starts[first] + np.append(0, np.cumsum(sizes, dtype=np.int64))
        used = np.arange(self.shape[1]) < sizes[wanted - first, np.newaxis]
        if (np.diff(wanted) == 1).all():
            values = self._slots[bounds[0] : bounds[-1]]
        else:
            values = self._slots[
                (bounds[wanted - first, np.newaxis] + np.arange(self.shape[1]))[used]
            ]
        padded = np.full((len(used), *self.shape[1:]), self._padding, values.dtype)
        padded[used] = values
        return padded
