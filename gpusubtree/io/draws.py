"""A batch's draws, which come a time at a time and are wanted a replica at a time.

On their way to a store they wait in a temporary file, so that memory does not grow with them.
"""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from gpusubtree.columns import Columns, joined
from gpusubtree.errors import InputError

_BLOCK_BYTES = 2**24
_BYTES_PER_ARRAY = 256  # besides its values

Block = dict[str, Any]
"""Some consecutive draws of a whole batch, replica by replica, as arrays or as `Shelved`."""


class Shelf:
    """A nameless file of arrays, which the system removes however the process ends."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file: IO[bytes] | None = None

    def put(self, array: np.ndarray) -> "Shelved":
        try:
            self._file = self._file or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            shelved = Shelved(self._file, self._file.seek(0, 2), array.shape, array.dtype)
            self._file.write(np.ascontiguousarray(array).data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"Cannot keep draws in {self._folder}: {error.strerror}. Make room; the same "
                "command then goes on from what was saved."
            ) from error
        return shelved

    def close(self) -> None:
        if self._file:
            with contextlib.suppress(OSError):  # a full disk fails its last flush too
                self._file.close()
            self._file = None


class Shelved:
    """An array on a shelf. Slicing its rows reads them, and pickling it reads them all."""

    def __init__(self, file: IO[bytes], offset: int, shape: tuple[int, ...], dtype: Any) -> None:
        self._file, self._offset, self._length = file, offset, shape[0]
        self._row = np.dtype((dtype, shape[1:]))

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, rows: slice) -> np.ndarray:
        first, stop, _ = rows.indices(self._length)
        self._file.seek(self._offset + first * self._row.itemsize)
        return np.frombuffer(self._file.read((stop - first) * self._row.itemsize), self._row)

    def __array__(self, *_: object, **__: object) -> np.ndarray:
        return self[:]

    def __reduce__(self) -> tuple[Any, ...]:
        return np.array, (self[:],)


class Draws:
    """The draws of so many replicas. With no `shelf`, they all stay in memory."""

    def __init__(self, replicas: int, shelf: Shelf | None, blocks: Iterable[Block] = ()) -> None:
        self._replicas, self._shelf = replicas, shelf
        self._older: list[Block] = [*blocks]
        self._recent: list[Block] = []
        self._recent_bytes = 0
        self.count = sum(map(self._draws_in, self._older))

    @property
    def blocks(self) -> list[Block]:
        return self._older + self._recent

    def append(self, draw: Columns) -> None:
        if self._shelf and self._recent_bytes > _BLOCK_BYTES:
            block = self._by_replica(self._recent, range(self._replicas))
            self._older.append({name: self._shelf.put(rows) for name, rows in block.items()})
            self._recent_bytes = 0
        self._recent.append(draw)
        self._recent_bytes += sum(rows.nbytes + _BYTES_PER_ARRAY for rows in draw.values())
        self.count += 1

    def pieces(self) -> Iterator[Columns]:
        """Give up the rows, in the run's order. With a shelf, a piece may end within a replica."""
        replicas, blocks = range(self._replicas), self._older
        if not (self._shelf and blocks):
            blocks, self._older, self._recent = self.blocks, [], []
            yield self._by_replica(blocks, replicas)
            return
        if self._recent:
            blocks.append(self._by_replica(self._recent, replicas))
        # Each piece is about a block: some replicas of all the blocks, or one replica of some.
        together = max(1, len(replicas) // len(blocks))
        for first in replicas[::together]:
            for start in range(0, len(blocks), len(replicas)):
                some = blocks[start : start + len(replicas)]
                yield self._by_replica(some, replicas[first : first + together])

    def _draws_in(self, block: Block) -> int:
        return len(next(iter(block.values()))) // self._replicas

    def _by_replica(self, blocks: list[Block], replicas: range) -> Columns:
        """Some replicas' rows of these blocks. It empties the list, to spare memory."""
        counts = [*map(self._draws_in, blocks)]
        parts = [
            {name: rows[replicas.start * k : replicas.stop * k] for name, rows in block.items()}
            for block, k in zip(blocks, counts, strict=True)
        ]
        blocks.clear()
        columns = joined(parts)
        if len(counts) == 1:
            return columns
        owners = np.repeat(np.tile(replicas, len(counts)), np.repeat(counts, len(replicas)))
        order = np.argsort(owners, kind="stable")
        return {name: columns.pop(name)[order] for name in [*columns]}
