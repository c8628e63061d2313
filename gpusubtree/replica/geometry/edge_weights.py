"""Independent weights on the edges of any graph, worked out from a hash when they are needed.

They are floats, but no product is ever added, so no target fuses two roundings into one.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, inlined, u64
from gpusubtree.replica.core.random import hashed

UNIFORM, EXPONENTIAL, HEAVY_TAILED, GIVEN = range(4)

_UNIT = 2.0**-53


class EdgeWeights(NamedTuple):
    law: int
    given: Row  # by arc of a sparse graph


@inlined
def _fraction(bits: int) -> float:
    return (i64(bits >> u64(11)) | 1) * _UNIT


@inlined
def _exponential(key: int) -> float:
    """An exponential number, by von Neumann's method: keep u if the falling run that it starts has
    an odd length.
    """
    first = last = hashed(key, 0)
    whole, draws, is_odd = 0, 1, True
    while True:
        following, draws = hashed(key, draws), draws + 1
        if following < last:
            last, is_odd = following, not is_odd
        elif is_odd:
            return whole + _fraction(first)
        else:
            first = last = hashed(key, draws)
            whole, draws, is_odd = whole + 1, draws + 1, True


@inlined
def random_weight(law: int, key: int, a: int, b: int, copy: int) -> float:
    bits = hashed(hashed(hashed(key, min(a, b)), max(a, b)), copy)
    if law == UNIFORM:
        return _fraction(bits)
    weight = _exponential(bits)
    return weight if law == EXPONENTIAL else 1 / (weight * weight * weight * weight * weight)
