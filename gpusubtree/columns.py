"""The arrays that hold a run, with a row for each tree."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.memory import free_host_memory, require_memory

if TYPE_CHECKING:
    from gpusubtree.graphs import Graph

Columns: TypeAlias = dict[str, np.ndarray]
Rows: TypeAlias = range | np.ndarray
"""Some rows of a run: a range, or an array for a selection by a mask or by numbers."""

SLOTS_PER_BATCH = 2**19

BY_TREE = ("sizes", "attempts", "cuts")
"""The columns with one number for each tree. The others have one for each slot."""

PADDING = {"parents": -1, "vertices": -1}
"""What unused slots hold, in the columns where it is not 0."""


class Column(Protocol):
    """An array with a row for each tree, in memory or on disk."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, rows: Any, /) -> Any: ...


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


def total_of(column: Column, rows: Rows) -> int:
    parts = (rows[first:][:SLOTS_PER_BATCH] for first in range(0, len(rows), SLOTS_PER_BATCH))
    return sum(int(read(column, part).sum()) for part in parts)


def columns_of(
    graph: Graph, parents: np.ndarray, vertices: np.ndarray, copies: np.ndarray
) -> Columns:
    """The columns that `Trees` keeps for this graph."""
    columns = {"parents": parents, "sizes": sizes_of(parents)}
    if has_coordinates(graph):
        columns[sites_column(graph)] = coordinates_of(graph, parents, vertices)
    else:
        columns["vertices"] = vertices
    if graph.is_multigraph:
        columns["copies"] = copies
    return columns


def sizes_of(parents: np.ndarray) -> np.ndarray:
    if (parents[:, -1] < 0).any():
        return np.asarray((parents >= 0).sum(axis=1, dtype=np.int32) + 1)
    return np.full(len(parents), parents.shape[1], np.int32)


def has_coordinates(graph: Graph) -> bool:
    """Whether trees keep coordinates in place of vertex numbers, as on an infinite lattice."""
    return graph.n_vertices is None and graph.dimension > 0


def sites_column(lattice: Graph) -> str:
    """What an infinite lattice's coordinates are kept as. On Z^d they are the positions."""
    return "coordinates" if lattice.is_oblique else "positions"


def coordinates_of(graph: Graph, parents: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    coordinates = graph.tree_coordinates(parents, vertices)
    if not (is_used := parents[:, 1:] >= 0).all():
        for axis in range(graph.dimension):  # NumPy is slow along a short last axis
            coordinates[:, 1:, axis] *= is_used
    return coordinates


def joined(batches: Iterable[Columns]) -> Columns:
    """The batches' columns end to end, padded to the widest. It empties them, to spare memory."""
    parts = list(batches)
    return {
        name: _stacked([part.pop(name) for part in parts if name in part], name)
        for name in [*parts[0]]
    }


def fill(whole: Columns, batches: Iterable[Columns], rows: int) -> None:
    """Join batches of one width into `whole`. Those after the first may be written in place."""
    done = 0
    for batch in batches:
        if (length := len(batch["sizes"])) == rows:
            whole |= batch
            continue
        for name, block in batch.items():
            if done == 0:
                whole[name] = np.zeros((rows, *block.shape[1:]), block.dtype)
            whole[name][done : done + length] = block  # NumPy copies nothing on to itself
        done += length


def _stacked(blocks: list[np.ndarray], name: str) -> np.ndarray:
    row = max(block.shape[1:] for block in blocks)
    if all(block.shape[1:] == row for block in blocks):
        return np.concatenate(blocks) if len(blocks) > 1 else blocks[0]
    shape, cure = (sum(map(len, blocks)), *row), "Write to a store with out=."
    needed = math.prod(shape) * blocks[0].itemsize
    require_memory(needed, free_host_memory(), what="Trees padded to the largest", cure=cure)
    whole = np.full(shape, PADDING.get(name, 0), blocks[0].dtype)
    for block, end in zip(blocks, np.cumsum([*map(len, blocks)]), strict=True):
        whole[end - len(block) : end, : block.shape[1]] = block
    return whole
