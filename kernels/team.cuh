// What all kernels share, and the *team*: the lanes of a warp, working on one task together.
#pragma once

// NVRTC has no <cstdint>.
typedef signed char i8;
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef long long i64;

#define INLINE __device__ __forceinline__

constexpr int NONE = -1, LANES = 32;

// What a kernel leaves in a replica's cell of the status array. The host knows these numbers.
enum Status { UNFINISHED, FINISHED, BAD_LAUNCH, BAD_STATE, PAUSED };

template <class T>
INLINE T smaller(T a, T b) {
  return a < b ? a : b;
}

template <class T>
INLINE T larger(T a, T b) {
  return a < b ? b : a;
}

INLINE i64 thread_number() { return i64(blockIdx.x) * blockDim.x + threadIdx.x; }

namespace team {

constexpr u32 EVERYONE = 0xffffffffu;

INLINE int lane() { return threadIdx.x % LANES; }
INLINE i64 number() { return thread_number() / LANES; }
INLINE bool leads() { return lane() == 0; }

// Only this orders memory between lanes: votes and shuffles do not.
INLINE void sync() { __syncwarp(); }

INLINE u32 ballot(bool vote) { return __ballot_sync(EVERYONE, vote); }
INLINE int lowest(u32 lanes) { return __ffs(lanes) - 1; }
INLINE int count_below(u32 lanes) { return __popc(lanes & ((1u << lane()) - 1)); }

template <class T>
INLINE T from_lane(int source, T value) {
  return __shfl_sync(EVERYONE, value, source);
}

INLINE int sum(int value) {
#if __CUDA_ARCH__ >= 800  // which has an instruction for it
  return __reduce_add_sync(EVERYONE, value);
#else
  for (int distance = 1; distance < LANES; distance *= 2)
    value += from_lane(lane() ^ distance, value);
  return value;
#endif
}

INLINE int largest(int value) {
#if __CUDA_ARCH__ >= 800
  return __reduce_max_sync(EVERYONE, value);
#else
  for (int distance = 1; distance < LANES; distance *= 2)
    value = larger(value, from_lane(lane() ^ distance, value));
  return value;
#endif
}

// The lanes that have this lane's key.
INLINE u32 peers(int key) {
#if __CUDA_ARCH__ && __CUDA_ARCH__ < 700  // which has no such instruction
  u32 found = 0;
  for (int other = 0; other < LANES; other++) found |= u32(from_lane(other, key) == key) << other;
  return found;
#else
  return __match_any_sync(EVERYONE, key);
#endif
}

// For lanes with a replica each: the task that most have next, or `none` if they all have that.
template <class Task>
INLINE Task commonest(Task own, Task none) {
  int votes = __popc(peers(own)), best = largest(own == none ? 0 : votes * 8 + own);
  return best < 8 ? none : Task(best % 8);
}

// Runs `change` in each lane that wants it. Lanes with the same key take turns.
template <class Change>
INLINE void in_turns(bool wanted, int key, Change change) {
  u32 rivals = peers(wanted ? key : NONE);
  int wait = wanted ? count_below(rivals) : NONE;
  do {
    if (wait == 0) change();
    sync();
  } while (ballot(--wait >= 0));
}

}  // namespace team
