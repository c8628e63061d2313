// Counts what a warp would issue, from a host build of a kernel with g++'s tracing hooks.
//
// Each lane records the basic blocks and memory accesses that it passes. When the lanes meet, their
// records are replayed in lockstep: the lanes at the lowest address go next, and the others wait.
// That is how a GPU reconverges structured code.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <deque>

#include "shim.h"

namespace {

constexpr uintptr_t SECTOR_BYTES = 32;

struct Event {
  uintptr_t code, data;
};  // data is 0 for a basic block
std::deque<Event> records[shim::WARP];

struct Totals {
  long steps, active_lanes, shared_requests, global_requests, global_sectors;
  ~Totals() {
    fprintf(stderr, "%ld %ld %ld %ld %ld\n", steps, active_lanes, shared_requests, global_requests,
            global_sectors);
  }
} totals;

void record(void* code, void* data) {
  if (shim::running_lane() >= 0 &&
      !shim::is_on_a_lanes_stack(data))  // a stack stands for registers
    records[shim::running_lane()].push_back({uintptr_t(code), uintptr_t(data)});
}

}  // namespace

void shim::lanes_have_met() {
  for (;;) {
    uintptr_t lowest = UINTPTR_MAX, sectors[WARP], data = 0;
    for (auto& lane : records)
      if (!lane.empty()) lowest = std::min(lowest, lane.front().code);
    int active = 0;
    for (auto& lane : records)
      if (!lane.empty() && lane.front().code == lowest) {
        sectors[active++] = (data = lane.front().data) / SECTOR_BYTES;
        lane.pop_front();
      }
    if (active == 0) return;
    if (data == 0) {
      totals.steps++, totals.active_lanes += active;
    } else if (is_shared((void*)data)) {
      totals.shared_requests++;
    } else {
      std::sort(sectors, sectors + active);
      totals.global_requests++;
      totals.global_sectors += std::unique(sectors, sectors + active) - sectors;
    }
  }
}

#define HOOK(name) \
  void __tsan_##name(void* data) { record(__builtin_return_address(0), data); }
#define HOOKS(kind) \
  HOOK(kind##1) HOOK(kind##2) HOOK(kind##4) HOOK(kind##8) HOOK(kind##16) HOOK(kind##_range)

extern "C" {
void __sanitizer_cov_trace_pc() { record(__builtin_return_address(0), nullptr); }
int __tsan_atomic32_fetch_add(int* cell, int value, int) { return (*cell += value) - value; }
void __tsan_init() {}
void __tsan_func_entry(void*) {}
void __tsan_func_exit() {}
HOOKS(read) HOOKS(write)
}
