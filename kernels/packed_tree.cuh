// A parent tree of fewer than 65,535 vertices, packed for a thread that touches it at random.
//
// Threads draw unrelated slots, so no layout coalesces, and each access costs a whole sector. Hence
// all that a step needs of a slot is one aligned 16-byte node, and the buckets take two bytes each.
#pragma once
#include "team.cuh"

constexpr int NO_SLOT = 0xffff;

struct alignas(16) Node {
  u64 site;
  u32 visit : 28, degree : 4;  // when a climb last passed; the degree in the tree
  u16 parent, next;
};

// One replica's rows of `ParentTree` in replica/state/parent_tree.py.
struct StoredTree {
  u64 multiplier;
  int shift;
  i64* vertex;
  int *first, *next, *parent, *degree;
};

struct PackedTree {
  int n;
  u64 multiplier;
  int shift;
  Node* nodes;
  u16* first;

  INLINE Node& operator[](int slot) const { return nodes[slot]; }
  INLINE u16& bucket(u64 site) const { return first[site * multiplier >> shift]; }

  // Returns the slot at a site, or NO_SLOT, and reads its node on the way.
  INLINE int find(u64 site, Node& node) const {
    int slot = bucket(site);
    while (slot != NO_SLOT && (node = nodes[slot]).site != site) slot = node.next;
    return slot;
  }

  INLINE void hang(int slot, u64 site, int parent, int degree) const {
    u16& head = bucket(site);
    nodes[slot] = {site, 0, u32(degree), u16(parent), head};
    head = u16(slot);
  }

  INLINE void move_leaf(int leaf, int holder, u64 site, int parent) const {
    Node old = nodes[leaf];
    if (old.parent == NO_SLOT) nodes[holder].parent = NO_SLOT;
    nodes[holder].degree--, nodes[parent].degree++;
    u16* pointer = &bucket(old.site);
    while (*pointer != leaf) pointer = &nodes[*pointer].next;
    *pointer = old.next;
    hang(leaf, site, parent, 1);
  }

  // Returns false if the stored parents are not those of a rooted tree's slots.
  INLINE bool pack(StoredTree stored) const {
    int roots = 0;
    for (int i = 0; i < 1 << (64 - shift); i++) first[i] = NO_SLOT;
    for (int slot = 0; slot < n; slot++) {
      int parent = stored.parent[slot];
      if (parent < NONE || parent >= n) return false;
      roots += parent == NONE;
      hang(slot, u64(stored.vertex[slot]), parent, stored.degree[slot]);
    }
    return roots == 1;
  }

  INLINE void unpack(StoredTree stored) const {
    for (int slot = 0; slot < n; slot++)  // fewer writes than clearing the whole table
      stored.first[u64(stored.vertex[slot]) * stored.multiplier >> stored.shift] = NONE;
    for (int slot = 0; slot < n; slot++) {
      Node node = nodes[slot];
      int& head = stored.first[node.site * stored.multiplier >> stored.shift];
      stored.vertex[slot] = i64(node.site), stored.degree[slot] = node.degree;
      stored.parent[slot] = node.parent == NO_SLOT ? NONE : node.parent;
      stored.next[slot] = head, head = slot;
    }
  }
};
