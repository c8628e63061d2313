// DLA in the plane: `advance` of replica/direct/walks/distant_walks.py.
//
// Each lane walks for a replica of its own, a jump at a time. When its walker sticks, the maps need
// hundreds of cells changed, which would leave the other lanes idle. So the whole warp changes
// them.
#include "growing_tree.cuh"
#include "random.cuh"

constexpr int LAUNCH_BITS = 6, ESCAPE_BITS = 12, LEVEL_BITS = 2, LEAST_MAP_BITS = 5;
constexpr int SIGHT = 8, FINE = 1024;
enum { FRESH, WALKING, STUCK };

struct Point {
  i64 x, y;
};

INLINE i64 magnitude(i64 x) { return x < 0 ? -x : x; }

struct Ladder {  // of replica/geometry/ladder.py
  i64 top;
  const int* rung_for;
  const i64 *radius, *first, *exits;
  const int* guide;

  INLINE Point leap(i64 space, Random& random) const {
    space = smaller(space, top);
    int rung = rung_for[smaller(space, i64(FINE))] + larger(0, __clzll(FINE) - __clzll(space));
    u64 bits = random.next_bits();
    i64 uniform = i64(bits >> 2), r = radius[rung];
    i64 cell = guide[first[rung] + ((uniform >> 31) * (2 * r - 1) >> 31)];
    while (exits[cell] <= uniform) cell++;
    i64 along = cell - first[rung] - r + 1, out = bits & 1 ? -r : r;
    return bits & 2 ? Point{out, along} : Point{along, out};
  }
};

struct Plane {
  i64 width, height;  // 0 on Z^2
  bool periodic;
  Point centre;

  INLINE i64 folded(i64 point, i64 side) const {
    i64 low = periodic ? -(side >> 1) : 0;
    while (side && u64(point - low) >= u64(side))
      point =
          periodic ? point + (point < low ? side : -side) : (point < 0 ? 0 : 2 * side) - 1 - point;
    return point;
  }

  INLINE Point folded(Point at) const { return {folded(at.x, width), folded(at.y, height)}; }

  INLINE u64 site(Point at) const {
    i64 x = at.x + centre.x, y = at.y + centre.y;
    if (!width) return u64(x) + (u64(y) << 32);
    x += width * ((x < 0) - (x >= width)), y += height * ((y < 0) - (y >= height));
    return x * height + y;
  }
};

struct Map {  // of one level, wrapped on a square of 2^bits cells a side
  u8* cells;
  int bits;

  INLINE u8& operator()(u32 column, u32 line) const {
    u32 mask = (1u << bits) - 1;
    return cells[u64(column & mask) << bits | (line & mask)];
  }
};

struct Maps {
  int levels, bits;
  const i64* starts;
  u8* closeness;  // of every replica

  INLINE Map of(i64 row, int level) const {
    return {closeness + row * starts[levels] + starts[level], larger(LEAST_MAP_BITS, bits - level)};
  }

  // The whole warp calls these two, with the same arguments.
  INLINE void clear(i64 row) const {
    u8* cells = of(row, 0).cells;
    for (i64 i = team::lane(), end = starts[levels]; i < end; i += LANES) cells[i] = 0;
  }

  INLINE void note(i64 row, Point at) const {
    constexpr int SIDE = 2 * SIGHT;  // with a last line and column whose closeness is 0
    int up = team::lane() % SIDE + 1 - SIGHT;
    for (int level = 0; level < levels; level++) {
      Map map = of(row, level);
      u32 column = u32(at.x >> LEVEL_BITS * level), line = u32(at.y >> LEVEL_BITS * level);
      bool is_known = map(column, line) == SIGHT;
      team::sync();
      if (is_known) continue;
#pragma unroll 4  // more would take registers from other warps
      for (int first = 0; first < SIDE; first += LANES / SIDE) {
        int across = first + team::lane() / SIDE + 1 - SIGHT;
        u8& own = map(column + across, line + up);
        own = u8(larger(int(own), SIGHT - larger(larger(across, -across), larger(up, -up))));
      }
    }
  }
};

struct Walker {
  Ladder ladder;
  Plane plane;
  Maps maps;
  bool from_infinity;
  i64 row;
  GrowingTree tree;
  Random random;
  int phase;
  Point at, low, high;  // the last two are corners of the tree's box

  // At most the distance to the tree, along whichever axis that is the longer.
  INLINE i64 distance() const {
    i64 found = larger(larger(low.x - at.x, at.x - high.x), larger(low.y - at.y, at.y - high.y));
    i64 near = larger(high.x - low.x, high.y - low.y) >> 1;
    for (int level = 0, closeness = 0; level < maps.levels && found <= near && !closeness;
         level++) {
      int shift = LEVEL_BITS * level;
      closeness = maps.of(row, level)(u32(at.x >> shift), u32(at.y >> shift));
      found = larger(found, (SIGHT - 1 - closeness) * (1ll << shift) + 1);
    }
    if (!plane.periodic) return found;
    i64 across = plane.width - larger(high.x - at.x, at.x - low.x);
    return smaller(found, smaller(across, plane.height - larger(high.y - at.y, at.y - low.y)));
  }

