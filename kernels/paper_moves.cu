// The paper's kernels on a lattice, a thread for each replica: `advance` for exchange.py, leaf.py
// and cycle_break.py in replica/chains/. MOVE is EXCHANGE, LEAF or CYCLE_BREAK, and FINITE chooses
// the lattice. The threads of a warp take each step in lockstep.
#include "cycles.cuh"
#include "lattices.cuh"

enum Move { EXCHANGE, LEAF, CYCLE_BREAK };

struct Arc {
  int tail, head;  // slots; NO_SLOT outside the tree
  Node from, to;   // their nodes; outside the tree, only the site is set

  INLINE bool is_tree_edge() const {
    return tail != NO_SLOT && head != NO_SLOT && (from.parent == head || to.parent == tail);
  }
};

template <class Lattice>
struct Chain {
  Lattice lattice;
  PackedTree tree;
  Random random;
  bool pinned, regular;
  u32 clock = 1;

  INLINE Arc complete(Arc arc, int port) const {
    u64 site = lattice.follow(arc.from.site, port);
    arc.head = tree.find(site, arc.to);
    arc.to.site = site;
    return arc;
  }

  INLINE bool can_go(int slot, Node node, const Arc& added) const {
    return node.degree == 1 && !(pinned && slot == 0) && slot != added.tail;
  }

  INLINE int weighted_edge(const Cycle& cycle) {
    int least = DIRECTIONS;
    for (int index = 0, slot = cycle.tail; index < cycle.length(); index++) {
      if (index == cycle.rise + 1) slot = cycle.head;
      least = smaller(least, lattice.degree(tree[slot].site));
      slot = tree[slot].parent;
    }
    for (;;) {
      int index = random.below(cycle.length());
      if (random.below(lattice.degree(tree[cycle.slot_at(tree, index)].site)) < least) {
        int edge = index - random.below(2);
        return edge >= 0 ? edge : cycle.length() - 1;
      }
    }
  }

  INLINE Arc random_tree_arc() {
    Arc arc = {random.below(tree.n)};
    arc.from = tree[arc.tail];
    return complete(arc, random.below(lattice.degree(arc.from.site)));
  }

  // A uniform edge of a finite lattice. Its tail is in the tree if either end is.
  INLINE Arc random_edge() {
    for (;;) {
      u64 site = random.below(lattice.order);
      int port = random.below(DIRECTIONS);
      if (port >= lattice.degree(site)) continue;
      Arc arc = {};
      arc.tail = tree.find(site, arc.from);
      arc.from.site = site;
      arc = complete(arc, port);
      return arc.tail != NO_SLOT ? arc : Arc{arc.head, arc.tail, arc.to, arc.from};
    }
  }

  INLINE void move_leaf(int leaf, int holder, const Arc& added) {
    tree.move_leaf(leaf, holder, added.to.site, added.tail);
  }

  // Each step returns the work that it did.
  INLINE int exchange() {
    Arc old = random_edge();
    if (!old.is_tree_edge()) return 1;
    Arc added = random_edge();
    if (added.tail == NO_SLOT || added.is_tree_edge()) return 1;
    if (added.head == NO_SLOT) {
      if (can_go(old.head, old.to, added))
        move_leaf(old.head, old.tail, added);
      else if (can_go(old.tail, old.from, added))
        move_leaf(old.tail, old.head, added);
      return 1;
    }
    Cycle cycle(tree, added.tail, added.head, clock);
    int edge = cycle.edge_above(tree, old.from.parent == old.head ? old.tail : old.head);
    if (edge != NONE) cycle.cut(tree, edge);
    return cycle.length();
  }

  INLINE int leaf_or_cycle_break() {
    Arc added = random_tree_arc();
    if (added.head == NO_SLOT) {
      Arc old = random_tree_arc();
      if (old.is_tree_edge() && can_go(old.head, old.to, added))
        move_leaf(old.head, old.tail, added);
      return 1;
    }
    if (MOVE == LEAF || added.is_tree_edge()) return 1;
    Cycle cycle(tree, added.tail, added.head, clock);
    cycle.cut(tree, regular ? random.below(cycle.length()) : weighted_edge(cycle));
    return cycle.length();
  }

  INLINE int step() {
    if constexpr (MOVE == EXCHANGE)
      return exchange();
    else
      return leaf_or_cycle_break();
  }
};

extern "C" __global__ void paper_moves(i64 first_row, i64 last_row, i64 target, i64 budget,
                                       int* status,
                                       // the lattice
                                       const i64* sides, int periodic, int regular,
                                       // the replicas
                                       u32* rng, i64* steps, int n, int pinned, i64 multiplier,
                                       int shift, i64* vertex, int* first, int* next, int* parent,
                                       int* degree,
                                       // the packed copy, with a row for each thread of this launch
                                       i64 packed_multiplier, int packed_shift, u64* nodes,
                                       u16* buckets) {
  i64 thread = thread_number(), row = first_row + thread;
  if (row >= last_row) return;
  StoredTree stored = {u64(multiplier),  shift,
                       vertex + row * n, first + (row << (64 - shift)),
                       next + row * n,   parent + row * n,
                       degree + row * n};
  PackedTree tree = {n, u64(packed_multiplier), packed_shift,
                     reinterpret_cast<Node*>(nodes) + thread * n,
                     buckets + (thread << (64 - packed_shift))};
  if (!tree.pack(stored)) {
    status[row] = BAD_STATE;
    return;
  }
#if FINITE
  Chain<Box> chain = {Box(sides, periodic), tree, Random::load(rng + row * 4), pinned != 0,
                      regular != 0};
#else
  Chain<Infinite> chain = {{}, tree, Random::load(rng + row * 4), pinned != 0, true};
#endif
  i64 done = steps[row];
  for (; done < target && budget > 0; done++) budget -= chain.step();
  tree.unpack(stored);
  chain.random.save(rng + row * 4);
  steps[row] = done, status[row] = FINISHED;
}
