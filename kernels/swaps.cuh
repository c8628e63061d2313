// Swaps on Z^DIMENSION: replica/chains/swaps.py.
#pragma once
#include "lattice_tree.cuh"
#include "random.cuh"

template <class Slot>
struct Swap {
  static constexpr int LONGEST_CYCLE = LatticeTree<Slot>::LONGEST_CYCLE;

  const LatticeTree<Slot>& tree;
  int tail, head;  // NONE, if there is no edge to add
  u32 edge_word;

  INLINE Swap(const LatticeTree<Slot>& tree, u64 bits) : tree(tree), edge_word(u32(bits)) {
    u32 arc_word = u32(bits >> 32);
    tail = scale(arc_word, tree.n);
    head = tree.slot_at(tree.site[tail] + Infinite::step(scale(edge_word, DIRECTIONS)));
    if (!is_unbiased(arc_word, tree.n)) head = NONE;
  }

  INLINE bool closes_cycle() const {
    return (head != NONE) & (tree.parent[tail] != head) & (tree.parent[larger(head, 0)] != tail);
  }

  // Only one lane at a time may call these two. This one returns its work.
  INLINE int make() {
    int rise = LONGEST_CYCLE, fall = 0;
    climb(rise, fall);
    int length = rise + fall, edge = scale(edge_word, length);
    if (length >= LONGEST_CYCLE || !is_unbiased(edge_word, DIRECTIONS * length)) return length;
    int slot = edge < rise ? tail : head, new_parent = edge < rise ? head : tail;
    for (int left = edge < rise ? edge : edge - rise; left >= 0; left--) {
      int above = tree.turn_edge(slot, new_parent);
      new_parent = slot, slot = above;
    }
    return length;
  }

  INLINE void climb(int& rise, int& fall) const {
    Slot* notes = tree.branch;
    int slot = tail, other = head;
    for (int place = 0; place < 2 * LONGEST_CYCLE; place++) {
      int above = NONE;
      tree.trail[place] = slot;
      if (slot != NONE) {
        if (int noted = notes[slot]; u32(noted) < u32(place) && tree.trail[noted] == slot) {
          rise = (place & 1 ? noted : place) / 2, fall = (place & 1 ? place : noted) / 2;
          return;
        }
        notes[slot] = Slot(place), above = tree.parent[slot];
      }
      slot = other, other = above;
    }
  }
};
