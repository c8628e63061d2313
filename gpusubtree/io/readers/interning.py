"""Numbering millions of fields. A dict would spend most of the time on cache misses."""

from collections.abc import Callable

import numpy as np

from gpusubtree.counting.compiled import host_compiled

_KEY, _NUMBER = 0, 1
_LONG = -(2**63)  # marks a key that is a hash, and not the field's own few bytes


class Interner:
    """`number_of` is asked once for each distinct field, in order of appearance."""

    def __init__(self, number_of: Callable[[str], int]) -> None:
        self._number_of = number_of
        self._table = np.zeros((2**10, 2), np.int64)  # a key, and 1 + its field's place
        self._pool, self._starts = np.zeros(2**10, np.uint8), np.zeros(2**10, np.int64)
        self._numbers, self._seen = np.zeros(2**10, np.int32), 0

    def numbers(self, text: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """Of the fields between pairs of places. If `number_of` raises, it is asked again later."""
        self._make_room(len(spans), len(text))
        places, known = np.empty(len(spans), np.int64), self._seen
        self._seen = _intern(text, spans, self._table, self._pool, self._starts, known, places)
        self._numbers[known : self._seen] = -1
        unnumbered = np.flatnonzero(self._numbers[places] < 0)
        firsts = unnumbered[np.sort(np.unique(places[unnumbered], return_index=True)[1])]
        raw, new_spans = text.tobytes(), map(slice, *spans[firsts].T.tolist())
        new = (raw[span].decode(errors="surrogatepass") for span in new_spans)
        self._numbers[places[firsts]] = [*map(self._number_of, new)]
        return self._numbers[places]

    def _make_room(self, fields: int, characters: int) -> None:
        most = self._seen + fields + 1
        self._pool = _at_least(self._pool, self._starts[self._seen] + characters)
        self._starts, self._numbers = _at_least(self._starts, most), _at_least(self._numbers, most)
        if 2 * most > len(self._table):
            larger = np.zeros((4 << most.bit_length() - 1, 2), np.int64)
            _rehash(self._table, larger)
            self._table = larger


def _at_least(array: np.ndarray, length: int) -> np.ndarray:
    return array if len(array) >= length else np.pad(array, (0, 2 * length - len(array)))


@host_compiled
def _home(key: int, table: np.ndarray) -> int:
    return int((key ^ key >> 29) * 0x1E3779B97F4A7C15 >> 24 & (len(table) - 1))


@host_compiled
def _rehash(old: np.ndarray, table: np.ndarray) -> None:
    for row in range(len(old)):
        if old[row, _NUMBER]:
            cell = _home(old[row, _KEY], table)
            while table[cell, _NUMBER]:
                cell = (cell + 1) & (len(table) - 1)
            table[cell, _KEY], table[cell, _NUMBER] = old[row, _KEY], old[row, _NUMBER]


@host_compiled
def _are_equal(field: np.ndarray, other: np.ndarray) -> bool:
    matched = 0
    while matched < min(len(field), len(other)) and field[matched] == other[matched]:
        matched += 1
    return matched == len(field) == len(other)


@host_compiled
def _intern(
    text: np.ndarray,
    spans: np.ndarray,
    table: np.ndarray,
    pool: np.ndarray,
    starts: np.ndarray,
    seen: int,
    out: np.ndarray,
) -> int:
    """Write each field's place among the distinct ones, and return how many those now are."""
    for field in range(len(out)):  # keys first, so that the look-ups wait for memory together
        start, stop, key = spans[field, 0], spans[field, 1], 0
        for place in range(start, stop):
            key = (key << 8 if place - start < 7 else key * 0x100000001B3) ^ text[place]
        out[field] = key | _LONG * (stop - start > 7)
    for field in range(len(out)):
        start, stop, key = spans[field, 0], spans[field, 1], out[field]
        cell = _home(key, table)
        while table[cell, _NUMBER]:
            place = table[cell, _NUMBER] - 1
            if table[cell, _KEY] == key and (
                key >= 0 or _are_equal(text[start:stop], pool[starts[place] : starts[place + 1]])
            ):
                break
            cell = (cell + 1) & (len(table) - 1)
        if table[cell, _NUMBER] == 0:
            for offset in range(stop - start):
                pool[starts[seen] + offset] = text[start + offset]
            starts[seen + 1], seen = starts[seen] + stop - start, seen + 1
            table[cell, _KEY], table[cell, _NUMBER] = key, seen
        out[field] = table[cell, _NUMBER] - 1
    return seen
