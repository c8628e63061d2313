// A rooted tree on Z^d, worked on by a team of lanes.
//
// It mirrors replica/state/lattice_tree.py. Slot is int in global memory, where the arrays are
// the Python state's own, and short in shared memory.
#pragma once
#include "lattices.cuh"

template <class Slot>
struct LatticeTree {
  static constexpr int LIFTED = -2, MOST_DIRECTIONS = 8;

  int n;
  u64 multiplier;
  int shift;
  u64* site;
  Slot *first, *next, *links, *holder, *branch;

  INLINE int buckets() const { return 1 << (64 - shift); }
  INLINE int bucket(u64 place) const { return int(place * multiplier >> shift); }
  INLINE bool is_lifted(int slot) const { return next[slot] == LIFTED; }

  INLINE bool is_occupied(u64 place) const {
    int slot = first[bucket(place)];
    while (slot != NONE && site[slot] != place) slot = next[slot];
    return slot != NONE;
  }

  INLINE void occupy_alone(int slot, u64 place) const {
    int own_bucket = bucket(place);
    site[slot] = place;
    next[slot] = first[own_bucket];
    first[own_bucket] = Slot(slot);
  }

  // The whole team calls these two; a lane with nothing to do passes NONE.
  INLINE void occupy(int slot, u64 place) const {
    team::in_turns(slot != NONE, bucket(place), [&] { occupy_alone(slot, place); });
  }

  INLINE void lift(int slot) const {
    int own_bucket = slot == NONE ? NONE : bucket(site[slot]);
    team::in_turns(slot != NONE, own_bucket, [&] {
      Slot* pointer = &first[own_bucket];
      while (*pointer != slot) pointer = &next[*pointer];
      *pointer = next[slot];
      next[slot] = LIFTED;
    });
  }

  // Only one lane may call these five.
  INLINE void put(int cell, int slot) const {
    links[cell] = Slot(slot), holder[slot + 1] = Slot(cell);
  }

  INLINE void adopt(int parent, int slot) const {
    put(2 * slot + 1, links[2 * parent]);
    put(2 * parent, slot);
  }

  INLINE void set_parent(int slot, int parent) const {
    put(holder[slot + 1], links[2 * slot + 1]);
    adopt(parent, slot);
  }

  INLINE void reroot(int slot) const {
    for (int new_parent = n; slot != n;) {
      int cell = holder[slot + 1];
      while (cell & 1) cell = holder[cell / 2 + 1];
      set_parent(slot, new_parent);
      new_parent = slot, slot = cell / 2;
    }
  }

  // Leaves each slot's stem in `branch`, depth first. Its stack spoils `holder` and `next`.
  INLINE void list_stems() const {
    holder[0] = links[2 * n];
    for (int new_slot = 0, top = 0; new_slot < n; new_slot++) {
      int slot = holder[top];
      branch[new_slot] = next[top--];
      for (int child = links[2 * slot]; child != NONE; child = links[2 * child + 1]) {
        int direction = 0;
        while (site[slot] + Infinite::step(direction) != site[child]) direction++;
        holder[++top] = Slot(child), next[top] = Slot(new_slot * MOST_DIRECTIONS + direction);
      }
    }
  }

  // For the whole team, and in global memory only: a stem does not fit in a short.
  INLINE void renumber() const {
    if (team::leads()) list_stems();
    team::sync();
    for (int i = team::lane(); i < buckets(); i += LANES) first[i] = NONE;
    for (int i = team::lane(); i <= 2 * n; i += LANES) links[i] = NONE;
    team::sync();
    if (team::leads()) {
      occupy_alone(0, 0), adopt(n, 0);
      for (int slot = 1; slot < n; slot++) {
        int parent = branch[slot] / MOST_DIRECTIONS, direction = branch[slot] % MOST_DIRECTIONS;
        occupy_alone(slot, site[parent] + Infinite::step(direction)), adopt(parent, slot);
      }
    }
    team::sync();
  }

  // The slot of the branch that this lane takes in the round that begins at `base`.
  INLINE int branch_slot(int base, int size) const {
    return base + team::lane() < size ? branch[base + team::lane()] : NONE;
  }

  // Consecutive lanes move consecutive words. The hash table is rebuilt, so it may differ in size.
  template <class Other>
  INLINE void copy_from(const LatticeTree<Other>& other, int lifted) const {
    for (int i = team::lane(); i < buckets(); i += LANES) first[i] = NONE;
    for (int i = team::lane(); i <= 2 * n; i += LANES) links[i] = Slot(other.links[i]);
    for (int i = team::lane(); i <= n; i += LANES) holder[i] = Slot(other.holder[i]);
    for (int i = team::lane(); i < lifted; i += LANES) branch[i] = Slot(other.branch[i]);
    team::sync();
    for (int base = 0; base < n; base += LANES) {
      int slot = base + team::lane();
      u64 place = slot < n ? other.site[slot] : 0;
      bool placed = slot < n && !other.is_lifted(slot);
      if (slot < n && !placed) site[slot] = place, next[slot] = LIFTED;
      occupy(placed ? slot : NONE, place);
    }
  }
};
