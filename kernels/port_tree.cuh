// A rooted tree on a port map: replica/state/port_tree.py, port_branches.py and cycles.py.
#pragma once
#include "linked_tree.cuh"
#include "port_maps.cuh"

// The top's new site and entry port, and the senses in which turns are read and then made.
struct Pose {
  Crossing top;
  int reading, sense;
};

template <class Map>
struct PortTree : LinkedTree<int> {
  Map graph;
  i8 *entry, *exit;
  u64* trial_site;
  i8 *trial_entry, *trial_exit;
  int *tail_path, *head_path;
  i64 *visited, *clock;

  INLINE int read_turn(int slot, int sense) const {
    int above = parent[slot], turn = sense * (exit[slot] - entry[above]);
    return turn + (turn < 0 ? graph.ports_at(site[above]) : 0);
  }

  INLINE Crossing make_turn(Crossing from, int turn, int sense, int& port) const {
    int ports = graph.ports_at(from.site);
    bool is_missing = turn >= ports;
    port = larger(from.entry, 0) + (is_missing ? 0 : sense > 0 ? turn : ports - turn);
    port -= port >= ports ? ports : 0;
    Crossing to = graph.cross(from.site, port);
    return {to.site, is_missing ? WALL : to.entry};
  }

  // Lays out the entries of the round that begins at `base`, as the trial. Returns whether they
  // miss all walls and, unless the tree moves as a whole, the rest of it.
  //
  // An entry needs its parent's place. If that is in this round too, it comes by a shuffle.
  INLINE bool lay_out(Pose pose, int base, int size, bool is_whole) const {
    int* position = head_path;
    int index = base + team::lane(), slot = branch[smaller(index, size - 1)];
    team::sync();  // every lane has finished with a layout that failed
    if (index < size) position[slot] = index;
    team::sync();
    bool waits = index > 0 && index < size;
    int source = NONE, turn = 0, port = 0;
    Crossing mine = pose.top, above = pose.top;
    if (waits) {
      source = position[parent[slot]] - base, turn = read_turn(slot, pose.reading);
      if (source < 0) above = {trial_site[parent[slot]], trial_entry[parent[slot]]};
    }
    for (u32 waiting; (waiting = team::ballot(waits));) {
      Crossing passed = mine.from_lane(larger(source, 0));
      int new_port;
      Crossing next = make_turn(source < 0 ? above : passed, turn, pose.sense, new_port);
      if (waits && (source < 0 || !(waiting >> source & 1)))
        mine = next, port = new_port, waits = false;
      if (team::ballot(mine.entry == WALL)) return false;
    }
    if (team::ballot(!is_whole && is_occupied(mine.site))) return false;
    if (index < size)
      trial_site[slot] = mine.site, trial_entry[slot] = i8(mine.entry), trial_exit[slot] = i8(port);
    team::sync();
    return true;
  }

  // Returns whether every lane's site was free. Those that were are taken, and leave the old ones
  // in the trial.
  INLINE bool occupy_trial(int slot) const {
    u64 place = slot == NONE ? 0 : trial_site[slot];
    bool is_taken = false;
    team::in_turns(slot != NONE, bucket(place), [&] {
      if (!(is_taken = is_occupied(place)))
        trial_site[slot] = site[slot], occupy_alone(slot, place);
    });
    return !team::ballot(is_taken);
  }

  INLINE void leave_trial(int slot) const {
    slot = slot == NONE || is_lifted(slot) ? NONE : slot;
    team::sync();
    lift(slot);
    if (slot != NONE) site[slot] = trial_site[slot];
    team::sync();
  }

  INLINE bool closes_cycle(int tail, int port, int& head, int& head_port) const {
    Crossing to = graph.cross(site[tail], port);
    head = slot_at(to.site), head_port = to.entry;
    bool is_tree_edge = (entry[tail] == port) | (entry[larger(head, 0)] == to.entry);
    return (to.entry != WALL) & (head != NONE) & !is_tree_edge;
  }

  // Only one lane may call the rest.
  INLINE void hang(int slot, int new_parent, int new_entry, int new_exit) const {
    set_parent(slot, new_parent);
    entry[slot] = i8(new_entry), exit[slot] = i8(new_exit);
  }

  // Gives a slot a new parent, and turns round the edges above it, short of `end`.
  INLINE void turn_path(int slot, int end, int new_parent, int new_entry, int new_exit) const {
    while (slot != end) {
      int above = parent[slot], old_entry = entry[slot], old_exit = exit[slot];
      hang(slot, new_parent, new_entry, new_exit);
      new_parent = slot, slot = above, new_entry = old_exit, new_exit = old_entry;
    }
  }

  // Adds an edge, and cuts a uniform one of the cycle that it closes, if `allows` agrees to the
  // slot below that. Returns the cycle's length.
  template <class Test>
  INLINE int swap(int tail, int port, int head, int head_port, Random& random, Test allows) const {
    i64 start = *clock + 1;
    int rise = 0, fall = 0, up = tail, down = head;
    tail_path[0] = tail, head_path[0] = head, visited[tail] = visited[head] = start;
    while (!climb(up, tail_path, rise, fall, start) && !climb(down, head_path, fall, rise, start)) {
    }
    *clock = start + n;
    int length = rise + fall + 1, edge = random.below(length);
    if (edge == length - 1 || !allows(edge < rise ? tail_path[edge] : head_path[length - 2 - edge]))
      return length;
    if (edge < rise)
      turn_path(tail, tail_path[edge + 1], head, port, head_port);
    else
      turn_path(head, head_path[length - 1 - edge], tail, head_port, port);
    return length;
  }

  // Goes up one edge, and returns whether the other climber has been there.
  INLINE bool climb(int& slot, int* path, int& height, int& other_height, i64 start) const {
    if (parent[slot] == NONE) return false;
    path[++height] = slot = parent[slot];
    if (visited[slot] >= start) return other_height = int(visited[slot] - start), true;
    return visited[slot] = start + height, false;
  }

  // Tries a fresh tree, as the trial, with its parents in `tail_path`. Returns its size.
  INLINE int redraw(Random& random) const {
    trial_site[0] = graph.random_site(random), trial_entry[0] = NONE;
    int size = 1;
    u64 ports_left = u64(graph.ports - 1) * n + 1;
    for (int slot = 0; slot < size && size < n; slot++)
      for (int port = 0; port < graph.ports; port++) {
        if (port == trial_entry[slot] || random.below_wide(ports_left--) >= u64(n - size)) continue;
        Crossing to = graph.cross(trial_site[slot], port);
        if (to.entry == WALL) return size;
        tail_path[size] = slot, trial_exit[size] = i8(port);
        trial_site[size] = to.site, trial_entry[size++] = i8(to.entry);
      }
    return size;
  }

  INLINE void link_redrawn() const {
    for (int cell = 0; cell <= 2 * n; cell++) links[cell] = NONE;
    adopt(NONE, 0), entry[0] = NONE;
    for (int slot = 1; slot < n; slot++) adopt(tail_path[slot], slot);
  }
};
