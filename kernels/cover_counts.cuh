// Drawing from the counts of replica/geometry/cover_counts.py, with replica/core/scaled.py.
#pragma once
#include "random.cuh"

// It stands for mantissa x 2^(exponent - 61).
struct Scaled {
  static constexpr int PACKED_BITS = 48;

  i64 mantissa;
  int exponent;

  static INLINE Scaled unpacked(i64 count) {
    return {(count & ((1ll << PACKED_BITS) - 1)) << (62 - PACKED_BITS), int(count >> PACKED_BITS)};
  }

  static INLINE i64 high_product(i64 a, i64 b) {
    constexpr i64 HALF = (1ll << 31) - 1;
    return (a >> 31) * (b >> 31) + ((a >> 31) * (b & HALF) >> 31) + ((b >> 31) * (a & HALF) >> 31);
  }

  // A uniform number below a packed count.
  static INLINE Scaled ticket(i64 count, Random& random) {
    Scaled whole = unpacked(count);
    return {high_product(random.fraction(), whole.mantissa), whole.exponent};
  }

  INLINE Scaled times(Scaled other) const {
    i64 product = high_product(mantissa, other.mantissa);
    int carry = int(product >> 61);
    return {product << (1 - carry), exponent + other.exponent + carry};
  }

  // Its mantissa under an exponent that is no less than its own, unless it is 0.
  INLINE i64 under(int higher) const { return mantissa >> smaller(u32(higher - exponent), 63u); }
};

// Those of one vertex, over none of its arcs, over one, and so on from one end.
struct Products {
  const i64* start;
  int width, arc, direction;

  INLINE const i64* over(int arcs) const { return start + i64(arcs) * width; }
};

// Finds the k up to `most` whose term left[k] right[-k] holds a ticket, a term at a time.
struct Share {
  const i64 *left, *right;
  Scaled ticket;
  int most, found;

  // Returns whether it has ended. Rounding may leave the ticket in no term, and then it is NONE.
  INLINE bool try_next() {
    Scaled term = Scaled::unpacked(left[found]).times(Scaled::unpacked(right[-found]));
    ticket.mantissa -= term.under(ticket.exponent);
    if (ticket.mantissa < 0) return true;
    found = found == most ? NONE : found + 1;
    return found == NONE;
  }
};

struct CoverCounts {
  int n, largest;
  i64 cells;
  const i64* offsets;
  const int *heads, *reverse;
  const i64 *branches, *products;

  INLINE const i64* branch_row(int arc) const { return branches + i64(arc) * (largest + 1); }

  INLINE Products products_at(int vertex, bool from_last) const {
    i64 cell = offsets[vertex] + vertex;
    if (!from_last) return {products + cell * n, n, int(offsets[vertex]), 1};
    return {products + cells * n + cell * largest, largest, int(offsets[vertex + 1]) - 1, -1};
  }
};
