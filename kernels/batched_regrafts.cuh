// Moving the movers of a batch: rules 4 and 5 of replica/chains/batched/regrafts.py.
//
// The movers' slots are listed end to end, and a thread takes an index of that list. It makes
// trials for that slot's mover, and then moves that slot, so threads do alike whatever the sizes.
#pragma once
#include "batched_pieces.cuh"

constexpr int SYMMETRIES = DIMENSION == 2 ? 8 : 48;
constexpr int DRAWS_PER_TRIAL = 4, NO_FIT = 0x7fffffff, NOT_FILED = -2;
constexpr int SCREENED = 8;  // sites that a thread checks alone; its warp checks the others
constexpr int RINGS = 16;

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

// About the logarithm of an arm's length.
INLINE int ring_of(Site arm) {
  int length = 0;
#pragma unroll
  for (int axis = 0; axis < DIMENSION; axis++) {
    int coordinate = take_coordinate(arm);
    length += larger(coordinate, -coordinate);
  }
  return smaller(31 - __clz(length), RINGS - 1);
}

struct Regrafts {
  ThreadGroup group;
  Tree tree;
  Pieces pieces;
  Site* axes;  // by symmetry and axis: the image of its unit vector
  u32 least_fraction;
  Slot* members;

  // By mover.
  Slot *begin, *attachment;
  int *end, *best;  // the least number of a draw that fits
  u8* stays;
  int* ring_sizes;

  Batch batch;
  u64 key;
  int ring_stride;  // from one mover's rings to the next one's; 0 if there is only one

  INLINE bool is_long() const { return batch.limit > SCREENED; }
  INLINE int mover_at(int index) const { return pieces.role_of(members[index]); }
  INLINE Site arm_to(int slot, int mover) const {
    return tree.site[slot] - tree.site[pieces.foot[mover]];
  }

  // The entries for proposed sites hold the movers' arms until the search is over.
  INLINE Site* arms() const { return tree.site + tree.n; }

  INLINE void enlist(int mover, int index) const {
    begin[mover] = Slot(index), end[mover] = index + 1, best[mover] = NO_FIT, stays[mover] = false;
    if (index < tree.n / 2) members[index] = pieces.top[mover];
    if (is_long())
      for (int ring = 0; ring < RINGS; ring++) ring_sizes[mover * ring_stride + ring] = 0;
  }

  // A graft that fails mostly does so near its stem, so a long mover's arms are sorted outwards.
  INLINE void list_members(int count) const {
    Slot* rank_in_ring = tree.next + tree.n;
    group.for_each(tree.n, [&](int slot) {
      int mover = pieces.role_of(slot);
      if (mover <= ANCHOR || slot == pieces.top[mover]) return;
      int index = atomicAdd(end + mover, 1);
      members[index] = Slot(slot);
      if (!is_long()) arms()[index] = arm_to(slot, mover);
    });
    if (!is_long()) return;
    auto for_each_arm = [&](auto body) {
      group.for_each(count, [&](int index) {
        if (int mover = mover_at(index); index != begin[mover])
          body(index, mover, arm_to(members[index], mover), ring_sizes + mover * ring_stride);
      });
    };
    for_each_arm([&](int index, int, Site arm, int* sizes) {
      rank_in_ring[index] = Slot(atomicAdd(sizes + ring_of(arm), 1));
    });
    for_each_arm([&](int index, int mover, Site arm, int* sizes) {
      int sorted = begin[mover] + 1 + rank_in_ring[index];
#pragma unroll 1
      for (int ring = ring_of(arm); ring--;) sorted += sizes[ring];
      arms()[sorted] = arm;
    });
  }

  // One hash gives two draws.
  INLINE u64 bits_of(int top, int number) const {
    return hashed(key, i64(top + 1) << 32 | u32(number) >> 1);
  }

