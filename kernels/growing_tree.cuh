// The state of a direct sampler: replica/state/growing_tree.py, in replica/direct/attempts.py.
#pragma once
#include "occupancy.cuh"

constexpr int PHASE = 0, MARK_CELLS = 8;

// One thread's.
struct GrowingTree : Occupancy<int> {
  int *parent, *copy, *degree;
  int size;

  INLINE void remove_all() {
    while (size > 0) first[bucket(site[--size])] = NONE;
  }

  INLINE void initialise(u64 place) {
    remove_all(), occupy_alone(0, place);
    parent[0] = NONE, copy[0] = degree[0] = 0, size = 1;
  }

  INLINE void add_leaf(int tail, u64 place) {
    occupy_alone(size, place);
    parent[size] = tail, copy[size] = 0, degree[size++] = 1, degree[tail]++;
  }
};
