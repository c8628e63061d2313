"""Random bits: Philox4x32-10 keys each stream, and xoshiro128++ runs it.

Philox is by Salmon, Moraes, Dror and Shaw (2011), xoshiro by Blackman and Vigna (2021), and the
unbiased bounded draw by Lemire (2019).
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpusubtree.replica.core.compiled import Row, i64, inlined, u32, u64

Words = tuple[int, int, int, int]


@inlined
def halves(bits: int) -> tuple[int, int]:
    """The low and the high 32 bits."""
    return u32(bits), u32(u64(bits) >> u64(32))


@inlined
def philox(counter: Words, key: tuple[int, int]) -> Words:
    a, b, c, d = counter
    key_low, key_high = key
    for _ in range(10):
        low_a, high_a = halves(u64(a) * u64(0xD2511F53))
        low_c, high_c = halves(u64(c) * u64(0xCD9E8D57))
        a, b, c, d = u32(high_c ^ b ^ key_low), low_c, u32(high_a ^ d ^ key_high), low_a
        key_low, key_high = u32(key_low + u32(0x9E3779B9)), u32(key_high + u32(0xBB67AE85))
    return a, b, c, d


@intrinsic
def local_stream(_: Any) -> Any:
    """Four uint32 in the caller's frame, which the compiler keeps in registers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            return builder.alloca(ir.IntType(32), size=4)

    return types.CPointer(types.uint32)(), generate


@inlined
def open_stream(rng: Row, seed: int, purpose: int, replica: int, time: int) -> None:
    counter = halves(u64(replica) | u64(purpose) << u64(56)) + halves(u64(time))
    rng[0], rng[1], rng[2], rng[3] = philox(counter, halves(seed))


@inlined
def copy_stream(source: Row, target: Row) -> None:
    target[0], target[1], target[2], target[3] = source[0], source[1], source[2], source[3]


@inlined
def _rotate(word: int, bits: int) -> int:
    return u32(u32(word << u32(bits)) | u32(word >> u32(32 - bits)))


@inlined
def next_word(rng: Row) -> int:
    a, b = rng[0], rng[1]
    word = u32(_rotate(u32(a + rng[3]), 7) + a)
    c, d = u32(rng[2] ^ a), u32(rng[3] ^ b)
    rng[0], rng[1], rng[2], rng[3] = a ^ d, b ^ c, c ^ u32(b << u32(9)), _rotate(d, 11)
    return word


@inlined
def next_bits(rng: Row) -> int:
    """A word of 64 random bits."""
    low = u64(next_word(rng))
    return low | u64(next_word(rng)) << u64(32)


@inlined
def scale(word: int, bound: int) -> tuple[int, int]:
    """Read a word as a fraction of `bound`: the whole part, and the fraction that is left."""
    fraction, whole = halves(u64(word) * u64(bound))
    return i64(whole), fraction


@inlined
def is_unbiased(fraction: int, bound: int) -> bool:
    """Whether to keep a result of `scale`. Those that are kept are exactly uniform."""
    return fraction >= u32(bound) or fraction >= u32(-bound) % u32(bound)


@inlined
def below(rng: Row, bound: int) -> int:
    """An exactly uniform integer from 0 to bound - 1, for a bound below 2^32."""
    while True:
        value, fraction = scale(next_word(rng), bound)
        if is_unbiased(fraction, bound):
            return value


@inlined
def below_wide(rng: Row, bound: int) -> int:
    """An exactly uniform integer below any positive int64."""
    if bound < 1 << 32:
        return below(rng, bound)
    while True:
        bits = next_bits(rng)
        if bits >= u64(-bound) % u64(bound):
            return i64(bits % u64(bound))


@inlined
def hashed(key: int, index: int) -> int:
    """Output `index` of SplitMix64 (Steele, Lea and Flood 2014): bits that need no order."""
    bits = u64(key) + u64(index + 1) * u64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> u64(30)) * u64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> u64(27)) * u64(0x94D049BB133111EB)
    return bits ^ bits >> u64(31)
