"""Numbering millions of fields. A dict would spend most of the time on cache misses."""

import numpy as np

from gpusubtree.counting.compiled import in_place
from gpusubtree.errors import InputError
from gpusubtree.replica.core.compiled import inlined

_KEY, _ENTRY = 0, 1  # an entry is 1 + the field's number, above its place in the pool
_PLACE_BITS = 32
_LONG = -(2**63)  # marks a key that is a hash, and not the field's own few bytes
_NEWLINE = 10
_RUN = 128


class Interner:
    """A table that numbers texts, which hold no line end, in order of appearance."""

    def __init__(self) -> None:
        self._table = np.zeros((2**10, 2), np.int64)
        self._pool = np.zeros(2**10, np.uint8)  # the distinct texts, a line each
        self._count = self._filled = 0

    def of_fields(self, data: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """The numbers of the fields that lie between pairs of places in some UTF-8."""
        self._reserve(len(spans), len(data) + len(spans))
        numbers, (keys, likely) = np.empty(len(spans), np.int32), np.empty((2, _RUN), np.int64)
        self._count, self._filled = _intern(
            data, spans, self._table, self._pool, self._count, self._filled, keys, likely, numbers
        )
        return numbers

    def of_texts(self, texts: list[str]) -> np.ndarray:
        data = np.frombuffer("\n".join([*texts, ""]).encode(errors="surrogatepass"), np.uint8)
        stops = np.flatnonzero(data == _NEWLINE)
        return self.of_fields(data, np.column_stack([np.append(-1, stops)[:-1] + 1, stops]))

    def texts(self) -> list[str]:
        return self._pool[: self._filled].tobytes().decode(errors="surrogatepass").split("\n")[:-1]

    def _reserve(self, fields: int, characters: int) -> None:
        if (needed := self._filled + characters) >> _PLACE_BITS:
            raise InputError("its distinct labels take over 4 GiB. Number the vertices instead.")
        if needed > len(self._pool):
            self._pool = np.pad(self._pool, (0, 2 * needed - len(self._pool)))
        if 2 * (most := self._count + fields + 1) > len(self._table):
            larger = np.zeros((2 << most.bit_length(), 2), np.int64)
            _rehash(self._table, larger)
            self._table = larger


@inlined
def _home(key: int, table: np.ndarray) -> int:
    return int((key ^ key >> 29) * 0x1E3779B97F4A7C15 >> 24 & (len(table) - 1))


@inlined
def _place(entry: int) -> int:
    return entry & (1 << _PLACE_BITS) - 1


@inlined
def _key(data: np.ndarray, start: int, stop: int) -> int:
    key = 0
    if stop - start <= 7:
        for place in range(np.uintp(start), np.uintp(stop)):  # unsigned, to skip numba's wrapping
            key = key << 8 | data[place]
        return key
    for place in range(np.uintp(start), np.uintp(stop)):
        key = key * 0x100000001B3 ^ data[place]
    return key | _LONG


@inlined
def _holds(pool: np.ndarray, place: int, data: np.ndarray, start: int, size: int) -> bool:
    if place + size >= len(pool):
        return False
    difference = pool[place + size] ^ _NEWLINE
    for offset in range(size):
        difference |= pool[np.uintp(place + offset)] ^ data[np.uintp(start + offset)]
    return bool(difference == 0)


@in_place
def _rehash(old: np.ndarray, table: np.ndarray) -> None:
    for row in range(len(old)):
        if old[row, _ENTRY]:
            cell = _home(old[row, _KEY], table)
            while table[cell, _ENTRY]:
                cell = (cell + 1) & (len(table) - 1)
            table[cell, _KEY], table[cell, _ENTRY] = old[row, _KEY], old[row, _ENTRY]


@in_place
def _intern(
    data: np.ndarray,
    spans: np.ndarray,
    table: np.ndarray,
    pool: np.ndarray,
    count: int,
    filled: int,
    keys: np.ndarray,
    likely: np.ndarray,
    out: np.ndarray,
) -> tuple[int, int]:
    """Write each field's number, and return the new `count` of texts and bytes `filled`."""
    for first in range(0, len(out), _RUN):
        length = min(_RUN, len(out) - first)
        for i in range(length):
            keys[i] = _key(data, spans[first + i, 0], spans[first + i, 1])
        for i in range(length):  # these two loops only warm the cache, waiting for memory together
            likely[i] = table[_home(keys[i], table), _ENTRY]
        for i in range(length):
            out[first + i] = pool[_place(likely[i]) * (keys[i] < 0)]
        for i in range(length):
            start, size = spans[first + i, 0], spans[first + i, 1] - spans[first + i, 0]
            cell = _home(keys[i], table)
            while table[cell, _ENTRY]:
                if table[cell, _KEY] == keys[i] and (
                    keys[i] >= 0 or _holds(pool, _place(table[cell, _ENTRY]), data, start, size)
                ):
                    break
                cell = (cell + 1) & (len(table) - 1)
            if not table[cell, _ENTRY]:
                count += 1
                table[cell, _KEY], table[cell, _ENTRY] = keys[i], count << _PLACE_BITS | filled
                for offset in range(size):
                    pool[filled + offset] = data[start + offset]
                pool[filled + size], filled = _NEWLINE, filled + size + 1
            out[first + i] = (table[cell, _ENTRY] >> _PLACE_BITS) - 1
    return count, filled
