// Finding, lifting and putting down a branch, with all lanes. See replica/state/branches.py.
#pragma once
#include "lattice_tree.cuh"

constexpr int SYMMETRIES = DIMENSION == 2 ? 8 : DIMENSION == 3 ? 48 : 384;

struct Graft {
  int attachment;
  u64 site;
  u32 symmetry;  // the image of each direction, four bits each

  INLINE u64 end_of(u64 arm) const {
    u64 end = site;
#pragma unroll
    for (int axis = 0; axis < DIMENSION; axis++)
      end += Infinite::take_coordinate(arm) * Infinite::step(symmetry >> 8 * axis & 15);
    return end;
  }

  INLINE Graft from_lane(int source) const {
    return {team::from_lane(source, attachment), team::from_lane(source, site),
            team::from_lane(source, symmetry)};
  }
};

// Lists a slot and all below it in tree.branch. Returns how many, or any number past `limit`.
// A lane takes one cell of one entry.
template <class Tree>
INLINE int list_branch(const Tree& tree, int top, int limit) {
  constexpr int ENTRIES = LANES > 1 ? LANES / 2 : 1;
  team::sync();  // every lane has finished with the last list
  if (team::leads()) tree.branch[0] = top;
  team::sync();
  int size = 1;
  for (int done = 0; done < size && size <= limit;) {
    int end = smaller(size, done + ENTRIES);
    for (int task = team::lane(); task < 2 * ENTRIES; task += LANES) {
      int entry = done + task / 2, is_sibling = task & 1;
      bool is_wanted = entry < end && (entry > 0 || !is_sibling);
      int linked = is_wanted ? tree.links[2 * tree.branch[entry] + is_sibling] : NONE;
      u32 found = team::ballot(linked != NONE);
      if (linked != NONE) tree.branch[size + team::count_below(found)] = linked;
      size += __popc(found);
    }
    done = end;
    team::sync();
  }
  return size;
}

template <class Tree>
INLINE void lift_branch(const Tree& tree, int size) {
  for (int base = 0; base < size; base += LANES) tree.lift(tree.branch_slot(base, size));
}

// Whether the entries from `first` on miss the rest of the tree.
template <class Tree>
INLINE bool fits(const Tree& tree, Graft graft, int first, int size) {
  u64 top = tree.site[tree.branch[0]];
  for (int base = first; base < size; base += LANES) {
    int slot = tree.branch_slot(base, size);
    if (team::ballot(slot != NONE && tree.is_occupied(graft.end_of(tree.site[slot] - top))))
      return false;
  }
  return true;
}

template <class Tree>
INLINE void put_down(const Tree& tree, Graft graft, int size) {
  u64 top = tree.site[tree.branch[0]];
  team::sync();  // every lane has finished reading the tree as it was
  if (team::leads() && graft.attachment != NONE) tree.set_parent(tree.branch[0], graft.attachment);
  for (int base = 0; base < size; base += LANES) {
    int slot = tree.branch_slot(base, size);
    tree.occupy(slot, slot == NONE ? 0 : graft.end_of(tree.site[slot] - top));
  }
}
