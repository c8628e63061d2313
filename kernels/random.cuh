// The generators of replica/core/random.py, bit for bit.
#pragma once
#include "team.cuh"

// Reads a word as a fraction of `bound`: returns the whole part, and leaves the rest in `word`.
INLINE int scale(u32& word, u32 bound) {
  u64 product = u64(word) * bound;
  word = u32(product);
  return int(product >> 32);
}

INLINE bool is_unbiased(u32 fraction, u32 bound) {
  return fraction >= bound || fraction >= (0 - bound) % bound;
}

INLINE u64 hashed(u64 key, i64 index) {
  u64 bits = key + u64(index + 1) * 0x9E3779B97F4A7C15ull;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ull;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBull;
  return bits ^ bits >> 31;
}

// In increasing sums, the first index from `first` up to `last` whose sum passes a value.
INLINE i64 first_above(const i64* sums, i64 first, i64 last, i64 value) {
  for (i64 count = last - first + 1; count > 1; count -= count >> 1)
    first += sums[first + (count >> 1) - 1] <= value ? count >> 1 : 0;
  return first;
}

struct Random {  // xoshiro128++
  u32 a, b, c, d;

  static INLINE Random load(const u32* words) { return {words[0], words[1], words[2], words[3]}; }
  INLINE void save(u32* words) const { words[0] = a, words[1] = b, words[2] = c, words[3] = d; }

  static INLINE u32 rotate(u32 word, int bits) { return word << bits | word >> (32 - bits); }

  INLINE u32 next_word() {
    u32 word = rotate(a + d, 7) + a, shifted = b << 9;
    c ^= a, d ^= b, b ^= c, a ^= d;
    c ^= shifted, d = rotate(d, 11);
    return word;
  }

  INLINE u64 next_bits() {
    u64 low = next_word();
    return low | u64(next_word()) << 32;
  }

  INLINE int below(u32 bound) {
    for (;;) {
      u32 word = next_word();
      int value = scale(word, bound);
      if (is_unbiased(word, bound)) return value;
    }
  }

  INLINE u64 below_wide(u64 bound) {
    if (bound >> 32 == 0) return u32(below(u32(bound)));
    for (;;) {
      u64 bits = next_bits();
      if (bits >= (0 - bound) % bound) return bits % bound;
    }
  }

  INLINE i64 fraction() { return i64(next_bits() >> 2); }

  INLINE Random from_lane(int source) const {
    return {team::from_lane(source, a), team::from_lane(source, b), team::from_lane(source, c),
            team::from_lane(source, d)};
  }
};
