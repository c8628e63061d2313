// A rooted tree on Z^d: replica/state/lattice_tree.py. Its long passes come in pieces.
#pragma once
#include "lattices.cuh"
#include "linked_tree.cuh"

template <class Slot>
struct LatticeTree : LinkedTree<Slot> {
  using Base = LinkedTree<Slot>;
  using Base::n, Base::site, Base::first, Base::next, Base::branch;
  using Base::parent, Base::links, Base::holder;
  static constexpr int MOST_DIRECTIONS = 8, LONGEST_CYCLE = 128;

  int* trail;

  INLINE int stem_direction(int slot) const {
    int direction = 0;
    while (site[parent[slot]] + Infinite::step(direction) != site[slot]) direction++;
    return direction;
  }

  // Only one lane may call these three. This one hangs a slot elsewhere, and returns its old
  // parent.
  INLINE int turn_edge(int slot, int new_parent) const {
    int above = parent[slot];
    this->set_parent(slot, new_parent);
    return above;
  }

  // Leaves a stem in `branch`, depth first, and returns the new top of a stack that spoils `holder`
  // and `next`. It needs global memory, since a stem does not fit in a short.
  INLINE int list_stem(int new_slot, int top) const {
    int slot = new_slot ? holder[top] : this->root();
    branch[new_slot] = next[top--];
    for (int child = links[2 * slot]; child != NONE; child = links[2 * child + 1])
      holder[++top] = child, next[top] = new_slot * MOST_DIRECTIONS + stem_direction(child);
    return top;
  }

  INLINE void plant(int slot) const {
    int above = branch[slot] / MOST_DIRECTIONS, direction = branch[slot] % MOST_DIRECTIONS;
    this->occupy_alone(slot, slot ? site[above] + Infinite::step(direction) : 0);
    this->adopt(slot ? above : NONE, slot);
  }

  // Consecutive lanes move consecutive words. The hash table is rebuilt.
  template <class Other>
  INLINE void copy_from(const LatticeTree<Other>& other, int lifted) const {
    for (int i = team::lane(); i < this->buckets(); i += LANES) first[i] = NONE;
    for (int i = team::lane(); i <= 2 * n; i += LANES) links[i] = Slot(other.links[i]);
    for (int i = team::lane(); i <= n; i += LANES) holder[i] = Slot(other.holder[i]);
    for (int i = team::lane(); i < n; i += LANES) parent[i] = Slot(other.parent[i]);
    for (int i = team::lane(); i < lifted; i += LANES) branch[i] = Slot(other.branch[i]);
    team::sync();
    for (int base = 0; base < n; base += LANES) {
      int slot = base + team::lane();
      u64 place = slot < n ? other.site[slot] : 0;
      bool placed = slot < n && !other.is_lifted(slot);
      if (slot < n && !placed) site[slot] = place, next[slot] = Base::LIFTED;
      this->occupy(placed ? slot : NONE, place);
    }
  }
};
