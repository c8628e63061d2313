// The threads that share one replica in `batched`: a block, or several blocks of a cooperative
// grid.
#pragma once
#include "team.cuh"

// For a cell that other threads may change at the same time, where any of its values will do.
template <class T>
INLINE volatile T& racy(T& cell) {
  return cell;
}

struct ThreadGroup {
  int rank, size, blocks;
  u32* arrivals;  // at the barrier between blocks

  INLINE void sync() const {
    __syncthreads();
    if (blocks == 1) return;
    if (threadIdx.x == 0) {
      // One barrier's arrivals add up to 2^31, so the last of them flips the top bit.
      __threadfence();
      u32 before = atomicAdd(arrivals, rank == 0 ? 0x80000000u - (blocks - 1) : 1);
      while (((racy(*arrivals) ^ before) >> 31) == 0) __threadfence();
      __threadfence();
    }
    __syncthreads();
  }

  // One phase of the work: the threads share out its indices, and then wait for one another.
  template <class Body>
  INLINE void for_each(int count, Body body) const {
#pragma unroll 1
    for (int index = rank; index < count; index += size) body(index);
    sync();
  }
};
