// Cutting a tree into pieces, and finding the movers: rules 1 to 3 of
// replica/chains/batched/pieces.py.
#pragma once
#include "batched_tree.cuh"

// A row of a sweep's table, as in replica/chains/batched/sweep.py.
struct Batch {
  int kind, spacing, least, limit, trials;
};

// The roles of a skeleton's pieces. A piece that moves has the number of its mover's top piece.
constexpr int ANCHOR = 0, ZONE = -1;
// A thread climbs so many edges in one pass. More passes make fewer scattered loads in all.
constexpr int HOPS = SHARED == NOTHING ? 2 : 8;

// Piece 0 is the root's, and stands too for what lies so deep in a piece that it cannot move.
struct Pieces {
  Slot* of_slot;
  Slot* spare;  // as long as `of_slot`, for the passes that climb

  // By piece. Its stem leads from its `foot` to its `top`.
  Slot *top, *foot, *role;
  int* size;
  u8 *carries, *is_firm;

  INLINE int role_of(int slot) const { return role[of_slot[slot]]; }

  // Cuts the tree, labels its slots, and counts the pieces up to the limit. The cuts stay open.
  //
  // A top's parent becomes n + its piece, which is its own parent, so a climb needs no test.
  INLINE void cut(const ThreadGroup& group, const Tree& tree, Batch batch, int cuts,
                  u64 key) const {
    group.for_each(cuts, [&](int run) {
      u32 word = u32(hashed(key, run));
      int slot = run * batch.spacing + scale(word, batch.spacing), piece = run + 1;
      slot = slot < tree.n ? slot : tree.root;
      top[piece] = Slot(slot), foot[piece] = tree.parent[slot];
      size[piece] = carries[piece] = is_firm[piece] = 0;
      if (slot != tree.root) tree.parent[slot] = Slot(tree.n + piece);
    });
    int passes = 1;
    for (int reach = HOPS; reach <= batch.limit; reach *= HOPS) passes++;
    const Slot* above = tree.parent;
    auto climb = [&](int slot) {
#pragma unroll
      for (int hop = 0; hop < HOPS; hop++) slot = above[slot];
      return slot;
    };
    while (--passes) {
      Slot* higher = passes % 2 ? spare : of_slot;
      group.for_each(tree.n + cuts + 1, [&](int slot) { higher[slot] = Slot(climb(slot)); });
      above = higher;
    }
    group.for_each(tree.n, [&](int slot) {
      int piece = larger(climb(slot) - tree.n, 0);
      of_slot[slot] = Slot(piece);
      if (piece) atomicAdd(size + piece, 1);
    });
  }

  // Closes the cuts, and notes which pieces carry others.
  INLINE void rejoin(const ThreadGroup& group, const Tree& tree, int cuts) const {
    group.for_each(cuts, [&](int run) {
      if (int piece = run + 1; size[piece])
        tree.parent[top[piece]] = foot[piece], racy(carries[of_slot[foot[piece]]]) = true;
    });
  }

  // Gives each piece its role, and calls `enlist` on each mover.
  template <class Enlist>
  INLINE void find_movers(const ThreadGroup& group, Batch batch, int cuts, Enlist enlist) const {
    auto is_twig = [&](int piece) { return size[piece] <= batch.limit && !carries[piece]; };
    auto is_zone = [&](int piece) { return piece && size[piece] <= batch.limit && !is_firm[piece]; };
    group.for_each(cuts, [&](int run) {
      if (!is_twig(run + 1)) racy(is_firm[of_slot[foot[run + 1]]]) = true;
    });
    group.for_each(cuts, [&](int run) {
      int piece = run + 1;
      bool moves = is_twig(piece) && size[piece] >= batch.least && !is_zone(of_slot[foot[piece]]);
      role[piece] = Slot(moves ? piece : is_zone(piece) ? ZONE : ANCHOR);
      if (moves) enlist(piece);
    });
  }
};

// The tree of at most 32 pieces, for regrafts in turn. Each warp has a copy, with a piece a lane.
//
// The branch under a cut is a union of whole pieces, before a regraft and after. So one labelling
// serves every turn, and a branch of the wrong size costs only a few shuffles.
struct PieceTree {
  int size;
  u32 line;  // a bit for this piece, and for each above it

  INLINE PieceTree(const Pieces& pieces, int cuts) {
    int piece = team::lane() + 1;
    size = piece <= cuts ? pieces.size[piece] : 0, line = 1u << team::lane();
    int above = size ? pieces.of_slot[pieces.foot[piece]] : 0;
    for (int reach = 1; reach < LANES; reach *= 2) {
      line |= line_of(above);
      int higher = team::from_lane(above - 1, above);
      above = above ? higher : 0;
    }
  }

  INLINE u32 line_of(int piece) const {
    u32 found = team::from_lane(piece - 1, line);
    return piece ? found : 0;
  }

  INLINE bool is_under(int piece) const { return line >> (piece - 1) & 1; }

  INLINE int branch_size(int piece) const { return team::sum(is_under(piece) ? size : 0); }

  INLINE void hang(int piece, int carrier) {
    u32 old_line = line_of(piece) ^ 1u << (piece - 1), new_line = line_of(carrier);
    if (is_under(piece)) line ^= old_line ^ new_line;
  }
};
