"""A table that waits in a temporary file, so that its statistics take little memory."""

import tempfile
from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np

_VALUES_PER_BLOCK = 2**18
_ROWS_PER_BLOCK, _MOST_VALUES = 2**12, 2**21  # a wide table is slow to rank in short blocks
_SIGN = np.uint64(1 << 63)
_BYTES_IN_MEMORY = 2**23


class Spill:
    """A table of numbers, by tree, sample and column. Short rows are padded with 0."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        self._pending: list[np.ndarray] = []
        self._saved = self.rows = self.samples = self.columns = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        if "_sorted" in vars(self):
            self._sorted.__exit__()

    def append(self, rows: np.ndarray) -> None:
        """Add some rows. All must go in before any is read."""
        self._pending.append(rows)
        self.rows, self.samples = self.rows + len(rows), rows.shape[1]
        self.columns = max(self.columns, rows.shape[2])
        waiting = sum(part.size for part in self._pending)
        if waiting >= np.clip(_ROWS_PER_BLOCK * self.columns, _VALUES_PER_BLOCK, _MOST_VALUES):
            self._flush()

    def __iter__(self) -> Iterator[np.ndarray]:
        self._flush()
        self._file.seek(0)
        return (self._padded(np.load(self._file)) for _ in range(self._saved))

    def ranked(self, ranks: np.ndarray) -> np.ndarray:
        """The values with these ranks in each column, counted from 0 over all rows and samples.

        They are found a byte at a time, by keys that sort as the floats do.
        """
        found, ranks = np.zeros(ranks.shape, np.uint64), ranks.astype(np.int64)
        for shift in np.arange(56, -8, -8).astype(np.uint64):
            bounds = found[..., np.newaxis] + (np.arange(1, 256, dtype=np.uint64) << shift)
            below = np.zeros(bounds.shape, np.int64)
            for block in self._sorted:
                for column, values in enumerate(np.ascontiguousarray(_keys(block[:, 0].T))):
                    below[:, column] += np.searchsorted(values, bounds[:, column])
            found += (below <= ranks[..., np.newaxis]).sum(axis=-1).astype(np.uint64) << shift
        return np.where(found & _SIGN, found ^ _SIGN, ~found).view(np.float64)

    @cached_property
    def _sorted(self) -> "Spill":
        """The same blocks, with each column in order."""
        ordered = Spill()
        for block in self:
            ordered.append(np.sort((block + 0.0).reshape(-1, 1, self.columns), axis=0))
            ordered._flush()
        return ordered

    def _flush(self) -> None:
        if self._pending:
            np.save(self._file, np.concatenate([*map(self._padded, self._pending)], dtype=float))
            self._pending, self._saved = [], self._saved + 1

    def _padded(self, rows: np.ndarray) -> np.ndarray:
        missing = self.columns - rows.shape[2]
        return np.pad(rows, [(0, 0), (0, 0), (0, missing)]) if missing else rows


def _keys(values: np.ndarray) -> np.ndarray:
    """The bits of floats, with all of a negative one's turned over, and the sign of any other."""
    bits = values.view(np.int64)
    return (bits ^ (bits >> 63 | np.int64(-(2**63)))).view(np.uint64)
