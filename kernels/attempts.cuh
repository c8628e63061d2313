// The search for the first attempt that fits, with an attempt in each lane.
//
// Most attempts die within a few sites, so a lane walks round its own branch a site at a time and
// takes the next attempt as soon as it collides. The few that outlast the walk are checked by the
// whole team. Whether an attempt fits does not depend on the order of the checks, so the result is
// that of `_first_fit` in gpusubtree/replica/regraft.py.
#pragma once
#include "branches.cuh"

#ifndef WALK_STEPS  // tuned with benchmarks/lanes.py
#define WALK_STEPS 4
#endif

struct Attempt {
  int number;  // counted from the first attempt of this search; NONE in an idle lane
  Graft graft;
  Symmetries::Symmetry symmetry;
  int slot, way_back, steps;  // of the walk
  u64 place;

  // Stays idle if the new edge has no room at one of its ends.
  template <class Tree>
  INLINE void begin(const Tree& tree, Symmetries group, int size, u64 bits, int given_number) {
    u32 branch_word = u32(bits), rest_word = u32(bits >> 32);
    slot = graft.scion = tree.branch.slot[scale(branch_word, size)];
    way_back = scale(branch_word, DIRECTIONS);
    graft.stock = scale(rest_word, tree.n);
    symmetry = group[graft.symmetry = scale(rest_word, Symmetries::ORDER)];
    graft.direction = symmetry.turn(way_back) ^ 1;
    place = tree.site[graft.stock] + Infinite::step(graft.direction);
    steps = 0;
    bool has_room = (tree.link(graft.stock, graft.direction) == NONE) &
                    (tree.link(slot, way_back) == NONE) & !tree.is_lifted(graft.stock);
    bool is_fair = is_unbiased(branch_word, size * DIRECTIONS) &
                   is_unbiased(rest_word, u32(tree.n) * Symmetries::ORDER);
    number = has_room & is_fair ? given_number : NONE;
  }

  // Leaves by the next link after the way back, which tours the whole branch and needs no stack.
  template <class Tree>
  INLINE void walk_on(const Tree& tree) {
    u32 ways = 0;
#pragma unroll
    for (int way = 0; way < DIRECTIONS; way++) ways |= u32(tree.link(slot, way) != NONE) << way;
    u32 later_ways = ways & (~1u << way_back);
    int way = team::lowest(later_ways ? later_ways : ways);
    slot = tree.link(slot, way), way_back = way ^ 1, steps++;
    place += Infinite::step(symmetry.turn(way));
  }
};

// Makes `count` attempts from number `first` on. Sets `graft` to the lowest that fits, if any, and
// returns how many attempts came before it: `count` if none fits.
template <class Tree>
INLINE int first_fit(const Tree& tree, Symmetries group, int size, u64 key, i64 first, int count,
                     Graft& graft) {
  const int whole_tour = size > 1 ? 2 * size - 3 : 0;  // its last step finds nothing new
  const int walk = smaller(whole_tour, WALK_STEPS);
  Attempt mine = {NONE};
  int handed_out = 0, best = count;
  for (;;) {
    u32 idle = team::ballot(mine.number == NONE);
    int number = handed_out + team::count_below(idle);
    if (handed_out >= best && __popc(idle) == LANES) return best;
    if (mine.number == NONE && number < best)
      mine.begin(tree, group, size, hashed(key, first + number), number);
    handed_out = smaller(handed_out + __popc(idle), count);

    if (mine.number != NONE && tree.is_occupied(mine.place)) mine.number = NONE;
    while (u32 survivors = team::ballot(mine.number != NONE && mine.steps == walk)) {
      int lane = team::lowest(survivors), candidate_number = team::from_lane(lane, mine.number);
      Graft candidate = mine.graft.from_lane(lane);
      if (walk == whole_tour || fits(tree, Motion(tree, group, candidate), size))
        best = candidate_number, graft = candidate;
      if (lane == team::lane() || mine.number > best) mine.number = NONE;
    }
    if (mine.number != NONE) mine.walk_on(tree);
  }
}
