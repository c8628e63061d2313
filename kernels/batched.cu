// The kernel `batched` on Z^DIMENSION or a TORUS: `advance` of replica/chains/batched/sweep.py.
//
// A group of threads copies a tree's sites and parents to a workspace, sweeps it, and copies them
// back. SHARED says how much of the workspace is in shared memory. If none of it is, the group may
// be several blocks.
#include "batched_regrafts.cuh"
#include "batched_squares.cuh"

enum Kind { SQUARES, AT_ONCE, IN_TURN };

// Addresses in global memory take more registers, as does Z^3, which leaves room for fewer threads.
constexpr int MOST_THREADS = SHARED == NOTHING ? 640 : DIMENSION == 3 ? 768 : 1024;

extern __shared__ u64 shared_memory[];

// Memory from which arrays are cut.
struct Arena {
  u64* start;
  i64 words, used;

  template <class T>
  INLINE void take(T*& array, int length) {
    array = reinterpret_cast<T*>(start + used), used += (length * sizeof(T) + 7) / 8;
  }
};

// backends/raw/batched.py adds up the same arrays.
INLINE void lay_out(Regrafts& chain, ListCursor& cursor, int most_pieces, int ring_cells,
                    Arena& for_table, Arena& arena) {
  Tree& tree = chain.tree;
  Pieces& pieces = chain.pieces;
  int entries = tree.n + tree.n / 2, climbers = tree.n + most_pieces;
  arena.take(tree.parent, climbers), arena.take(pieces.of_slot, climbers);
  for_table.take(tree.first, tree.buckets), for_table.take(tree.next, entries);
  for_table.take(tree.site, entries);
  // The members, and the proposed sites if they lie just before, are free while a batch climbs.
  arena.take(chain.members, SHARED == PIECES ? climbers : larger(tree.n / 2, most_pieces + 1));
  pieces.spare = SHARED == PIECES ? chain.members : reinterpret_cast<Slot*>(tree.site + tree.n);
  arena.take(pieces.all, most_pieces), arena.take(pieces.role, most_pieces);
  arena.take(chain.ring_sizes, ring_cells), arena.take(chain.axes, SYMMETRIES * DIMENSION);
  arena.take(cursor.counter, 1);
  arena.take(chain.finalist, chain.group.blocks), chain.finalist += blockIdx.x % chain.group.blocks;
}

INLINE void copy_in(Regrafts& chain, const i64* vertex, const int* parent, const i64* axes,
                    int most_pieces, u32* counter) {
  Tree& tree = chain.tree;
  if (chain.group.rank == 0) chain.pieces.role[0] = ANCHOR;
  if (threadIdx.x == 0) chain.finalist->thread = NO_FIT;
  chain.group.for_each(SYMMETRIES * DIMENSION, [&](int i) { chain.axes[i] = narrowed(axes[i]); });
  chain.group.for_each(tree.n + most_pieces, [&](int slot) {
    int above = slot < tree.n ? parent[slot] : slot;
    tree.parent[slot] = Slot(above == NONE ? slot : above);
    if (above == NONE) *counter = slot;  // a cursor may start anywhere
    if (slot < tree.n) tree.site[slot] = narrowed(vertex[slot]);
  });
  tree.root = *counter;
}

INLINE void make_batch(Regrafts& chain, ListCursor& cursor) {
  Batch batch = chain.batch;
  if (batch.kind == SQUARES)
    return swap_squares(chain.group, chain.tree, cursor, chain.pieces.of_slot, batch.spacing,
                        chain.key);
  int cuts = u32(chain.tree.n + batch.spacing - 1) / u32(batch.spacing);
  chain.pieces.cut(chain.group, chain.tree, batch, cuts, chain.key);
  if (batch.kind == AT_ONCE)
    chain.make_at_once(cuts, cursor);
  else
    chain.make_in_turn(cuts);
}

extern "C" __launch_bounds__(MOST_THREADS, 1) __global__
    void batched(i64 first_row, i64 target, i64 budget, int* status,
                 // the sweep
                 int batches, const int* table, const i64* axes, u32 least_fraction,
                 const i64* sides, const i64* reciprocals,
                 // the replicas
                 u32* rng, i64* steps, i64* bookmark, int n, i64* vertex, int* parent,
                 // the workspace
                 u64 multiplier, int buckets, int most_pieces, int ring_cells, int shared_words,
                 i64 global_words, u64* workspaces, int blocks_per_tree, u32* arrivals) {
  int blocks = SHARED == NOTHING ? blocks_per_tree : 1, number = blockIdx.x / blocks;
  i64 row = first_row + number;
  int rank = blockIdx.x % blocks * blockDim.x + threadIdx.x;
  Regrafts chain = {};
  chain.group = {rank, int(blocks * blockDim.x), blocks, arrivals + number};
  const ThreadGroup& group = chain.group;
  Tree& tree = chain.tree;
  tree.n = n, tree.multiplier = Site(multiplier), tree.buckets = buckets;
  chain.least_fraction = least_fraction;
  for (int axis = 0; axis < DIMENSION * TORUS; axis++)
    tree.wrap.sides[axis] = sides[axis], tree.wrap.reciprocals[axis] = reciprocals[axis];
  ListCursor cursor;
  Arena shared = {shared_memory, shared_words};
  Arena global = {workspaces + number * global_words, global_words};
  lay_out(chain, cursor, most_pieces, ring_cells, SHARED == EVERYTHING ? shared : global,
          SHARED == NOTHING ? global : shared);

  Random random = Random::load(rng + 4 * row);
  int wanted = int(smaller(larger(target - steps[row], 0ll), 1ll << 30)), sweeps = 0;
  int done = int(bookmark[row]);
  bool has_room = shared.used <= shared.words && global.used <= global.words;
  Status outcome = !has_room ? BAD_LAUNCH : u32(done) > u32(batches) ? BAD_STATE : FINISHED;
  if (group.rank == 0) status[row] = outcome;
  if (outcome != FINISHED || wanted == 0) return;

  vertex += row * (n + n / 2), parent += row * n;
  copy_in(chain, vertex, parent, axes, most_pieces, cursor.counter);
  cursor.start = tree.root;
  while (sweeps < wanted && budget > 0) {
    tree.index(group);
    for (; done < batches && budget > 0; done++, budget -= n) {
      chain.batch = reinterpret_cast<const Batch*>(table)[done], chain.key = random.next_bits();
      make_batch(chain, cursor);
    }
    if (done == batches) tree.reroot(group, random.below(n)), done = 0, sweeps++;
  }
  group.for_each(n, [&](int slot) {
    vertex[slot] = i64(widened(tree.site[slot]));
    parent[slot] = slot == tree.root ? NONE : tree.parent[slot];
  });
  if (group.rank == 0) random.save(rng + 4 * row), steps[row] += sweeps, bookmark[row] = done;
}
