// A rooted tree as links to first children and next siblings: replica/state/links.py.
#pragma once
#include "occupancy.cuh"

template <class Slot>
struct LinkedTree : Occupancy<Slot> {
  Slot *parent, *links, *holder;
  Slot* branch;  // the slots that are on the move, from the top

  INLINE int first_child(int slot) const { return links[2 * slot]; }
  INLINE int root() const { return first_child(this->n); }

  // The slot of the branch that this lane takes in the round that begins at `base`.
  INLINE int branch_slot(int base, int size) const {
    return base + team::lane() < size ? branch[base + team::lane()] : NONE;
  }

  // Only one lane may call these three.
  INLINE void put(int cell, int slot) const {
    links[cell] = Slot(slot), holder[slot + 1] = Slot(cell);
  }

  INLINE void adopt(int above, int slot) const {
    int cell = 2 * (above == NONE ? this->n : above);
    put(2 * slot + 1, links[cell]);
    put(cell, slot);
    parent[slot] = Slot(above);
  }

  INLINE void set_parent(int slot, int above) const {
    put(holder[slot + 1], links[2 * slot + 1]);
    adopt(above, slot);
  }
};
