// A batch of regrafts, and which of its movers stay: rule 5 of replica/chains/batched/regrafts.py.
#pragma once
#include "batched_search.cuh"

constexpr int NOT_FILED = -2;

struct Regrafts : Search {
  INLINE void propose(int index) const {
    int mover = mover_at(index), number = pieces[mover].best, entry = tree.n + index;
    if (number == NO_FIT) return void(tree.next[entry] = NOT_FILED);
    Draw draw = draw_numbered(mover, number);
    if (index == pieces[mover].begin) pieces[mover].attachment = Slot(draw.attachment);
    tree.site[entry] = graft_of(draw).end_of(arm_to(members[index], mover));
    tree.file(entry);
  }

  INLINE bool outranks(int mover, int rival) const {
    int lead = pieces[mover].members() - pieces[rival].members();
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
      if (wins) racy(pieces[rival].stays) = true;
      if (wins ? !is_new : is_new || rival != mover) racy(pieces[mover].stays) = true;
    }
  }

  // Leaves in the entry's `next` a chain of slots that must be filed again.
  INLINE void carry_out(int index) const {
    int slot = members[index], mover = mover_at(index), entry = tree.n + index;
    if (pieces[mover].best == NO_FIT || pieces[mover].stays) return void(tree.next[entry] = NONE);
    tree.next[entry] = Slot(tree.take_chain(slot)), tree.site[slot] = tree.site[entry];
    if (index == pieces[mover].begin) tree.parent[slot] = pieces[mover].attachment;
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
                       [&](int mover) { enlist(mover, cursor.claim(pieces[mover].size)); });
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
      above.hang(mover, pieces.of_slot[tree.parent[pieces[mover].top]]);
    }
    group.sync();
  }
};
