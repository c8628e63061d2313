// The graphs of replica/geometry/port_maps.py: each site has its arcs in a cyclic order.
#pragma once
#include "random.cuh"

constexpr int WALL = NONE;

struct Crossing {
  u64 site;
  int entry;  // the port by which the arc enters the site, or WALL

  INLINE Crossing from_lane(int source) const {
    return {team::from_lane(source, site), team::from_lane(source, entry)};
  }
};

struct PortTable {
  i64 order;
  int ports;
  const i8* port_counts;
  const int* head;
  const i8* entry;

  INLINE int ports_at(u64 site) const { return port_counts[site]; }
  INLINE u64 random_site(Random& random) const { return random.below_wide(order); }

  INLINE Crossing cross(u64 site, int port) const {
    return {u64(head[site * ports + port]), entry[site * ports + port]};
  }
};

struct Seams {
  const i64 *field, *brink, *wrap;

  INLINE bool is_crossed(u64 site, int arc) const { return i64(site & field[arc]) == brink[arc]; }
};

struct PortLattice {
  i64 order;  // 0 if infinite
  int ports, sublattice_mask;
  const i64* step;
  const i8* entry;
  bool periodic;
  int seams_crossed;
  Seams first, second;
  int dimension;
  const i64 *sides, *shifts;

  INLINE int ports_at(u64) const { return ports; }

  INLINE u64 random_site(Random& random) const {
    u64 site = 0, vertex = order ? random.below_wide(order) : 0;
    for (int axis = dimension - 1; order && axis >= 0; vertex /= sides[axis--])
      site |= vertex % sides[axis] << shifts[axis];
    return site;
  }

  INLINE i64 vertex_at(u64 site) const {
    i64 vertex = order ? 0 : site;
    for (int axis = 0; order && axis < dimension; axis++)
      vertex = vertex * sides[axis] +
               (site >> shifts[axis] & ((1ull << (shifts[axis + 1] - shifts[axis])) - 1));
    return vertex;
  }

  INLINE Crossing cross(u64 site, int port) const {
    int arc = int(site & sublattice_mask) * ports + port;
    Crossing to = {site + step[arc], entry[arc]};
    if (seams_crossed && first.is_crossed(site, arc))
      to = {to.site + first.wrap[arc], periodic ? to.entry : WALL};
    if (seams_crossed == 2 && second.is_crossed(site, arc)) to.site += second.wrap[arc];
    return to;
  }
};
