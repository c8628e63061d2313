// Runs a grid, one warp after another. With AS_THREADS a lane is a thread, for ThreadSanitizer;
// otherwise it is a fibre, and lanes run in a new random order between meetings.
//
// This file is built with no sanitizer, so that its own hand-overs hide no race in the kernel.
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <random>

#include "shim.h"

constexpr size_t SHARED_CAPACITY = 256 * 1024;
alignas(16) unsigned long long shared_memory[SHARED_CAPACITY / 8];

extern "C" {
__attribute__((weak)) void __asan_poison_memory_region(const void*, size_t);
void __tsan_release(void*), __tsan_acquire(void*);
}

namespace shim {
namespace {

struct Arrival {
  Meeting kind;
  unsigned value;
  int source;
};

Arrival arrivals[WARP];
unsigned results[2][WARP], meetings;  // two sets: a quick lane may be a meeting ahead
unsigned block, threads_per_block, first_thread;
void (*kernel_body)();
thread_local int lane = -1;

[[noreturn]] void fail(const char* problem) {
  fprintf(stderr, "shim: %s\n", problem);
  _exit(1);
}

void settle_meeting() {
  unsigned* result = results[meetings % 2];
  for (int i = 0; i < WARP; i++) {
    Arrival mine = arrivals[i];
    if (mine.kind != arrivals[0].kind) fail("lanes of one warp wait at different operations");
    result[i] = mine.kind == SHUFFLE ? arrivals[unsigned(mine.source) % WARP].value : 0;
    if (mine.kind == BALLOT && i > 0)
      result[i] = result[0];
    else if (mine.kind == BALLOT || mine.kind == MATCH)
      for (int j = 0; j < WARP; j++)
        result[i] |= unsigned(arrivals[j].value == (mine.kind == BALLOT ? 1 : mine.value)) << j;
  }
  if (lanes_have_met) lanes_have_met();
}

void run_lane() {
  kernel_body();
  meet(EXIT, ~0u);
}

#if AS_THREADS

unsigned waiting;

void wait_for_others(bool orders_memory) {
  unsigned mine = __atomic_load_n(&meetings, __ATOMIC_ACQUIRE);
  if (orders_memory) __tsan_release(results[mine % 2]);
  if (__atomic_add_fetch(&waiting, 1, __ATOMIC_ACQ_REL) == WARP) {
    waiting = 0;
    settle_meeting();
    __atomic_store_n(&meetings, mine + 1, __ATOMIC_RELEASE);
    syscall(SYS_futex, &meetings, FUTEX_WAKE_PRIVATE, INT_MAX, nullptr, nullptr, 0);
  }
  while (__atomic_load_n(&meetings, __ATOMIC_ACQUIRE) == mine)
    syscall(SYS_futex, &meetings, FUTEX_WAIT_PRIVATE, mine, nullptr, nullptr, 0);
  if (orders_memory) __tsan_acquire(results[mine % 2]);
}

void run_warp() {
  pthread_t threads[WARP];
  auto body = [](void* number) -> void* { return lane = int(size_t(number)), run_lane(), nullptr; };
  for (size_t i = 0; i < WARP; i++) pthread_create(&threads[i], nullptr, body, (void*)i);
  for (pthread_t thread : threads) pthread_join(thread, nullptr);
}

#else

constexpr size_t STACK_BYTES = 256 * 1024;
alignas(64) char stacks[WARP][STACK_BYTES];
void *fibres[WARP][5], *scheduler[5];  // the builtin jumps cost no system call, unlike swapcontext

__attribute__((noinline)) void jump(void** to) { __builtin_longjmp(to, 1); }

__attribute__((noinline)) void switch_stacks(void** from, void** to, ucontext_t* fresh) {
  if (__builtin_setjmp(from)) return;
  if (fresh) setcontext(fresh);
  jump(to);
}

void wait_for_others(bool) {
  if (arrivals[lane].kind == EXIT) jump(scheduler);
  switch_stacks(fibres[lane], scheduler, nullptr);
}

void run_warp() {
  static std::minstd_rand shuffler;
  int order[WARP];
  std::iota(order, order + WARP, 0);
  for (bool started = false; !started || arrivals[0].kind != EXIT; started = true) {
    std::shuffle(order, order + WARP, shuffler);
    for (int next : order) {
      ucontext_t fresh;
      if (!started) {
        getcontext(&fresh);
        fresh.uc_stack = {stacks[next], 0, STACK_BYTES};
        makecontext(&fresh, run_lane, 0);
      }
      lane = next;
      switch_stacks(scheduler, fibres[next], started ? nullptr : &fresh);
    }
    lane = -1;
    settle_meeting();
    meetings++;
  }
}

#endif

}  // namespace

Index thread_index() { return {first_thread + lane}; }
Index block_index() { return {block}; }
Index block_size() { return {threads_per_block}; }
int running_lane() { return lane; }
bool is_shared(const void* at) { return size_t(at) - size_t(shared_memory) < SHARED_CAPACITY; }
#if !AS_THREADS
bool is_on_a_lanes_stack(const void* at) { return size_t(at) - size_t(stacks) < sizeof stacks; }
#endif

unsigned meet(Meeting kind, unsigned mask, unsigned value, int source) {
  if (mask != ~0u) fail("only whole warps are modelled");
  unsigned* result = results[meetings % 2];
  arrivals[lane] = {kind, value, source};
  wait_for_others(kind == SYNC);
  return result[lane];
}

void run_grid(unsigned blocks, unsigned threads, size_t shared_bytes, void (*kernel)()) {
  if (threads % WARP || (shared_bytes && threads != WARP)) fail("this block shape is not modelled");
  if (__asan_poison_memory_region)
    __asan_poison_memory_region((char*)shared_memory + shared_bytes,
                                SHARED_CAPACITY - shared_bytes);
  threads_per_block = threads, kernel_body = kernel;
  for (block = 0; block < blocks; block++) {
    memset(shared_memory, 0xA5, shared_bytes);  // a block finds rubbish there
    for (first_thread = 0; first_thread < threads; first_thread += WARP) run_warp();
  }
}

}  // namespace shim
