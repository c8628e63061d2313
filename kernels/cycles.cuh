// The cycle that a new edge closes in a packed tree, numbered as in replica/state/cycles.py.
//
// It keeps no list of its slots: climbing again reads sectors that are already in the cache.
#pragma once
#include "packed_tree.cuh"

struct Cycle {
  static constexpr u32 LAST_VISIT = (1 << 28) - 1;

  int tail, head;          // the ends of the new edge
  int rise = 0, fall = 0;  // the edges from each up to their common ancestor
  u32 start;               // a visit is stamped start + 2 * height, plus 1 on the head's side

  // Climbs from both ends in turn, until one steps on the other's trail.
  INLINE Cycle(const PackedTree& tree, int tail, int head, u32& clock) : tail(tail), head(head) {
    if (clock > LAST_VISIT - 2 * tree.n) {
      for (int slot = 0; slot < tree.n; slot++) tree[slot].visit = 0;
      clock = 1;
    }
    start = clock, clock += 2 * tree.n;
    int above_tail = tree[tail].parent, above_head = tree[head].parent;
    tree[tail].visit = start, tree[head].visit = start + 1;
    while (!climb(tree, above_tail, rise, fall, 0) && !climb(tree, above_head, fall, rise, 1)) {
    }
  }

  INLINE int length() const { return rise + fall + 1; }

  // The number of the edge from a slot to its parent, or NONE if it is not on the cycle.
  INLINE int edge_above(const PackedTree& tree, int slot) const {
    int stamp = int(tree[slot].visit) - int(start), height = stamp >> 1;
    if (stamp < 0 || height >= (stamp & 1 ? fall : rise)) return NONE;
    return stamp & 1 ? length() - 2 - height : height;
  }

  INLINE int slot_at(const PackedTree& tree, int index) const {
    int slot = index <= rise ? tail : head, height = index <= rise ? index : length() - 1 - index;
    while (height-- > 0) slot = tree[slot].parent;
    return slot;
  }

  // Adds the new edge, removes the given one, and turns round those between them.
  INLINE void cut(const PackedTree& tree, int edge) const {
    if (edge == length() - 1) return;
    int slot = edge < rise ? tail : head, new_parent = edge < rise ? head : tail;
    for (int left = edge < rise ? edge + 1 : length() - 1 - edge; left > 0; left--) {
      int above = tree[slot].parent;
      tree[slot].parent = u16(new_parent);
      new_parent = slot, slot = above;
    }
    tree[new_parent].degree--, tree[slot].degree--;
    tree[tail].degree++, tree[head].degree++;
  }

 private:
  // Goes up one edge, and returns whether the other climber has been there.
  INLINE bool climb(const PackedTree& tree, int& above, int& height, int& other_height, int side) {
    if (above == NO_SLOT) return false;
    Node node = tree[above];
    height++;
    if (node.visit >= start) {
      other_height = (node.visit - start) >> 1;
      return true;
    }
    tree[above].visit = start + 2 * height + side;
    above = node.parent;
    return false;
  }
};
