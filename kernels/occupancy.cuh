// Which slot holds which site: the chained hash table of replica/state/occupancy.py.
//
// Slot is int in global memory, where the arrays are the Python state's own, and short in shared.
#pragma once
#include "team.cuh"

template <class Slot>
struct Occupancy {
  static constexpr int LIFTED = -2;

  int n;
  u64 multiplier;
  int shift;
  u64* site;
  Slot *first, *next;

  // One replica's rows of the batched arrays.
  static INLINE Occupancy of_row(i64 row, int n, i64 multiplier, int shift, i64* vertex,
                                 Slot* first, Slot* next) {
    return {n,
            u64(multiplier),
            shift,
            reinterpret_cast<u64*>(vertex) + row * n,
            first + (row << (64 - shift)),
            next + row * n};
  }

  INLINE int buckets() const { return 1 << (64 - shift); }
  INLINE int bucket(u64 place) const { return int(place * multiplier >> shift); }
  INLINE bool is_lifted(int slot) const { return next[slot] == LIFTED; }
  INLINE bool is_occupied(u64 place) const { return slot_at(place) != NONE; }

  INLINE int slot_at(u64 place) const {
    int slot = first[bucket(place)];
    while (slot != NONE && site[slot] != place) slot = next[slot];
    return slot;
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
};
