// Lets g++ compile the real .cu files, with warps that keep their meaning: 32 lanes that run apart
// and meet at each vote, shuffle and sync. Only __syncwarp orders memory.
#pragma once
#include <cstddef>

#define __global__ __attribute__((flatten))
#define __device__
#define __forceinline__ inline __attribute__((always_inline))
#define __shared__

namespace shim {

constexpr int WARP = 32;
enum Meeting { SYNC, BALLOT, SHUFFLE, MATCH, EXIT };
struct Index {
  unsigned x;
};

Index thread_index(), block_index(), block_size();

// Waits for all lanes, and returns this lane's result.
unsigned meet(Meeting kind, unsigned mask, unsigned value = 0, int source = 0);

void run_grid(unsigned blocks, unsigned threads, size_t shared_bytes, void (*kernel)());

// For a tool that watches the lanes.
bool is_on_a_lanes_stack(const void* address), is_shared(const void* address);
int running_lane();  // or -1
__attribute__((weak)) void lanes_have_met();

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
__forceinline__ int atomicAdd(int* cell, int value) {
  return __atomic_fetch_add(cell, value, __ATOMIC_RELAXED);
}
__forceinline__ int __ffs(int bits) { return __builtin_ffs(bits); }
