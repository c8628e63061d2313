// Finding, lifting and putting down a branch, with all lanes. See gpusubtree/replica/branches.py.
#pragma once
#include "lattice_tree.cuh"

struct Graft {
  int stock, direction, scion, symmetry;

  INLINE Graft from_lane(int source) const {
    return {team::from_lane(source, stock), team::from_lane(source, direction),
            team::from_lane(source, scion), team::from_lane(source, symmetry)};
  }
};

struct Symmetries {
  static constexpr int ORDER = DIMENSION == 2 ? 8 : DIMENSION == 3 ? 48 : 384;
  const u32* images;  // by symmetry: the image of each direction, four bits each

  struct Symmetry {
    u32 images;
    INLINE int turn(int direction) const { return images >> 4 * direction & 15; }

    INLINE u64 turn_vector(u64 vector) const {
      u64 image = 0;
#pragma unroll
      for (int axis = 0; axis < DIMENSION; axis++)
        image += Infinite::take_coordinate(vector) * Infinite::step(turn(2 * axis));
      return image;
    }
  };

  INLINE Symmetry operator[](int number) const { return {images[number]}; }
};

// Where a graft takes the sites of the branch.
struct Motion {
  Symmetries::Symmetry symmetry;
  u64 source, target;

  template <class Tree>
  INLINE Motion(const Tree& tree, Symmetries group, Graft graft)
      : symmetry(group[graft.symmetry]),
        source(tree.site[graft.scion]),
        target(tree.site[graft.stock] + Infinite::step(graft.direction)) {}

  INLINE u64 operator()(u64 site) const { return target + symmetry.turn_vector(site - source); }
};

// Every lane holds the same stream, and so draws the same edge.
template <class Tree>
INLINE Graft random_edge(const Tree& tree, Random& random) {
  for (;;) {
    int link = random.below(tree.n * DIRECTIONS), scion = tree.links[link];
    if (scion != NONE) return {link / DIRECTIONS, link % DIRECTIONS, scion, 0};
  }
}

// Lists the edge's smaller side in tree.branch, directs the edge into it, and returns its size, or
// limit + 1 if it is larger. Half the warp explores each side, a lane for each entry and direction.
// Lanes append in the order of a sequential search, so the list is the same.
template <class Tree>
INLINE int smaller_side(const Tree& tree, Graft& edge, int limit) {
  constexpr int TASKS = LANES > 1 ? LANES / 2 : DIRECTIONS, ENTRIES = TASKS / DIRECTIONS;
  if (team::leads()) {
    tree.branch.slot[0] = tree.scratch.came_from[0] = edge.scion;
    tree.scratch.slot[0] = tree.branch.came_from[0] = edge.stock;
  }
  team::sync();
  int ahead = 1, behind = 1, ahead_done = 0, behind_done = 0;
  for (;;) {
    int ahead_end = ahead > limit ? ahead_done : smaller(ahead, ahead_done + ENTRIES);
    int behind_end = behind > limit ? behind_done : smaller(behind, behind_done + ENTRIES);
    if (ahead_end == ahead_done && behind_end == behind_done) return limit + 1;
    for (int task = team::lane(); task < 2 * TASKS; task += LANES) {
      bool is_ahead = task < TASKS;
      auto search = is_ahead ? tree.branch : tree.scratch;
      int entry = (is_ahead ? ahead_done : behind_done) + task % TASKS / DIRECTIONS;
      int end = is_ahead ? ahead_end : behind_end;
      // A lane past the end reads entry 0 rather than branch, and drops what it finds.
      int safe_entry = entry < end ? entry : 0, slot = search.slot[safe_entry];
      int neighbour = tree.link(slot, task % TASKS % DIRECTIONS);
      bool is_new =
          (entry < end) & (neighbour != NONE) & (neighbour != search.came_from[safe_entry]);
      u32 new_ahead = team::ballot(is_new & is_ahead),
          new_behind = team::ballot(is_new & !is_ahead);
      int at = (is_ahead ? ahead : behind) + team::count_below(is_ahead ? new_ahead : new_behind);
      if (is_new) search.slot[at] = neighbour, search.came_from[at] = slot;
      ahead += __popc(new_ahead), behind += __popc(new_behind);
    }
    ahead_done = ahead_end, behind_done = behind_end;
    team::sync();
    if (ahead_done == ahead) return ahead;
    if (behind_done == behind && 2 * behind < tree.n) break;  // a tie goes to the side ahead
  }
  for (int i = team::lane(); i < behind; i += LANES) tree.branch.slot[i] = tree.scratch.slot[i];
  team::sync();
  edge = {edge.scion, edge.direction ^ 1, edge.stock, 0};
  return behind;
}

template <class Tree>
INLINE void cut_off(const Tree& tree, Graft edge, int size) {
  if (team::leads())
    tree.link(edge.stock, edge.direction) = tree.link(edge.scion, edge.direction ^ 1) = NONE;
  for (int base = 0; base < size; base += LANES) tree.lift(tree.branch_slot(base, size));
}

template <class Tree>
INLINE bool fits(const Tree& tree, Motion motion, int size) {
  for (int base = 0; base < size; base += LANES) {
    int slot = tree.branch_slot(base, size);
    if (team::ballot(slot != NONE && tree.is_occupied(motion(tree.site[slot])))) return false;
  }
  return true;
}

template <class Tree>
INLINE void attach(const Tree& tree, Symmetries group, Graft graft, int size) {
  Motion motion(tree, group, graft);
  team::sync();  // every lane has finished reading the tree as it was
  for (int base = 0; base < size; base += LANES) {
    int slot = tree.branch_slot(base, size);
    u64 place = 0;
    if (slot != NONE) {
      place = motion(tree.site[slot]);
      int old_links[DIRECTIONS];
#pragma unroll
      for (int way = 0; way < DIRECTIONS; way++) old_links[way] = tree.link(slot, way);
#pragma unroll
      for (int way = 0; way < DIRECTIONS; way++)
        tree.link(slot, motion.symmetry.turn(way)) = old_links[way];
    }
    tree.occupy(slot, place);
  }
  if (team::leads()) {
    tree.link(graft.stock, graft.direction) = graft.scion;
    tree.link(graft.scion, graft.direction ^ 1) = graft.stock;
  }
  team::sync();
}
