"""Positive numbers of any size to 60 bits, in integer arithmetic, so that all targets agree."""

from gpusubtree.replica.core.compiled import inlined

Scaled = tuple[int, int]
"""(m, e) stands for m 2^(e - 61), with m from 2^61 up to 2^62."""

UNIT = 1 << 61

_HALF = (1 << 31) - 1


@inlined
def times(a: Scaled, b: Scaled) -> Scaled:
    a_high, b_high = a[0] >> 31, b[0] >> 31
    product = a_high * b_high + (a_high * (b[0] & _HALF) >> 31) + (b_high * (a[0] & _HALF) >> 31)
    carry = product >> 61
    return product << (1 - carry), a[1] + b[1] + carry


@inlined
def aligned(number: Scaled, exponent: int) -> int:
    """Its mantissa under an exponent that is no less than its own."""
    return number[0] >> min(exponent - number[1], 63)


@inlined
def plus(a: Scaled, b: Scaled) -> Scaled:
    exponent = max(a[1], b[1])
    total = aligned(a, exponent) + aligned(b, exponent)
    carry = total >> 62
    return total >> carry, exponent + carry
