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

struct Piece {
  int size;
  Slot top, foot;         // the ends of its stem
  bool carries, is_firm;  // if it carries any piece; and any that is no twig

  // The rest is for the top piece of a mover.
  bool stays;
  Slot begin, attachment;
  int end;   // of the mover's part of the list of members
  int best;  // the least number of a draw that fits

  INLINE int members() const { return end - begin; }
};

// Piece 0 is the root's, and stands too for what lies so deep in a piece that it cannot move.
struct Pieces {
  Piece* all;
  Slot* role;  // by piece
  Slot* of_slot;
  Slot* spare;  // as long as `of_slot`, for the passes that climb

  INLINE Piece& operator[](int piece) const { return all[piece]; }
  INLINE int role_of(int slot) const { return role[of_slot[slot]]; }

  // Cuts the tree, labels its slots, and counts the pieces up to the limit. The cuts stay open.
  //
  // A top's parent becomes n + its piece, which is its own parent, so a climb needs no test.
  INLINE void cut(const ThreadGroup& group, const Tree& tree, Batch batch, int cuts,
                  u64 key) const {
    group.for_each(cuts, [&](int run) {
      u32 word = u32(hashed(key, run));
      int slot = run * batch.spacing + scale(word, batch.spacing);
      slot = slot < tree.n ? slot : tree.root;
      Piece& piece = all[run + 1];
      piece.top = Slot(slot), piece.foot = tree.parent[slot];
      piece.size = 0, piece.carries = piece.is_firm = false;
      if (slot != tree.root) tree.parent[slot] = Slot(tree.n + run + 1);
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
      if (piece) atomicAdd(&all[piece].size, 1);
    });
  }

  // Closes the cuts, and notes which pieces carry others.
  INLINE void rejoin(const ThreadGroup& group, const Tree& tree, int cuts) const {
    group.for_each(cuts, [&](int run) {
      if (const Piece& piece = all[run + 1]; piece.size)
        tree.parent[piece.top] = piece.foot, racy(all[of_slot[piece.foot]].carries) = true;
    });
  }

  // Gives each piece its role, and calls `enlist` on each mover.
  template <class Enlist>
  INLINE void find_movers(const ThreadGroup& group, Batch batch, int cuts, Enlist enlist) const {
    auto is_small = [&](int piece) { return piece && all[piece].size <= batch.limit; };
    auto is_twig = [&](int piece) { return is_small(piece) && !all[piece].carries; };
    auto is_zone = [&](int piece) { return is_small(piece) && !all[piece].is_firm; };
    auto carrier_of = [&](int piece) { return of_slot[all[piece].foot]; };
    group.for_each(cuts, [&](int run) {
      if (!is_twig(run + 1)) racy(all[carrier_of(run + 1)].is_firm) = true;
    });
    group.for_each(cuts, [&](int run) {
      int piece = run + 1;
      bool moves = is_twig(piece) && all[piece].size >= batch.least && !is_zone(carrier_of(piece));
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
    size = piece <= cuts ? pieces[piece].size : 0, line = 1u << team::lane();
    int above = size ? pieces.of_slot[pieces[piece].foot] : 0;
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
