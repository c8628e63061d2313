// The list of the slots that move in a batch.
//
// The movers' slots stand end to end, and a thread takes an index of that list. It makes trials for
// that slot's mover, and then moves that slot, so threads do alike whatever the movers' sizes.
#pragma once
#include "batched_pieces.cuh"

constexpr int NO_FIT = 0x7fffffff, RINGS = 16;
constexpr int LONGEST_TWIG = 8;  // sites that a thread checks alone, in any order

// About the logarithm of an arm's length.
INLINE int ring_of(Site arm) {
  int length = 0;
#pragma unroll
  for (int axis = 0; axis < DIMENSION; axis++) {
    int coordinate = take_coordinate(arm);
    length += larger(coordinate, -coordinate);
  }
  return smaller(31 - __clz(length), RINGS - 1);
}

struct Movers {
  ThreadGroup group;
  Tree tree;
  Pieces pieces;
  Batch batch;
  Slot* members;
  int* ring_sizes;
  int ring_stride;  // from one mover's rings to the next one's; 0 if there is only one

  INLINE bool is_long() const { return batch.limit > LONGEST_TWIG; }
  INLINE int mover_at(int index) const { return pieces.role_of(members[index]); }
  INLINE Site arm_to(int slot, int mover) const {
    return tree.site[slot] - tree.site[pieces[mover].foot];
  }

  // The entries for proposed sites hold the movers' arms until the search is over.
  INLINE Site* arms() const { return tree.site + tree.n; }

  INLINE void enlist(int mover, int index) const {
    Piece& piece = pieces[mover];
    piece.begin = Slot(index), piece.end = index + 1, piece.best = NO_FIT, piece.stays = false;
    if (index < tree.n / 2) members[index] = piece.top;
    if (is_long())
      for (int ring = 0; ring < RINGS; ring++) ring_sizes[mover * ring_stride + ring] = 0;
  }

  // A graft that fails mostly does so near its stem, so a long mover's arms are sorted outwards.
  INLINE void list_members(int count) const {
    Slot* rank_in_ring = tree.next + tree.n;
    group.for_each(tree.n, [&](int slot) {
      int mover = pieces.role_of(slot);
      if (mover <= ANCHOR || slot == pieces[mover].top) return;
      int index = atomicAdd(&pieces[mover].end, 1);
      members[index] = Slot(slot);
      if (!is_long()) arms()[index] = arm_to(slot, mover);
    });
    if (!is_long()) return;
    auto for_each_arm = [&](auto body) {
      group.for_each(count, [&](int index) {
        if (int mover = mover_at(index); index != pieces[mover].begin)
          body(index, mover, arm_to(members[index], mover), ring_sizes + mover * ring_stride);
      });
    };
    for_each_arm([&](int index, int, Site arm, int* sizes) {
      rank_in_ring[index] = Slot(atomicAdd(sizes + ring_of(arm), 1));
    });
    for_each_arm([&](int index, int mover, Site arm, int* sizes) {
      int sorted = pieces[mover].begin + 1 + rank_in_ring[index];
#pragma unroll 1
      for (int ring = ring_of(arm); ring--;) sorted += sizes[ring];
      arms()[sorted] = arm;
    });
  }
};
