// Closing and breaking a cycle in a packed tree, an edge at a time, so that a thread with a long
// cycle does not hold up its warp. Edges are numbered as in gpusubtree/replica/cycles.py.
#pragma once
#include "packed_tree.cuh"

struct Cycle {
  static constexpr u32 LAST_VISIT = (1 << 28) - 1;

  int tail, head;            // the ends of the new edge
  int rise, fall;            // edges from each up to its climber; in the end, to where they meet
  int above_tail, above_head;  // each climber's next slot
  u32 clock = 1, start;      // a visit is stamped start + 2 * height + (1 on the head's side)

  INLINE int length() const { return rise + fall + 1; }

  INLINE void open(const PackedTree& tree, int from, int to) {
    if (clock > LAST_VISIT - 2 * tree.n) {
      for (int slot = 0; slot < tree.n; slot++) tree[slot].visit = 0;
      clock = 1;
    }
    tail = from, head = to, rise = fall = 0, start = clock, clock += 2 * tree.n;
    above_tail = tree[tail].parent, above_head = tree[head].parent;
    tree[tail].visit = start, tree[head].visit = start + 1;
  }

  // Climbs one edge from each end, and returns whether the climbers have met.
  INLINE bool climb(const PackedTree& tree) {
    return climb(tree, above_tail, rise, fall, 0) || climb(tree, above_head, fall, rise, 1);
  }

  // The number of the edge from a slot to its parent, or NONE if it is not on the cycle.
  INLINE int edge_above(const PackedTree& tree, int slot) const {
    int stamp = int(tree[slot].visit) - int(start), height = stamp >> 1;
    if (stamp < 0 || height >= (stamp & 1 ? fall : rise)) return NONE;
    return stamp & 1 ? length() - 2 - height : height;
  }

  INLINE int slot_at(const PackedTree& tree, int index) const {
    int slot = index <= rise ? tail : head;
    for (int up = index <= rise ? index : length() - 1 - index; up > 0; up--) slot = tree[slot].parent;
    return slot;
  }

 private:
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

// Turning round the edges between the new edge and the one that goes.
struct Reversal {
  int slot, new_parent, left;

  INLINE void open(const PackedTree& tree, const Cycle& cycle, int edge) {
    bool from_tail = edge < cycle.rise;
    slot = from_tail ? cycle.tail : cycle.head, new_parent = from_tail ? cycle.head : cycle.tail;
    left = from_tail ? edge + 1 : cycle.length() - 1 - edge;
    tree[cycle.tail].degree++, tree[cycle.head].degree++;
  }

  // Turns one edge, and returns whether it was the last.
  INLINE bool turn(const PackedTree& tree) {
    int above = tree[slot].parent;
    tree[slot].parent = u16(new_parent);
    new_parent = slot, slot = above;
    if (--left > 0) return false;
    tree[new_parent].degree--, tree[above].degree--;
    return true;
  }
};
