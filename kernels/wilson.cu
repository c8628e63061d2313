// Wilson's algorithm where most vertices have the same four offsets to their neighbours, with a
// warp for each replica: `advance` of replica/direct/walks/spanning.py.
//
// Two bits make a step, so a lane finds where the walk will be after its own number of steps by a
// prefix sum. The lanes then look at all those places at once, and keep the steps up to the first
// that is not a usual vertex outside the tree.
#include "growing_tree.cuh"
#include "random.cuh"

constexpr int OUTSIDE_AND_USUAL = -2, STEPS_PER_WORD = 16, WALK_CELLS = 5;

struct Wilson {
  int order, root;
  bool spares_bits;
  const i64 *offsets, *usual;
  const int* heads;
  const i8* unreached;
  int *slot, *arrow, *path;
  int n;  // of the tree, as are the next two
  int* parent;
  i64* vertex;
  Random random;
  int size, start, here;
  u64 spare;  // the bits that are left of a word, under a 1

  INLINE void begin() {
    team::sync();  // every lane has finished with the last tree
    for (int v = team::lane(); v < order; v += LANES) slot[v] = v == root ? 0 : unreached[v];
    if (team::leads()) parent[0] = NONE, vertex[0] = root;
    size = 1, start = here = 0;
    team::sync();
  }

  // Where bits are not spared, the Python source never pauses there.
  INLINE bool is_in_mid_word() const { return !spares_bits && spare > 3; }

  // Each of these returns its work.
  INLINE int take_usual_steps() {
    int left = (63 - __clzll(spare | 1)) / 2, lane = team::lane();
    Random ahead = random;
    u64 word = left < LANES ? ahead.next_word() : 0;
    u64 bits = (spare & ((1ull << 2 * left) - 1)) | word << 2 * left;
    u32 offset = u32(usual[bits >> 2 * lane & 3]), there = offset;
#pragma unroll
    for (int gap = 1; gap < LANES; gap *= 2) {
      u32 earlier = team::from_lane(larger(lane - gap, 0), there);
      there += lane >= gap ? earlier : 0;
    }
    there += here;
    bool is_last = lane + 1 >= smaller(LANES, left + STEPS_PER_WORD);
    bool stops = is_last | (slot[smaller(there, u32(order - 1))] != OUTSIDE_AND_USUAL);
    int steps = team::lowest(team::ballot(stops)) + 1, from = lane < steps ? there - offset : NONE;
    bool is_last_exit = team::peers(from) >> lane == 1;
    if (from != NONE && is_last_exit) arrow[from] = there;
    team::sync();
    here = team::from_lane(steps - 1, there);
    if (steps > left) random = ahead;
    spare = steps > left ? (word | 1ull << 32) >> 2 * (steps - left) : spare >> 2 * steps;
    if (!spares_bits && slot[here] != OUTSIDE_AND_USUAL) spare = 0;
    return steps;
  }

  INLINE int take_one_step() {
    int there = heads[offsets[here] + random.below(u32(offsets[here + 1] - offsets[here]))];
    if (team::leads()) arrow[here] = there;
    team::sync();
    here = there;
    return 1;
  }

  INLINE int attach_path() {
    int length = 0, end = slot[here];
    for (int v = start; v != here; v = arrow[v], length++)
      if (team::lane() == length % LANES) path[length] = v;
    team::sync();
    for (int i = team::lane(); i < length; i += LANES) {
      int v = path[length - 1 - i];
      parent[size + i] = i ? size + i - 1 : end, vertex[size + i] = v, slot[v] = size + i;
    }
    team::sync();
    size += length;
    for (u32 outside = 0; size < n && !outside; start += outside ? team::lowest(outside) : LANES)
      outside = team::ballot(slot[smaller(start + team::lane(), order - 1)] < 0);
    here = start;
    return length;
  }
};

extern "C" __global__ void wilson(i64 first_row, i64 last_row, i64 target, i64 budget, int* status,
                                  // the graph
                                  int order, int root, const i64* offsets, const int* heads,
                                  const i64* usual, int spares_bits, const i8* unreached,
                                  // the replicas
                                  u32* rng, i64* steps, int* slot, int* arrow, int* path, i64* walk,
                                  int n, int* parent, i64* vertex, i64* size, i64* mark,
                                  i64* taken) {
  i64 row = first_row + team::number(), cells = row * order;
  if (row >= last_row) return;
  walk += row * WALK_CELLS, mark += row * MARK_CELLS;
  Wilson wilson = {order,
                   root,
                   spares_bits != 0,
                   offsets,
                   usual,
                   heads,
                   unreached,
                   slot + cells,
                   arrow + cells,
                   path + cells,
                   n,
                   parent + row * n,
                   vertex + row * n,
                   Random::load(rng + row * 4),
                   int(walk[0]),
                   int(walk[1]),
                   int(walk[2]),
                   u64(walk[4])};
  i64 trees = steps[row];
  bool has_begun = mark[PHASE];
  while (trees < target && (budget > 0 || wilson.is_in_mid_word())) {
    if (!has_begun) wilson.begin(), has_begun = true, budget -= order / LANES;
    int state = wilson.slot[wilson.here];
    budget -= state == OUTSIDE_AND_USUAL ? wilson.take_usual_steps()
              : state < 0                ? wilson.take_one_step()
                                         : wilson.attach_path();
    if (wilson.size == n) trees++, has_begun = false;
  }
  team::sync();
  if (!team::leads()) return;
  walk[0] = wilson.size, walk[1] = wilson.start, walk[2] = wilson.here, walk[4] = wilson.spare;
  wilson.random.save(rng + row * 4);
  mark[PHASE] = has_begun, size[row] = n, taken[row] = trees > 0;
  steps[row] = trees, status[row] = FINISHED;
}
