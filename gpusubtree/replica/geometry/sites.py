"""Sites of Z^d, with their coordinates packed into 64 bits."""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import i64, inlined, u64


class Infinite(NamedTuple):
    units: tuple[int, ...]  # a tuple, so that the dimension is known at compile time


@inlined
def field_bits(lattice: Infinite) -> int:
    return 64 // len(lattice.units)


@inlined
def shifted(site: int, vector: int) -> int:
    """A sum that may wrap round: trees drift, and only differences of sites matter."""
    return i64(u64(site) + u64(vector))


@inlined
def difference(site: int, origin: int) -> int:
    return i64(u64(site) - u64(origin))


@inlined
def beside(site: int, direction: int, bits: int) -> int:
    return shifted(site, (1 - 2 * (direction & 1)) << (bits * (direction >> 1)))


@inlined
def first_coordinate(vector: int, bits: int) -> tuple[int, int]:
    """Unpack one coordinate of a vector, and return it with the vector of the others."""
    coordinate = i64(u64(vector) << u64(64 - bits)) >> (64 - bits)
    return coordinate, (vector - coordinate) >> bits
