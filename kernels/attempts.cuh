// The search for the first attempt that fits, with an attempt in each lane.
//
// Most attempts die within a few sites, so the lanes check those side by side. The few that outlast
// them are checked by the whole team, lowest first. Whether an attempt fits does not depend on the
// order of the checks, so the result is that of `_first_fit` in replica/chains/regraft.py.
#pragma once
#include "branches.cuh"

#ifndef SITES_SIDE_BY_SIDE  // tuned with benchmarks/lanes.py
#define SITES_SIDE_BY_SIDE 8
#endif

// Returns whether the attempt is worth checking.
template <class Tree>
INLINE bool draw_graft(const Tree& tree, const u32* symmetries, u64 bits, Graft& graft) {
  u32 turn_word = u32(bits), attachment_word = u32(bits >> 32);
  graft.attachment = scale(attachment_word, tree.n);
  graft.site = tree.site[graft.attachment] + Infinite::step(scale(turn_word, DIRECTIONS));
  graft.symmetry = symmetries[scale(turn_word, SYMMETRIES)];
  return !tree.is_lifted(graft.attachment) & is_unbiased(attachment_word, tree.n) &
         is_unbiased(turn_word, DIRECTIONS * SYMMETRIES);
}

// Makes `count` attempts from number `first` on. Sets `graft` to the lowest that fits, if any, and
// returns how many attempts came before it: `count` if none fits.
template <class Tree>
INLINE int first_fit(const Tree& tree, const u32* symmetries, int size, u64 key, i64 first,
                     int count, Graft& graft) {
  u64 top = tree.site[tree.branch[0]];
  for (int base = 0; base < count; base += LANES) {
    Graft mine;
    int number = base + team::lane(), checked = 0;
    bool is_alive =
        draw_graft(tree, symmetries, hashed(key, first + number), mine) & (number < count);
    for (; checked < smaller(size, SITES_SIDE_BY_SIDE) && __popc(team::ballot(is_alive)) > 1;
         checked++)
      is_alive = is_alive && !tree.is_occupied(mine.end_of(tree.site[tree.branch[checked]] - top));
    for (u32 survivors = team::ballot(is_alive); survivors; survivors &= survivors - 1) {
      Graft candidate = mine.from_lane(team::lowest(survivors));
      if (fits(tree, candidate, checked, size)) {
        graft = candidate;
        return base + team::lowest(survivors);
      }
    }
  }
  return count;
}
