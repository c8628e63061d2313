// The kernel `batched` on Z^DIMENSION or a TORUS: `advance` of replica/chains/batched/sweep.py.
//
// A group of threads copies a tree's sites and parents to a workspace, sweeps it, and copies them
// back. With SHARED the group is a block, and the workspace is its shared memory. Otherwise the
// workspace is in global memory, and the group may be several blocks.
#include "batched_regrafts.cuh"
#include "batched_squares.cuh"

enum Kind { SQUARES, AT_ONCE, IN_TURN };

#if SHARED
extern __shared__ u64 shared_memory[];
#endif

// Cuts arrays from the workspace, in the order that backends/raw/batched.py adds up.
struct Workspace {
  char* start;
  i64 used;

  template <class T>
  INLINE void take(T*& array, int length) {
    array = reinterpret_cast<T*>(start + used), used += (length * sizeof(T) + 7) / 8 * 8;
  }

  INLINE void lay_out(Regrafts& chain, ListCursor& cursor, int most_pieces, int ring_cells) {
    Tree& tree = chain.tree;
    Pieces& pieces = chain.pieces;
    int entries = tree.n + tree.n / 2;
    take(tree.parent, tree.n + most_pieces), take(pieces.of_slot, tree.n + most_pieces);
    take(tree.first, tree.buckets), take(tree.next, entries);
    // The proposed sites, and the members after them, are free while a batch climbs.
    take(tree.site, entries), take(chain.members, larger(tree.n / 2, most_pieces + 1));
    pieces.spare = reinterpret_cast<Slot*>(tree.site + tree.n);
    take(pieces.top, most_pieces), take(pieces.foot, most_pieces), take(pieces.role, most_pieces);
    take(chain.begin, most_pieces), take(chain.attachment, most_pieces);
    take(pieces.size, most_pieces), take(chain.end, most_pieces), take(chain.best, most_pieces);
    take(pieces.carries, most_pieces), take(pieces.is_firm, most_pieces);
    take(chain.stays, most_pieces), take(chain.ring_sizes, ring_cells);
    take(chain.axes, SYMMETRIES * DIMENSION), take(cursor.counter, 1);
  }
};

INLINE void copy_in(Regrafts& chain, const i64* vertex, const int* parent, const i64* axes,
                    int most_pieces, u32* counter) {
  Tree& tree = chain.tree;
  if (chain.group.rank == 0) chain.pieces.role[0] = ANCHOR;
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

extern "C" __global__ void batched(i64 first_row, i64 target, i64 budget, int* status,
                                   // the sweep
                                   int batches, const int* table, const i64* axes,
                                   u32 least_fraction, const i64* sides, const i64* reciprocals,
                                   const i64* offsets,
                                   // the replicas
                                   u32* rng, i64* steps, i64* bookmark, int n, i64* vertex,
                                   int* parent,
                                   // the workspace
                                   u64 multiplier, int buckets, int most_pieces, int ring_cells,
#if SHARED
                                   i64 workspace_bytes
#else
                                   i64 workspace_bytes, u64* workspaces, int blocks_per_tree,
                                   u32* arrivals
#endif
) {
#if SHARED
  i64 row = first_row + blockIdx.x;
  Regrafts chain = {{int(threadIdx.x), int(blockDim.x), 1}};
  Workspace workspace = {reinterpret_cast<char*>(shared_memory)};
#else
  int number = blockIdx.x / blocks_per_tree, size = blocks_per_tree * blockDim.x;
  i64 row = first_row + number;
  Regrafts chain = {{int(thread_number() % size), size, blocks_per_tree, arrivals + number}};
  Workspace workspace = {reinterpret_cast<char*>(workspaces) + number * workspace_bytes};
#endif
  const ThreadGroup& group = chain.group;
  Tree& tree = chain.tree;
  tree.n = n, tree.multiplier = Site(multiplier), tree.buckets = buckets;
  chain.least_fraction = least_fraction;
  for (int axis = 0; axis < DIMENSION * TORUS; axis++) {
    tree.wrap.sides[axis] = sides[axis], tree.wrap.reciprocals[axis] = reciprocals[axis];
    tree.wrap.offsets[axis] = offsets[axis];
  }
  ListCursor cursor;
  workspace.lay_out(chain, cursor, most_pieces, ring_cells);

  Random random = Random::load(rng + 4 * row);
  i64 sweeps = steps[row];
  int done = int(bookmark[row]);
  Status outcome = workspace.used > workspace_bytes ? BAD_LAUNCH
                   : u32(done) > u32(batches)       ? BAD_STATE
                                                    : FINISHED;
  if (group.rank == 0) status[row] = outcome;
  if (outcome != FINISHED || sweeps >= target) return;

  vertex += row * (n + n / 2), parent += row * n;
  copy_in(chain, vertex, parent, axes, most_pieces, cursor.counter);
  cursor.start = tree.root;
  while (sweeps < target && budget > 0) {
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
  if (group.rank == 0) random.save(rng + 4 * row), steps[row] = sweeps, bookmark[row] = done;
}
