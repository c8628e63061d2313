// The weights of replica/chains/gibbs/, for a lattice on which a branch moves rigidly.
#pragma once
#include "port_tree.cuh"

constexpr i64 UNIT = 1 << 24;
constexpr u64 LENIENCE = 6;

enum Outcome { MISFIT, REFUSED, TAKEN };

struct NoEnergy {
  template <class Tree>
  INLINE void take_stock(const Tree&) const {}
  INLINE bool keeps_the_rules() const { return true; }
  template <class Tree>
  INLINE Outcome weigh(const Tree&, int, int, u64, Random&) const {
    return TAKEN;
  }
  template <class Tree>
  INLINE bool allows_swap(const Tree&, int, int, int, Random&) const {
    return true;
  }
};

struct Change {
  i64 log_weight;
  int faults;

  INLINE void add(Change other, int times) {
    log_weight += times * other.log_weight, faults += times * other.faults;
  }
};

struct Field {
  i64 size;
  bool is_dense;
  const i64 *vertex, *weight;

  INLINE i64 at(i64 own) const {
    if (is_dense) return weight[own];
    i64 place = first_above(vertex, 0, size - 1, own - 1);
    return vertex[place] == own ? weight[place] : 0;
  }
};

struct Layers {
  u64 mask, last;
  int bins;
  int* counts;

  // Returns the change in the number of layers in use. Only one lane may call it.
  INLINE int fill(u64 site, int vertices) const {
    int& count = counts[site & mask & (bins - 1)];
    int before = count;
    return ((count += vertices) > 0) - (before > 0);
  }
};

struct Energy {
  using Tree = PortTree<PortLattice>;
  enum { FAULTS, IS_COUNTED, HAS_KEPT_RULES };

  i64 contact, branching, wall, force, penalty;
  bool induced;
  int max_degree;
  Field field;
  Layers layers;
  i64* stock;

  INLINE void take_stock(const Tree& tree) const {
    if (stock[IS_COUNTED]) return;
    int arcs = 0, excess = 0;
    for (int slot = team::lane(); slot < tree.n; slot += LANES) {
      arcs += arcs_into(tree, tree.site[slot]);
      excess += max_degree ? larger(0, degree(tree, slot) - max_degree) : 0;
    }
    int faults = team::sum(excess) + induced * (team::sum(arcs) / 2 - tree.n + 1);
    team::sync();  // every lane has read the stock
    if (team::leads()) {
      for (int slot = 0; force && slot < tree.n; slot++) layers.fill(tree.site[slot], 1);
      note_faults(faults);
    }
    team::sync();
  }

  INLINE bool keeps_the_rules() const { return stock[FAULTS] == 0; }

  // Decides on a lifted branch's trial. Every lane draws the same words.
  INLINE Outcome weigh(const Tree& tree, int size, int attachment, u64 key, Random& random) const {
    int contacts = 0;
    i64 gain = 0;
    for (int index = team::lane(); index < size; index += LANES) {
      u64 to = tree.trial_site[tree.branch[index]], from = tree.site[tree.branch[index]];
      if (contact || induced) contacts += arcs_into(tree, to) - arcs_into(tree, from);
      gain += of_site(tree, to) - of_site(tree, from);
    }
    contacts = team::sum(contacts);
    for (int other = 1; other < LANES && (field.size || wall); other *= 2)
      gain += team::from_lane(team::lane() ^ other, gain);
    Change change = {gain + contact * contacts, induced * contacts};
    if (attachment != NONE && (branching || max_degree)) {
      int above = tree.parent[tree.branch[0]];
      change.add(of_one_more_edge(degree(tree, attachment) - (attachment == above)), 1);
      change.add(of_one_more_edge(degree(tree, above) - 1), -1);
    }
    if (attachment != NONE && key & LENIENCE &&
        (change.faults > 0 || (change.faults && stock[HAS_KEPT_RULES])))
      return MISFIT;
    if (force) change.log_weight += force * move_layers(tree, size, tree.site, tree.trial_site);
    bool is_taken = passes(change, random);
    if (force && !is_taken) move_layers(tree, size, tree.trial_site, tree.site);
    team::sync();  // every lane has finished reading the tree as it was
    if (is_taken && team::leads()) note_faults(stock[FAULTS] + change.faults);
    team::sync();
    return is_taken ? TAKEN : REFUSED;
  }

  // Only one lane may call these two.
  INLINE void note_faults(i64 faults) const {
    stock[FAULTS] = faults, stock[IS_COUNTED] = 1, stock[HAS_KEPT_RULES] |= faults == 0;
  }

  INLINE bool allows_swap(const Tree& tree, int tail, int head, int cut, Random& random) const {
    if (!branching && !max_degree) return true;
    auto without = [&](int slot) {
      return degree(tree, slot) + (slot == tail || slot == head) - 1;
    };
    Change change = of_one_more_edge(degree(tree, tail));
    change.add(of_one_more_edge(degree(tree, head)), 1);
    change.add(of_one_more_edge(without(cut)), -1);
    change.add(of_one_more_edge(without(tree.parent[cut])), -1);
    if (!passes(change, random)) return false;
    return note_faults(stock[FAULTS] + change.faults), true;
  }

  static INLINE int degree(const Tree& tree, int slot) {
    int count = tree.parent[slot] != NONE;
    for (int child = tree.first_child(slot); child != NONE; child = tree.links[2 * child + 1])
      count++;
    return count;
  }

  static INLINE int arcs_into(const Tree& tree, u64 site) {
    int count = 0;
    for (int port = 0; port < tree.graph.ports; port++) {
      Crossing to = tree.graph.cross(site, port);
      count += to.entry != WALL && tree.is_occupied(to.site);
    }
    return count;
  }

  INLINE Change of_one_more_edge(int degree) const {
    return {branching * (degree == 2), max_degree && degree >= max_degree};
  }

  INLINE i64 of_site(const Tree& tree, u64 site) const {
    u64 layer = site & layers.mask;
    i64 at_wall = wall * (layer == 0 || layer == layers.last);
    return at_wall + (field.size ? field.at(tree.graph.vertex_at(site)) : 0);
  }

  INLINE int move_layers(const Tree& tree, int size, const u64* from, const u64* to) const {
    int change = 0;
    for (int index = 0; team::leads() && index < size; index++) {
      change += layers.fill(from[tree.branch[index]], -1);
      change += layers.fill(to[tree.branch[index]], 1);
    }
    return team::from_lane(0, change);
  }

  // The Metropolis test, by von Neumann's method.
  INLINE bool passes(Change change, Random& random) const {
    for (i64 loss = penalty * change.faults - change.log_weight; loss > 0; loss -= UNIT) {
      bool is_even = true;
      for (i64 bound = smaller(loss, UNIT) << 8, word; (word = random.next_word()) < bound;)
        bound = word, is_even = !is_even;
      if (!is_even) return false;
    }
    return true;
  }
};
