// Regraft on Z^DIMENSION, with LANES for each replica: `advance` of replica/chains/regraft.py.
//
// With SHARED, a block is one warp, and its tree lives in shared memory during the launch.
#include "attempts.cuh"

struct Schedule {
  const u32* symmetries;
  int scales;
  const i64 *largest, *moves, *attempts;
  bool renumbers;
};

// Where an unfinished sweep goes on. `size` is 0 unless a branch is lifted.
struct Bookmark {
  int scale, moves_done, size;
  u64 key;
  i64 attempts_done;

  static INLINE Bookmark load(const i64* cells) {
    return {int(cells[0]), int(cells[1]), int(cells[2]), u64(cells[3]), cells[4]};
  }

  INLINE void save(i64* cells) const {
    cells[0] = scale, cells[1] = moves_done, cells[2] = size;
    cells[3] = i64(key), cells[4] = attempts_done;
  }
};

constexpr int BOOKMARK_CELLS = 5, SEARCH_OVERRUN = 32;
constexpr i64 MOST_ATTEMPTS_AT_ONCE = 1 << 30;

template <class Tree>
INLINE void advance(const Tree& tree, Schedule schedule, Bookmark& mark, Random& random,
                    i64& sweeps, i64 target, i64 budget) {
  while (sweeps < target && budget > 0) {
    if (mark.size == 0 && mark.moves_done < schedule.moves[mark.scale]) {
      int limit = int(schedule.largest[mark.scale]);
      int size = list_branch(tree, random.below(tree.n), limit);
      mark.moves_done++, budget -= 2 * size;
      if (size <= limit) {
        lift_branch(tree, size);
        mark.size = size, mark.key = random.next_bits(), mark.attempts_done = 0;
      }
    }
    if (mark.size > 0 && budget > 0) {
      i64 left = schedule.attempts[mark.scale] - mark.attempts_done;
      int count = int(smaller(smaller(left, budget), MOST_ATTEMPTS_AT_ONCE));
      Graft graft = {NONE, tree.site[tree.branch[0]], schedule.symmetries[0]};  // where it was
      int failed = first_fit(tree, schedule.symmetries, mark.size, mark.key, mark.attempts_done,
                             count, graft);
      mark.attempts_done += count, budget -= failed + LANES;
      if (failed < count || count == left) {
        put_down(tree, graft, mark.size);
        mark.size = 0;
      }
    }
    if (mark.size == 0 && mark.moves_done >= schedule.moves[mark.scale]) {
      mark.moves_done = 0;
      if (++mark.scale == schedule.scales) {
        int root = random.below(tree.n);
        if (team::leads()) tree.reroot(root);
        team::sync();
        if (!SHARED && schedule.renumbers) tree.renumber(), budget -= tree.n;
        mark.scale = 0, sweeps++;
      }
    }
  }
}

#if SHARED
extern __shared__ u64 shared_memory[];

// Returns false if the launch gave too little shared memory.
INLINE bool lay_out_in_shared_memory(LatticeTree<short>& tree, int bytes) {
  tree.site = shared_memory;
  short* cursor = reinterpret_cast<short*>(tree.site + tree.n);
  auto take = [&](int slots) { return (cursor += slots) - slots; };
  tree.links = take(2 * tree.n + 1), tree.holder = take(tree.n + 1), tree.next = take(tree.n);
  tree.first = take(tree.buckets()), tree.branch = take(tree.n / 2 + SEARCH_OVERRUN);
  return reinterpret_cast<char*>(cursor) - reinterpret_cast<char*>(shared_memory) <= bytes;
}
#endif

extern "C" __global__ void regraft(i64 first_row, i64 last_row, i64 target, i64 budget, int* status,
                                   // the schedule
                                   const u32* symmetries, int scales, const i64* largest,
                                   const i64* moves, const i64* attempts, int renumbers,
                                   // the replicas
                                   u32* rng, i64* steps, i64* bookmark, int n, i64 multiplier,
                                   int shift, i64* vertex, int* first, int* next, int* links,
                                   int* holder, int* branch,
                                   // the copy in shared memory
                                   i64 shared_multiplier, int shared_shift, int shared_bytes) {
  i64 row = first_row + team::number();
  if (row >= last_row) return;
  LatticeTree<int> stored = {n,
                             u64(multiplier),
                             shift,
                             reinterpret_cast<u64*>(vertex) + row * n,
                             first + (row << (64 - shift)),
                             next + row * n,
                             links + row * (2 * n + 1),
                             holder + row * (n + 1),
                             branch + row * (n + SEARCH_OVERRUN)};
  Schedule schedule = {symmetries, scales, largest, moves, attempts, renumbers != 0};
  Bookmark mark = Bookmark::load(bookmark + row * BOOKMARK_CELLS);
  Random random = Random::load(rng + row * 4);
  i64 sweeps = steps[row];
  team::sync();

  Status outcome = FINISHED;
  if (u32(mark.scale) >= u32(scales) || u32(mark.size) > u32(n / 2)) {
    outcome = BAD_STATE;
  } else if (sweeps < target) {
#if SHARED
    LatticeTree<short> tree = {n, u64(shared_multiplier), shared_shift};
    if (blockDim.x == LANES && lay_out_in_shared_memory(tree, shared_bytes)) {
      tree.copy_from(stored, mark.size);
      advance(tree, schedule, mark, random, sweeps, target, budget);
      stored.copy_from(tree, mark.size);
    } else {
      outcome = BAD_LAUNCH;
    }
#else
    advance(stored, schedule, mark, random, sweeps, target, budget);
#endif
  }
  if (team::leads()) {
    mark.save(bookmark + row * BOOKMARK_CELLS);
    random.save(rng + row * 4);
    steps[row] = sweeps, status[row] = outcome;
  }
}
