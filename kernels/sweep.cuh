// What `regraft` and `ports` share: drawing, listing and lifting a branch, and the search for the
// first attempt that fits. Whether one fits does not depend on the order of the checks, so lanes
// make them side by side, and the result is that of the Python source.
//
// All work comes in short *rounds*, of which a kernel has an allowance. When that runs out it
// pauses wherever it is, and the host starts it again. Only then does the host see the replica.
#pragma once
#include "random.cuh"

struct Schedule {
  int scales;
  const i64 *largest, *moves, *attempts;
};

// Where an unfinished sweep goes on. `size` is 0 unless a branch is lifted.
struct Bookmark {
  static constexpr int CELLS = 5;

  int scale, moves_done, size;
  u64 key;
  i64 attempts_done;

  static INLINE Bookmark load(const i64* cells) {
    return {int(cells[0]), int(cells[1]), int(cells[2]), u64(cells[3]), cells[4]};
  }

  INLINE void save(i64* cells) const {
    cells[0] = scale, cells[1] = moves_done, cells[2] = size;
    cells[3] = i64(key), cells[4] = attempts_done;
  }
};

constexpr int AT_REST = 0, LISTING = 1, LIFTING = 2, OWN_PHASES = 3;
enum Verdict { FAILS, FITS, UNDECIDED };

constexpr int CURSOR_CELLS = 10;

// Where a paused kernel goes on. `Own` is what else its moves must remember.
template <class Own>
struct Cursor {
  int phase, index, size, limit;
  i64 budget;
  Own own;
};

// The arguments that both kernels have.
struct Launch {
  i64 target, budget, allowance;
  int* status;
  u32* rng;
  i64 *steps, *bookmark, *cursor;

  // A cursor belongs to a team, whichever row that has.
  INLINE Launch of_row(i64 row) const {
    return {target,
            budget,
            allowance,
            status + row,
            rng + row * 4,
            steps + row,
            bookmark + row * Bookmark::CELLS,
            cursor + team::number() * CURSOR_CELLS};
  }
};

template <class Tree, class Own>
struct Sweep {
  static_assert(sizeof(Cursor<Own>) <= 8 * CURSOR_CELLS, "the host allocates the cursors");

  Tree tree;
  Schedule schedule;
  Bookmark mark;
  Random random;
  Cursor<Own> at;
  i64 sweeps, allowance;

  INLINE void load(const Launch& launch) {
    mark = Bookmark::load(launch.bookmark), random = Random::load(launch.rng);
    sweeps = *launch.steps, allowance = launch.allowance;
    at = {AT_REST, 0, 0, 0, launch.budget, {}};
    if (*launch.status == PAUSED) at = *reinterpret_cast<Cursor<Own>*>(launch.cursor);
  }

  INLINE void save(const Launch& launch, Status outcome) const {
    team::sync();  // every lane has loaded
    if (!team::leads()) return;
    mark.save(launch.bookmark), random.save(launch.rng);
    *launch.steps = sweeps, *launch.status = outcome;
    if (outcome == PAUSED) *reinterpret_cast<Cursor<Own>*>(launch.cursor) = at;
  }

  INLINE bool has_work(i64 target) const {
    return at.phase != AT_REST || (sweeps < target && at.budget > 0);
  }
  INLINE bool is_between_moves() const { return at.phase == AT_REST && mark.size == 0; }
  INLINE bool has_moves_left() const { return mark.moves_done < schedule.moves[mark.scale]; }
  INLINE bool may_go_on() { return allowance-- > 0; }
  INLINE void enter(int phase) { at.phase = phase, at.index = 0; }

  // Goes on with a loop in which each lane takes an index. Returns whether it has ended.
  template <class Round>
  INLINE bool in_rounds(int count, Round round) {
    for (; at.index < count; at.index += LANES) {
      if (!may_go_on()) return false;
      round(at.index);
    }
    return true;
  }

  INLINE void begin_listing(int top, int limit) {
    team::sync();  // every lane has finished with the last list
    if (team::leads()) tree.branch[0] = top;
    team::sync();
    enter(LISTING), at.size = 1, at.limit = limit;
  }

  INLINE void draw_branch() {
    begin_listing(random.below(tree.n), int(schedule.largest[mark.scale]));
  }

  // Lists all below the top, or stops past the limit. A lane takes one link of one entry.
  INLINE bool list_branch() {
    while (at.index < at.size && at.size <= at.limit) {
      if (!may_go_on()) return false;
      int end = smaller(at.size, at.index + LANES / 2);
      int entry = at.index + team::lane() / 2, is_sibling = team::lane() & 1;
      int linked = tree.links[2 * tree.branch[smaller(entry, end - 1)] + is_sibling];
      bool is_new = (linked != NONE) & (entry < end) & (entry > 0 || !is_sibling);
      u32 found = team::ballot(is_new);
      if (is_new) tree.branch[at.size + team::count_below(found)] = linked;
      at.size += __popc(found), at.index = end;
      team::sync();
    }
    at.budget -= 2 * at.size;
    return true;
  }

  INLINE bool lift_branch() {
    return in_rounds(at.size, [&](int base) { tree.lift(tree.branch_slot(base, at.size)); });
  }

  INLINE void begin_search() {
    enter(AT_REST), mark.size = at.size, mark.key = random.next_bits(), mark.attempts_done = 0;
  }

  // Most attempts die within a few sites, so `screen(bits, attempt)` takes one in each lane and
  // says if it lives. The few that do go to `check`, lowest first, which the whole team calls.
  // FAILS means that none is left; a check that pauses keeps its place in `at.index`.
  template <class Attempt, class Screen, class Check>
  INLINE Verdict search(Attempt& found, Screen screen, Check check) {
    for (i64 allowed = schedule.attempts[mark.scale]; mark.attempts_done < allowed;) {
      if (at.budget <= 0 || !may_go_on()) return UNDECIDED;
      Attempt mine;
      i64 number = mark.attempts_done + team::lane();
      u32 alive = team::ballot(screen(hashed(mark.key, number), mine, number < allowed));
      for (; alive; alive &= alive - 1) {
        found = mine.from_lane(team::lowest(alive));
        Verdict verdict = check(found);
        if (verdict != UNDECIDED) at.budget -= at.index, at.index = 0;
        if (verdict != FAILS) {
          at.budget = larger(at.budget, i64(verdict == UNDECIDED));
          mark.attempts_done += team::lowest(alive) + (verdict == FITS);
          return verdict;
        }
      }
      mark.attempts_done = smaller(allowed, mark.attempts_done + LANES), at.budget -= LANES;
    }
    return FAILS;
  }
};
