// A rooted tree on Z^d: replica/state/lattice_tree.py. Its long passes come in pieces.
#pragma once
#include "lattices.cuh"
#include "linked_tree.cuh"

template <class Slot>
struct LatticeTree : LinkedTree<Slot> {
  using Base = LinkedTree<Slot>;
  using Base::n, Base::site, Base::first, Base::next, Base::links, Base::holder, Base::branch;
  static constexpr int MOST_DIRECTIONS = 8;

  // Only one lane may call these three. This one hangs a slot elsewhere, and returns its old
  // parent.
  INLINE int turn_edge(int slot, int new_parent) const {
    int cell = holder[slot + 1];
    while (cell & 1) cell = holder[cell / 2 + 1];
    this->set_parent(slot, new_parent);
    return cell / 2;
  }

  // Leaves a stem in `branch`, depth first, and returns the new top of a stack that spoils `holder`
  // and `next`. It needs global memory, since a stem does not fit in a short.
  INLINE int list_stem(int new_slot, int top) const {
    int slot = new_slot ? holder[top] : this->root();
    branch[new_slot] = next[top--];
    for (int child = links[2 * slot]; child != NONE; child = links[2 * child + 1]) {
      int direction = 0;
      while (site[slot] + Infinite::step(direction) != site[child]) direction++;
      holder[++top] = Slot(child), next[top] = Slot(new_slot * MOST_DIRECTIONS + direction);
    }
    return top;
  }

  INLINE void plant(int slot) const {
    int parent = branch[slot] / MOST_DIRECTIONS, direction = branch[slot] % MOST_DIRECTIONS;
    this->occupy_alone(slot, slot ? site[parent] + Infinite::step(direction) : 0);
    this->adopt(slot ? parent : n, slot);
  }

  // Consecutive lanes move consecutive words. The hash table is rebuilt.
  template <class Other>
  INLINE void copy_from(const LatticeTree<Other>& other, int lifted) const {
    for (int i = team::lane(); i < this->buckets(); i += LANES) first[i] = NONE;
    for (int i = team::lane(); i <= 2 * n; i += LANES) links[i] = Slot(other.links[i]);
    for (int i = team::lane(); i <= n; i += LANES) holder[i] = Slot(other.holder[i]);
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
