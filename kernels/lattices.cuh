// The lattices of replica/geometry/topology.py, with DIMENSION known to the compiler.
#pragma once
#include "random.cuh"

constexpr int DIRECTIONS = 2 * DIMENSION;

// Z^d. A site packs its coordinates, so that vectors add as integers.
struct Infinite {
  static constexpr int BITS = 64 / DIMENSION;

  static INLINE u64 step(int direction) {
    return u64(1 - 2 * (direction & 1)) << BITS * (direction >> 1);
  }

  // Returns one coordinate of a vector, and leaves the vector of the others.
  static INLINE i64 take_coordinate(u64& vector) {
    i64 coordinate = i64(vector << (64 - BITS)) >> (64 - BITS);
    vector = u64(i64(vector - coordinate) >> (BITS % 64));
    return coordinate;
  }

  INLINE int degree(u64) const { return DIRECTIONS; }
  INLINE u64 follow(u64 site, int port) const { return site + step(port); }
};

// A grid or a torus of fewer than 2^31 vertices, with no parallel edges.
struct Box {
  u32 order, sides[DIMENSION], strides[DIMENSION];
  bool periodic;

  INLINE Box(const i64* given_sides, bool periodic) : order(1), periodic(periodic) {
#pragma unroll
    for (int axis = DIMENSION - 1; axis >= 0; axis--) {
      strides[axis] = order;
      order *= sides[axis] = u32(given_sides[axis]);
    }
  }

  INLINE u32 coordinate(u64 site, int axis) const {
    return u32(site) / strides[axis] % sides[axis];
  }
  INLINE bool wraps(int axis) const { return periodic && sides[axis] > 1; }

  INLINE int degree(u64 site) const {
    int total = 0;
#pragma unroll
    for (int axis = 0; axis < DIMENSION; axis++) {
      u32 x = periodic ? 0 : coordinate(site, axis);
      total += wraps(axis) ? 2 : (x + 1 < sides[axis]) + (x > 0);
    }
    return total;
  }

  INLINE u64 follow(u64 site, int port) const {
    u32 head = u32(site);
#pragma unroll
    for (int axis = 0; axis < DIMENSION; axis++) {
      u32 x = coordinate(site, axis), last = sides[axis] - 1;
      if ((wraps(axis) || x < last) && port-- == 0) head += (x < last ? 1 : -last) * strides[axis];
      if ((wraps(axis) || x > 0) && port-- == 0) head -= (x > 0 ? 1 : -last) * strides[axis];
    }
    return head;
  }
};
