// The working copy of a tree in `batched`, and its hash table: replica/chains/batched/places.py.
//
// It has no links to children. A batch finds its pieces by passes in which every thread climbs.
#pragma once
#include "random.cuh"
#include "thread_group.cuh"

// The values of SHARED. The hash table is the first thing to leave shared memory.
#define NOTHING 0
#define PIECES 1
#define EVERYTHING 2

// Shared memory holds fewer than 2^14 vertices, so narrower numbers do there.
#if SHARED != NOTHING
typedef short Slot;
#else
typedef int Slot;
#endif
#if SHARED != NOTHING && DIMENSION == 2
typedef u32 Site;
typedef int SignedSite;
#else
typedef u64 Site;
typedef i64 SignedSite;
#endif

constexpr int SITE_BITS = 8 * sizeof(Site), FIELD_BITS = SITE_BITS / DIMENSION;

// Returns one coordinate of a vector, and leaves the vector of the others.
INLINE int take_coordinate(Site& vector) {
  SignedSite coordinate =
      SignedSite(vector << (SITE_BITS - FIELD_BITS)) >> (SITE_BITS - FIELD_BITS);
  vector = Site(SignedSite(vector - coordinate) >> FIELD_BITS);
  return int(coordinate);
}

// Between the 64 bits that a replica stores and a `Site`.
INLINE Site narrowed(u64 site) {
  return SITE_BITS == 64 ? Site(site) : Site(site) + (Site((site - int(site)) >> 32) << FIELD_BITS);
}
INLINE u64 widened(Site site) {
  if (SITE_BITS == 64) return site;
  u64 x = take_coordinate(site), y = take_coordinate(site);
  return x + (y << 32);
}

struct Wrap {
  u32 sides[DIMENSION], reciprocals[DIMENSION];

  INLINE Site place_of(Site site) const {
    if (!TORUS) return site;
    Site place = 0;
#pragma unroll
    for (int axis = 0; axis < DIMENSION; axis++) {
      int coordinate = take_coordinate(site);
      u32 side = sides[axis], rest = coordinate - side * __mulhi(coordinate, reciprocals[axis]);
      // It may be a side out either way, and without a sign a negative number is large.
      place += Site(smaller(rest, smaller(rest + side, rest - side))) << FIELD_BITS * axis;
    }
    return place;
  }
};

INLINE int exchange(int* cells, u32 index, int value) { return atomicExch(cells + index, value); }

// A GPU has no such operation on 16 bits, so this one replaces half of a word.
INLINE int exchange(short* cells, u32 index, int value) {
  u32 *word = reinterpret_cast<u32*>(cells) + index / 2, shift = 16 * (index % 2);
  u32 kept = ~(0xffffu << shift), added = u32(u16(value)) << shift;
  for (u32 seen = racy(*word), expected;;)
    if (expected = seen, (seen = atomicCAS(word, expected, (expected & kept) | added)) == expected)
      return short(seen >> shift);
}

struct Tree {
  int n, root;  // the root is its own parent here
  Wrap wrap;
  Site multiplier;
  u32 buckets;
  Site* site;  // by entry of the table, as is `next`: the slots, and then the proposed sites
  Slot *next, *first, *parent;

  INLINE Site place_of(int entry) const { return wrap.place_of(site[entry]); }

  INLINE u32 bucket_of(Site place) const {
    return __umulhi(u32(place * multiplier >> (SITE_BITS - 32)), buckets);
  }

  // The slot at a site's place, or NONE.
  INLINE int slot_at(Site wanted) const {
    Site place = wrap.place_of(wanted);
    int slot = first[bucket_of(place)];
    while (slot != NONE && place_of(slot) != place) slot = next[slot];
    return slot;
  }

  // Threads may file entries at the same time. The order in a bucket then varies, and is not used.
  INLINE void file(int entry) const {
    next[entry] = Slot(exchange(first, bucket_of(place_of(entry)), entry));
  }

  // Empties a slot's bucket. Of the threads that try at once, one gets its chain and the rest NONE.
  INLINE int take_chain(int slot) const { return exchange(first, bucket_of(place_of(slot)), NONE); }

  INLINE void file_chain(int entry) const {
    for (int after; entry != NONE; entry = after) after = next[entry], file(entry);
  }

  // Moves the root to the origin, and makes the table anew.
  INLINE void index(const ThreadGroup& group) const {
    Site origin = site[root];
    group.for_each(buckets * sizeof(Slot) / sizeof(u64),
                   [&](int word) { reinterpret_cast<u64*>(first)[word] = ~0ull; });
    group.for_each(n, [&](int slot) { site[slot] -= origin, file(slot); });
  }

  INLINE void reroot(const ThreadGroup& group, int slot) {
    if (group.rank == 0)
      for (int child = slot, at = slot, above;; child = at, at = above) {
        above = parent[at], parent[at] = Slot(child);
        if (at == root) break;
      }
    root = slot;
    group.sync();
  }
};

// Hands out consecutive cells of a list. It never goes back to 0, which would take a barrier.
struct ListCursor {
  u32* counter;
  u32 start;

  INLINE int claim(int cells) const { return int(atomicAdd(counter, u32(cells)) - start); }

  // After a barrier: the length of the list. The next claim, a barrier later, begins a new one.
  INLINE int finish() {
    u32 length = *counter - start;
    return start += length, int(length);
  }
};
