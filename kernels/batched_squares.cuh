// A batch of swaps on unit squares: replica/chains/batched/squares.py.
#pragma once
#include "batched_tree.cuh"

constexpr int PARITIES = 4;

// Leaves out the side from corner `gap` to the next, if the tree has three of the sides.
INLINE void swap_square(const Tree& tree, const int (&corners)[4], int gap) {
  int sides = 0, highest = 0;
#pragma unroll
  for (int corner = 0; corner < 4; corner++) {
    int parent = tree.parent[corners[corner]];
    bool hangs = (parent == corners[(corner + 1) & 3]) | (parent == corners[(corner + 3) & 3]);
    sides += hangs, highest = hangs ? highest : corner;
  }
  if (sides != 3) return;
#pragma unroll
  for (int corner = 0; corner < 4; corner++) {
    bool is_before_gap = ((corner - highest) & 3) <= ((gap - highest) & 3);
    int parent = is_before_gap ? corners[(corner + 3) & 3] : corners[(corner + 1) & 3];
    if (corner != highest) tree.parent[corners[corner]] = Slot(parent);
  }
}

// The first corners are listed beforehand, so that a warp's lanes all have a square to look at.
INLINE void swap_squares(const ThreadGroup& group, const Tree& tree, ListCursor& cursor,
                         Slot* listed, int board, u64 key) {
  int axis = board / PARITIES;
  Site across = Site(1) << FIELD_BITS * axis, up = Site(1) << FIELD_BITS * ((axis + 1) % DIMENSION);
  Site offset = (board & 1) * across + (board >> 1 & 1) * up;
  for (int unit = 1; unit < DIMENSION; unit++) offset += Site(1) << (FIELD_BITS * unit - 1);
  group.for_each(tree.n, [&](int slot) {
    if (((tree.site[slot] + offset) & (across | up)) == 0) listed[cursor.claim(1)] = Slot(slot);
  });
  group.for_each(cursor.finish(), [&](int index) {
    int corners[4] = {listed[index]};
    auto find = [&](int corner, Site arm) {
      Site site = tree.site[corners[0]] + arm;
      int slot = corners[corner] = tree.slot_at(site);
      return slot != NONE && (!TORUS || tree.site[slot] == site);
    };
    if (find(1, across) && find(3, up) && find(2, across + up))
      swap_square(tree, corners, int(hashed(key, corners[0]) >> 62));
  });
}