  INLINE i64 radius() const {
    i64 reach = larger(larger(-low.x, high.x), larger(-low.y, high.y));
    return 1ll << (64 - __clzll(larger(reach, 1ll)));
  }

  INLINE void launch() {
    do {
      if (from_infinity)
        at = ladder.leap(radius() << LAUNCH_BITS, random);
      else
        at.x = u32(random.below(u32(plane.width))), at.y = u32(random.below(u32(plane.height)));
      at = plane.folded(at);
    } while (tree.is_occupied(plane.site(at)));
  }

  // Returns whether the walker has strayed so far that it starts again.
  INLINE bool jump() {
    i64 space = distance();
    Point move = ladder.leap(larger(1ll, space - 1), random);
    Point next = plane.folded({at.x + move.x, at.y + move.y});
    if (int slot = space > 1 ? NONE : tree.slot_at(plane.site(next)); slot != NONE) {
      tree.add_leaf(slot, plane.site(at)), phase = STUCK;
      return false;
    }
    at = next;
    i64 escape = smaller(radius() << ESCAPE_BITS, 8 * ladder.top);
    return from_infinity & (larger(magnitude(at.x), magnitude(at.y)) > escape);
  }

  // Calls `help` in every lane, with the row and the place of each lane that wants it.
  template <class Help>
  INLINE void together(bool wanted, Help help) const {
    u32 lanes = team::ballot(wanted);
    if (!lanes) return;
    team::sync();
    for (; lanes; lanes &= lanes - 1) {
      int lane = team::lowest(lanes);
      help(row - team::lane() + lane,
           Point{team::from_lane(lane, at.x), team::from_lane(lane, at.y)});
    }
    team::sync();
  }
};

extern "C" __global__ void dla(i64 first_row, i64 last_row, i64 target, i64 budget, int* status,
                               // the ladder
                               i64 ladder_top, const int* ladder_rung_for, const i64* ladder_radius,
                               const i64* ladder_first, const i64* ladder_exits,
                               const int* ladder_guide,
                               // the plane and its maps
                               i64 width, i64 height, int periodic, int from_infinity, i64 centre_x,
                               i64 centre_y, i64 root_x, i64 root_y, int levels, int map_bits,
                               const i64* map_starts, u8* closeness,
                               // the replicas
                               u32* rng, i64* steps, int n, i64 multiplier, int shift, i64* vertex,
                               int* first, int* next, int* parent, int* copy, int* tree_degree,
                               i64* size, i64* mark, i64* taken) {
  i64 own_row = first_row + thread_number(), row = smaller(own_row, last_row - 1);
  mark += row * MARK_CELLS;
  Walker walker = {
      {ladder_top, ladder_rung_for, ladder_radius, ladder_first, ladder_exits, ladder_guide},
      {width, height, periodic != 0, {centre_x, centre_y}},
      {levels, map_bits, map_starts, closeness},
      from_infinity != 0,
      own_row,
      {Occupancy<int>::of_row(row, n, multiplier, shift, vertex, first, next), parent + row * n,
       copy + row * n, tree_degree + row * n}};
  i64 trees = target;  // for a lane with no replica, which only helps
  if (own_row < last_row) {
    walker.random = Random::load(rng + row * 4), walker.tree.size = int(size[row]);
    walker.phase = int(mark[PHASE]), walker.at = {mark[1], mark[2]};
    walker.low = {mark[3], mark[5]}, walker.high = {mark[4], mark[6]}, trees = steps[row];
  }
  for (; budget > 0 && team::ballot(trees < target); budget--) {
    bool is_fresh = trees < target && walker.phase == FRESH;
    walker.together(is_fresh, [&](i64 row, Point) { walker.maps.clear(row); });
    if (is_fresh) {
      walker.at = walker.low = walker.high = {root_x, root_y}, walker.phase = STUCK;
      walker.tree.initialise(walker.plane.site(walker.at));
    }
    if (trees < target && walker.tree.size == n) trees++, walker.phase = FRESH;
    bool is_stuck = trees < target && walker.phase == STUCK;
    walker.together(is_stuck, [&](i64 row, Point at) { walker.maps.note(row, at); });
    if (is_stuck) {
      walker.low = {smaller(walker.low.x, walker.at.x), smaller(walker.low.y, walker.at.y)};
      walker.high = {larger(walker.high.x, walker.at.x), larger(walker.high.y, walker.at.y)};
      walker.phase = WALKING;
    }
    if (trees < target && walker.phase == WALKING && (is_stuck || walker.jump())) walker.launch();
  }
  if (own_row >= last_row) return;
  walker.random.save(rng + row * 4);
  mark[PHASE] = walker.phase, mark[1] = walker.at.x, mark[2] = walker.at.y;
  mark[3] = walker.low.x, mark[4] = walker.high.x, mark[5] = walker.low.y, mark[6] = walker.high.y;
  size[row] = walker.tree.size, taken[row] = trees > 0, steps[row] = trees, status[row] = FINISHED;
}
