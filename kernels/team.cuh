// The lanes that share one replica: a whole warp, or a lone thread when LANES is 1.
#pragma once

// NVRTC has no <cstdint>.
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef long long i64;

#define INLINE __device__ __forceinline__

constexpr int NONE = -1;

// What a kernel leaves in a replica's cell of the status array. The host knows these numbers.
enum Status { UNFINISHED, FINISHED, BAD_LAUNCH, BAD_STATE };

template <class T>
INLINE T smaller(T a, T b) {
  return a < b ? a : b;
}

namespace team {

static_assert(LANES == 1 || LANES == 32, "a team is a thread or a warp");
constexpr u32 EVERYONE = 0xffffffffu;

INLINE int lane() { return threadIdx.x % LANES; }
INLINE i64 number() { return (i64(blockIdx.x) * blockDim.x + threadIdx.x) / LANES; }
INLINE bool leads() { return lane() == 0; }

// Only this orders memory between lanes: votes and shuffles do not.
INLINE void sync() {
  if (LANES > 1) __syncwarp();
}

INLINE u32 ballot(bool vote) { return LANES > 1 ? __ballot_sync(EVERYONE, vote) : vote; }
INLINE int lowest(u32 lanes) { return __ffs(lanes) - 1; }
INLINE int count_below(u32 lanes) { return __popc(lanes & ((1u << lane()) - 1)); }

template <class T>
INLINE T from_lane(int source, T value) {
  return LANES > 1 ? __shfl_sync(EVERYONE, value, source) : value;
}

// Runs `change` in each lane that wants it. Lanes with the same key take turns.
template <class Change>
INLINE void in_turns(bool wanted, int key, Change change) {
  u32 rivals = LANES > 1 ? __match_any_sync(EVERYONE, wanted ? key : NONE) : 1;
  int wait = wanted ? count_below(rivals) : NONE;
  do {
    if (wait == 0) change();
    sync();
  } while (ballot(--wait >= 0));
}

}  // namespace team
