// Finding each mover's first trial that fits: rule 4 of replica/chains/batched/regrafts.py.
//
// Most trials fail near the stem. So a thread checks a trial's first few sites, its warp checks the
// next for the few that live, and its block checks the rest.
#pragma once
#include "batched_movers.cuh"

constexpr int SYMMETRIES = DIMENSION == 2 ? 8 : 48, DRAWS_PER_TRIAL = 4;
constexpr int CHECKED_BY_WARP = 512;

struct Graft {
  Site origin, axes[DIMENSION];

  INLINE Site end_of(Site arm) const {
    Site end = origin;
#pragma unroll
    for (int axis = 0; axis < DIMENSION; axis++) end += take_coordinate(arm) * axes[axis];
    return end;
  }
};

struct Draw {
  int attachment, symmetry;
  bool is_fair;
};

// The trial that a block is checking.
struct Finalist {
  int thread;  // that made it, or NO_FIT
  int mover, number;
};

struct Search : Movers {
  Site* axes;  // by symmetry and axis: the image of its unit vector
  u32 least_fraction;
  u64 key;
  Finalist* finalist;  // of this block

  // One hash gives two draws.
  INLINE u64 bits_of(int top, int number) const {
    return hashed(key, i64(top + 1) << 32 | u32(number) >> 1);
  }

  INLINE Draw draw_from(u64 bits, int number) const {
    u32 word = u32(number & 1 ? bits >> 32 : bits);
    int attachment = scale(word, tree.n), symmetry = scale(word, SYMMETRIES);
    return {attachment, symmetry, word >= least_fraction};
  }

  INLINE Draw draw_numbered(int mover, int number) const {
    return draw_from(bits_of(pieces[mover].top, number), number);
  }

  INLINE Graft graft_of(Draw draw) const {
    Graft graft = {tree.site[draw.attachment]};
#pragma unroll
    for (int axis = 0; axis < DIMENSION; axis++)
      graft.axes[axis] = axes[draw.symmetry * DIMENSION + axis];
    return graft;
  }

  INLINE bool is_in_skeleton(Site site) const {
    int slot = tree.slot_at(site);
    return slot != NONE && pieces.role_of(slot) <= ANCHOR;
  }

  // Returns the number of a trial's first draw that leaves the stem room, or NO_FIT.
  INLINE int make_trial(int mover, int trial, Draw& found) const {
    int top = pieces[mover].top, number = trial * DRAWS_PER_TRIAL;
    Site stem = arm_to(top, mover);
    u64 bits = 0;
#pragma unroll
    for (int draw = 0; draw < DRAWS_PER_TRIAL; draw++) {
      if (draw % 2 == 0) bits = bits_of(top, number + draw);
      found = draw_from(bits, draw);
      bool has_room = !is_in_skeleton(graft_of(found).end_of(stem));
      if (has_room & found.is_fair & (pieces.role_of(found.attachment) == ANCHOR))
        return number + draw;
    }
    return NO_FIT;
  }

  INLINE bool fits_by_thread(Graft graft, int index, int last) const {
#pragma unroll 1
    for (; index < last; index++)
      if (is_in_skeleton(graft.end_of(arms()[index]))) return false;
    return true;
  }

  INLINE bool fits_by_warp(Graft graft, int index, int last) const {
#pragma unroll 1
    for (; index < last; index += LANES) {
      Site arm = arms()[smaller(index + team::lane(), last - 1)];
      if (team::ballot(is_in_skeleton(graft.end_of(arm)))) return false;
    }
    return true;
  }

  // Each lane of a warp calls this, with a trial or NO_FIT. It returns the trial if that still
  // lives and has sites left to check. A trial is dropped once an earlier one is known to fit.
  INLINE int check_by_warp(int mover, int number, Draw draw) const {
    int first = pieces[mover].begin + LONGEST_TWIG,
        last = smaller(pieces[mover].end, first + CHECKED_BY_WARP);
    int unfinished = NO_FIT;
    while (u32 alive = team::ballot(number < racy(pieces[mover].best))) {
      int lane = team::lowest(alive);
      Draw its = {team::from_lane(lane, draw.attachment), team::from_lane(lane, draw.symmetry)};
      bool fits =
          fits_by_warp(graft_of(its), team::from_lane(lane, first), team::from_lane(lane, last));
      if (team::lane() != lane) continue;
      if (fits && last == pieces[mover].end) atomicMin(&pieces[mover].best, number);
      if (fits && last < pieces[mover].end) unfinished = number;
      number = NO_FIT;
    }
    return unfinished;
  }

  // Each thread of a block calls this likewise.
  INLINE void check_by_block(int own_mover, int own_number) const {
    for (;;) {
      if (own_number < racy(pieces[own_mover].best)) atomicMin(&finalist->thread, int(threadIdx.x));
      __syncthreads();
      int thread = finalist->thread;
      if (thread == int(threadIdx.x)) finalist->mover = own_mover, finalist->number = own_number;
      __syncthreads();
      if (thread == NO_FIT) return;
      int mover = finalist->mover, index = pieces[mover].begin + LONGEST_TWIG + CHECKED_BY_WARP;
      Graft graft = graft_of(draw_numbered(mover, finalist->number));
#pragma unroll 1
      for (index += threadIdx.x; index < pieces[mover].end; index += blockDim.x) {
        if (is_in_skeleton(graft.end_of(arms()[index]))) racy(finalist->thread) = NO_FIT;
        if (racy(finalist->thread) == NO_FIT) break;
      }
      __syncthreads();
      if (thread == int(threadIdx.x)) {
        if (finalist->thread == thread) atomicMin(&pieces[mover].best, own_number);
        finalist->thread = own_number = NO_FIT;
      }
      __syncthreads();
    }
  }

  INLINE bool needs_blocks() const { return batch.limit > LONGEST_TWIG + CHECKED_BY_WARP; }

  INLINE void try_graft(int index, int round, bool is_wanted) const {
    int mover = mover_at(index), first = pieces[mover].begin, last = pieces[mover].end,
        number = NO_FIT;
    int trial = round * (last - first) + index - first;
    Draw draw = {};
    if (is_wanted && trial * DRAWS_PER_TRIAL < racy(pieces[mover].best))
      number = make_trial(mover, trial, draw);
    int screened = smaller(first + LONGEST_TWIG, last);
    if (number != NO_FIT && !fits_by_thread(graft_of(draw), first + 1, screened)) number = NO_FIT;
    if (number != NO_FIT && screened == last)
      atomicMin(&pieces[mover].best, number), number = NO_FIT;
    if (is_long()) number = check_by_warp(mover, number, draw);
    if (needs_blocks()) check_by_block(mover, number);
  }

  INLINE void search(int count) const {
    int tasks = batch.trials * count, round = 0, index = group.rank;
    int companions_before = needs_blocks() ? threadIdx.x : team::lane();  // which leave together
#pragma unroll 1
    for (int task = group.rank; task - companions_before < tasks; task += group.size) {
      for (; index >= count && round < batch.trials; index -= count) round++;
      try_graft(task < tasks ? index : 0, round, task < tasks);
      index += group.size;
    }
    group.sync();
  }
};
