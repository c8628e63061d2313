// Runs a grid: one block after another, or all at once if the launch is cooperative.
//
// With AS_THREADS a CUDA thread is a real one, for ThreadSanitizer. Otherwise it is a fibre, and
// the fibres run in a new random order between meetings. This file is built with no sanitizer, so
// that its own hand-overs hide no race in the kernel.
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <vector>

#include "shim.h"

constexpr size_t SHARED_CAPACITY = 256 * 1024;
alignas(16) unsigned long long shared_memory[SHARED_CAPACITY / 8];

extern "C" {
__attribute__((weak)) void __asan_poison_memory_region(const void*, size_t);
void __tsan_release(void*), __tsan_acquire(void*);
void __tsan_volatile_read1(void*) {}
void __tsan_volatile_read4(void*) {}
void __tsan_volatile_write1(void*) {}
void __tsan_volatile_write4(void*) {}
}

namespace shim {
namespace {

struct Arrival {
  Meeting kind;
  unsigned value;
  int source;
};

// Where the lanes of a warp, or the threads of a block, wait for one another.
struct Barrier {
  unsigned waiting, meetings;
  Arrival arrivals[WARP];
  unsigned results[2][WARP];  // two sets: a quick thread may be a meeting ahead
};

struct Thread {
  unsigned block, index;
  Barrier *of_warp, *of_block;
  // For a fibre.
  void* context[5];
  Barrier* waits_at;
  unsigned waits_for;
  bool has_started, has_ended;
};

unsigned threads_per_block;
void (*kernel_body)();
thread_local Thread* running;

[[noreturn]] void fail(const char* problem) {
  fprintf(stderr, "shim: %s\n", problem);
  _exit(1);
}

void settle(Barrier& warp) {
  unsigned* result = warp.results[warp.meetings % 2];
  for (int i = 0; i < WARP; i++) {
    Arrival mine = warp.arrivals[i];
    if (mine.kind != warp.arrivals[0].kind) fail("lanes of one warp wait at different operations");
    result[i] = mine.kind == SHUFFLE ? warp.arrivals[unsigned(mine.source) % WARP].value : 0;
    if (mine.kind == BALLOT && i > 0)
      result[i] = result[0];
    else if (mine.kind == BALLOT || mine.kind == MATCH)
      for (int j = 0; j < WARP; j++)
        result[i] |= unsigned(warp.arrivals[j].value == (mine.kind == BALLOT ? 1 : mine.value))
                     << j;
  }
}

#if AS_THREADS

void release(void* token) { __tsan_release(token); }
void acquire(void* token) { __tsan_acquire(token); }
void let_others_run() { sched_yield(); }

void wake_all(Barrier& barrier) {
  syscall(SYS_futex, &barrier.meetings, FUTEX_WAKE_PRIVATE, INT_MAX, nullptr, nullptr, 0);
}

void wait_at(Barrier& barrier, unsigned meeting) {
  while (__atomic_load_n(&barrier.meetings, __ATOMIC_ACQUIRE) == meeting)
    syscall(SYS_futex, &barrier.meetings, FUTEX_WAIT_PRIVATE, meeting, nullptr, nullptr, 0);
}

void run_together(std::vector<Thread>& threads) {
  std::vector<pthread_t> handles(threads.size());
  auto body = [](void* own) -> void* { return running = (Thread*)own, kernel_body(), nullptr; };
  for (size_t i = 0; i < threads.size(); i++)
    pthread_create(&handles[i], nullptr, body, &threads[i]);
  for (pthread_t handle : handles) pthread_join(handle, nullptr);
}

#else

constexpr size_t MOST_FIBRES = 2048, STACK_BYTES = 128 * 1024;
alignas(64) char stacks[MOST_FIBRES][STACK_BYTES];
void* scheduler[5];  // the builtin jumps cost no system call, unlike swapcontext

__attribute__((noinline)) void jump(void** to) { __builtin_longjmp(to, 1); }

__attribute__((noinline)) void switch_stacks(void** from, void** to, ucontext_t* fresh) {
  if (__builtin_setjmp(from)) return;
  if (fresh) setcontext(fresh);
  jump(to);
}

void release(void*) {}
void acquire(void*) {}
void wake_all(Barrier&) {}
void let_others_run() { switch_stacks(running->context, scheduler, nullptr); }

void wait_at(Barrier& barrier, unsigned meeting) {
  running->waits_at = &barrier, running->waits_for = meeting;
  let_others_run();
}

void resume(Thread& thread, char* stack) {
  ucontext_t fresh;
  bool is_fresh = !thread.has_started;
  if (is_fresh) {
    getcontext(&fresh);
    fresh.uc_stack = {stack, 0, STACK_BYTES};
    makecontext(&fresh, [] { kernel_body(), running->has_ended = true, jump(scheduler); }, 0);
  }
  running = &thread, thread.waits_at = nullptr, thread.has_started = true;
  switch_stacks(scheduler, thread.context, is_fresh ? &fresh : nullptr);
}

void run_together(std::vector<Thread>& threads) {
  static std::minstd_rand shuffler;
  if (threads.size() > MOST_FIBRES) fail("too many threads at once");
  std::vector<Thread*> left;
  for (Thread& thread : threads) left.push_back(&thread);
  while (!left.empty()) {
    auto can_run = [](Thread* x) { return !x->waits_at || x->waits_at->meetings != x->waits_for; };
    auto ready = std::partition(left.begin(), left.end(), can_run);
    if (ready == left.begin()) fail("threads wait for others that will never come");
    std::shuffle(left.begin(), ready, shuffler);
    std::for_each(left.begin(), ready, [&](Thread* x) { resume(*x, stacks[x - threads.data()]); });
    auto has_ended = [](Thread* x) { return x->has_ended; };
    left.erase(std::remove_if(left.begin(), left.end(), has_ended), left.end());
  }
}

#endif

void run_blocks(unsigned first, unsigned count) {
  std::vector<Thread> threads;
  std::vector<Barrier> warps(count * threads_per_block / WARP), blocks(count);
  for (unsigned i = 0; i < count * threads_per_block; i++) {
    unsigned block = i / threads_per_block;
    threads.push_back({first + block, i % threads_per_block, &warps[i / WARP], &blocks[block]});
  }
  run_together(threads);
}

}  // namespace

Index thread_index() { return {running->index}; }
Index block_index() { return {running->block}; }
Index block_size() { return {threads_per_block}; }

unsigned meet(Meeting kind, unsigned mask, unsigned value, int source) {
  if (mask != ~0u) fail("only whole warps are modelled");
  bool is_block = kind == BLOCK_SYNC, orders_memory = is_block || kind == SYNC;
  Barrier& barrier = is_block ? *running->of_block : *running->of_warp;
  unsigned meeting = __atomic_load_n(&barrier.meetings, __ATOMIC_ACQUIRE);
  unsigned lane = running->index % WARP, *results = barrier.results[meeting % 2];
  if (!is_block) barrier.arrivals[lane] = {kind, value, source};
  if (orders_memory) release(results);
  unsigned members = is_block ? threads_per_block : WARP;
  if (__atomic_add_fetch(&barrier.waiting, 1, __ATOMIC_ACQ_REL) == members) {
    barrier.waiting = 0;
    if (!is_block) settle(barrier);
    __atomic_store_n(&barrier.meetings, meeting + 1, __ATOMIC_RELEASE);
    wake_all(barrier);
  }
  wait_at(barrier, meeting);
  if (orders_memory) acquire(results);
  return results[lane];
}

void fence() {
  static char token;
  release(&token), let_others_run(), acquire(&token);
}

void run_grid(unsigned blocks, unsigned threads, size_t shared_bytes, bool is_cooperative,
              void (*kernel)()) {
  if (threads % WARP || (shared_bytes && is_cooperative)) fail("this shape is not modelled");
  if (__asan_poison_memory_region)
    __asan_poison_memory_region((char*)shared_memory + shared_bytes,
                                SHARED_CAPACITY - shared_bytes);
  threads_per_block = threads, kernel_body = kernel;
  unsigned together = is_cooperative ? blocks : 1;
  for (unsigned first = 0; first < blocks; first += together) {
    memset(shared_memory, 0xA5, shared_bytes);  // a block finds rubbish there
    run_blocks(first, together);
  }
}

}  // namespace shim