  INLINE Draw draw_from(u64 bits, int number) const {
    u32 word = u32(number & 1 ? bits >> 32 : bits);
    int attachment = scale(word, tree.n), symmetry = scale(word, SYMMETRIES);
    return {attachment, symmetry, word >= least_fraction};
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
    int top = pieces.top[mover], number = trial * DRAWS_PER_TRIAL;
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

  // All of a warp's lanes call this. A trial is dropped once an earlier one is known to fit.
  INLINE void try_graft(int index, int round, bool is_wanted) const {
    int mover = mover_at(index), first = begin[mover], last = end[mover], number = NO_FIT;
    int trial = round * (last - first) + index - first;
    Draw draw = {};
    if (is_wanted && trial * DRAWS_PER_TRIAL < racy(best[mover]))
      number = make_trial(mover, trial, draw);
    int screened = smaller(first + SCREENED, last);
    if (number != NO_FIT && !fits_by_thread(graft_of(draw), first + 1, screened)) number = NO_FIT;
    if (number != NO_FIT && screened == last) atomicMin(best + mover, number), number = NO_FIT;
    if (!is_long()) return;
    while (u32 alive = team::ballot(number < racy(best[mover]))) {
      int lane = team::lowest(alive);
      Draw its = {team::from_lane(lane, draw.attachment), team::from_lane(lane, draw.symmetry)};
      bool fits =
          fits_by_warp(graft_of(its), team::from_lane(lane, screened), team::from_lane(lane, last));
      if (team::lane() == lane && fits) atomicMin(best + mover, number);
      if (team::lane() == lane) number = NO_FIT;
    }
  }

  INLINE void search(int count) const {
    int tasks = batch.trials * count, round = 0, index = group.rank;
#pragma unroll 1
    for (int task = group.rank; task - team::lane() < tasks; task += group.size) {
      for (; index >= count && round < batch.trials; index -= count) round++;
      try_graft(task < tasks ? index : 0, round, task < tasks);
      index += group.size;
    }
    group.sync();
  }

  INLINE void propose(int index) const {
    int mover = mover_at(index), number = best[mover], entry = tree.n + index;
    if (number == NO_FIT) return void(tree.next[entry] = NOT_FILED);
    Draw draw = draw_from(bits_of(pieces.top[mover], number), number);
    if (index == begin[mover]) attachment[mover] = Slot(draw.attachment);
    tree.site[entry] = graft_of(draw).end_of(arm_to(members[index], mover));
    tree.file(entry);
  }

  INLINE bool outranks(int mover, int rival) const {
    int lead = (end[mover] - begin[mover]) - (end[rival] - begin[rival]);
    return lead ? lead > 0 : mover > rival;
  }

  // An entry looks at those that were filed before it, so every pair in a bucket is seen.
  INLINE void find_clashes(int index) const {
    int other = tree.next[tree.n + index], mover = mover_at(index);
    if (other == NOT_FILED) return;
    Site place = tree.place_of(tree.n + index);
    if (other < tree.n) tree.first[tree.bucket_of(place)] = Slot(other);  // the proposals come off
    for (; other != NONE; other = tree.next[other]) {
      if (tree.place_of(other) != place) continue;
      int rival = other < tree.n ? pieces.role_of(other) : mover_at(other - tree.n);
      bool is_new = other >= tree.n, wins = outranks(mover, rival);
      if (wins) racy(stays[rival]) = true;
      if (wins ? !is_new : is_new || rival != mover) racy(stays[mover]) = true;
    }
  }

  // Leaves in the entry's `next` a chain of slots that must be filed again.
  INLINE void carry_out(int index) const {
    int slot = members[index], mover = mover_at(index), entry = tree.n + index;
    if (best[mover] == NO_FIT || stays[mover]) return void(tree.next[entry] = NONE);
    tree.next[entry] = Slot(tree.take_chain(slot)), tree.site[slot] = tree.site[entry];
    if (index == begin[mover]) tree.parent[slot] = attachment[mover];
  }

  INLINE void move_movers(int count) const {
    list_members(count);
    search(count);
    group.for_each(count, [&](int index) { propose(index); });
    group.for_each(count, [&](int index) { find_clashes(index); });
    group.for_each(count, [&](int index) { carry_out(index); });
    group.for_each(count, [&](int index) { tree.file_chain(tree.next[tree.n + index]); });
  }

  INLINE void make_at_once(int cuts, ListCursor& cursor) {
    ring_stride = RINGS;
    pieces.rejoin(group, tree, cuts);
    pieces.find_movers(group, batch, cuts,
                       [&](int mover) { enlist(mover, cursor.claim(pieces.size[mover])); });
    int count = cursor.finish();
    if (count > 0 && count <= tree.n / 2)
      move_movers(count);
    else
      group.sync();  // every thread has read the cursor
  }

  INLINE void make_in_turn(int cuts) {
    ring_stride = 0;
    PieceTree above(pieces, cuts);
    pieces.rejoin(group, tree, cuts);
    for (int mover = 1; mover <= cuts; mover++) {
      int count = above.branch_size(mover);
      if (count < batch.least || count > batch.limit) continue;
      if (group.rank < cuts) pieces.role[group.rank + 1] = above.is_under(mover) ? mover : ANCHOR;
      if (group.rank == 0) enlist(mover, 0);
      group.sync();
      move_movers(count);
      above.hang(mover, pieces.of_slot[tree.parent[pieces.top[mover]]]);
    }
    group.sync();
  }
};
