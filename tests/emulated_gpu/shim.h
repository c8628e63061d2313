// Lets g++ compile the real .cu files, with warps and blocks that keep their meaning: threads that
// run apart, and meet at each vote, shuffle and sync. Only a sync or a fence orders memory.
#pragma once
#include <cstddef>

#define __global__ __attribute__((flatten))
#define __device__
#define __forceinline__ inline __attribute__((always_inline))
#define __shared__
#define __launch_bounds__(threads, blocks)

namespace shim {

constexpr int WARP = 32;
enum Meeting { SYNC, BALLOT, SHUFFLE, MATCH, BLOCK_SYNC };
struct Index {
  unsigned x;
};

Index thread_index(), block_index(), block_size();

// Waits for all lanes, and returns this lane's result.
unsigned meet(Meeting kind, unsigned mask, unsigned value = 0, int source = 0);

// Orders memory, and lets the other threads run, as one that waits in a loop must.
void fence();

void run_grid(unsigned blocks, unsigned threads, size_t shared_bytes, bool is_cooperative,
              void (*kernel)());

}  // namespace shim

#define threadIdx shim::thread_index()
#define blockIdx shim::block_index()
#define blockDim shim::block_size()

__forceinline__ void __syncwarp(unsigned mask = ~0u) { shim::meet(shim::SYNC, mask); }
__forceinline__ unsigned __ballot_sync(unsigned mask, int vote) {
  return shim::meet(shim::BALLOT, mask, vote != 0);
}
template <class T>
__forceinline__ T __shfl_sync(unsigned mask, T value, int source) {  // a GPU too goes by 32 bits
  unsigned long long bits = value, low = shim::meet(shim::SHUFFLE, mask, unsigned(bits), source);
  if (sizeof(T) <= 4) return T(low);
  return T(low | 1ull * shim::meet(shim::SHUFFLE, mask, unsigned(bits >> 32), source) << 32);
}
__forceinline__ unsigned __match_any_sync(unsigned mask, int value) {
  return shim::meet(shim::MATCH, mask, value);
}
__forceinline__ int __popc(unsigned bits) { return __builtin_popcount(bits); }
__forceinline__ int __clzll(long long bits) { return bits ? __builtin_clzll(bits) : 64; }
__forceinline__ int __clz(int bits) { return bits ? __builtin_clz(bits) : 32; }
__forceinline__ int __ffs(int bits) { return __builtin_ffs(bits); }
__forceinline__ unsigned __umulhi(unsigned a, unsigned b) { return 1ull * a * b >> 32; }
__forceinline__ int __mulhi(int a, int b) { return 1ll * a * b >> 32; }
__forceinline__ void __syncthreads() { shim::meet(shim::BLOCK_SYNC, ~0u); }
__forceinline__ void __threadfence() { shim::fence(); }

template <class T>
__forceinline__ T atomicAdd(T* cell, T value) {
  return __atomic_fetch_add(cell, value, __ATOMIC_RELAXED);
}
__forceinline__ int atomicExch(int* cell, int value) {
  return __atomic_exchange_n(cell, value, __ATOMIC_RELAXED);
}
template <class T>
__forceinline__ T atomicCAS(T* cell, T expected, T value) {
  __atomic_compare_exchange_n(cell, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  return expected;
}
__forceinline__ void atomicMin(int* cell, int value) {
  for (int seen = __atomic_load_n(cell, __ATOMIC_RELAXED); value < seen;)
    seen = atomicCAS(cell, seen, value);
}
