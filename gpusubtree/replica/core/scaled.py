"""Positive numbers of any size to 60 bits, in integer arithmetic, so that all targets agree."""

from gpusubtree.replica.core.compiled import inlined

Scaled = tuple[int, int]
"""A pair (m, e) that stands for m 2^(e - 61), with m from 2^61 up to 2^62."""

UNIT = 1 << 61

MANTISSA_BITS = 48
"""The mantissa's bits in a *packed* count, which has its exponent above them, and is 0 for none."""
ONE = 1 << MANTISSA_BITS - 1
LARGEST_EXPONENT = (1 << 63 - MANTISSA_BITS) - 1

_HALF = (1 << 31) - 1


@inlined
def packed(number: Scaled) -> int:
    return number[1] << MANTISSA_BITS | number[0] >> 62 - MANTISSA_BITS


@inlined
def unpacked(count: int) -> Scaled:
    return (count & 2 * ONE - 1) << 62 - MANTISSA_BITS, count >> MANTISSA_BITS


@inlined
def high_product(a: int, b: int) -> int:
    """The product a b / 2^62, rounded down by less than 3, for numbers below 2^62."""
    a_high, b_high = a >> 31, b >> 31
    return a_high * b_high + (a_high * (b & _HALF) >> 31) + (b_high * (a & _HALF) >> 31)


@inlined
def times(a: Scaled, b: Scaled) -> Scaled:
    product = high_product(a[0], b[0])
    carry = product >> 61
    return product << (1 - carry), a[1] + b[1] + carry


@inlined
def aligned(number: Scaled, exponent: int) -> int:
    """A number's mantissa under an exponent that is no less than its own."""
    return number[0] >> min(exponent - number[1], 63)


@inlined
def plus(a: Scaled, b: Scaled) -> Scaled:
    exponent = max(a[1], b[1])
    total = aligned(a, exponent) + aligned(b, exponent)
    carry = total >> 62
    return total >> carry, exponent + carry
