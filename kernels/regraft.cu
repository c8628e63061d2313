// Regraft on Z^DIMENSION, with a warp for each replica: `advance` of replica/chains/regraft.py.
//
// With SHARED, a block is one warp, and its tree lives in shared memory during the launch.
#include "lattice_tree.cuh"
#include "swaps.cuh"
#include "sweep.cuh"

constexpr int SITES_SIDE_BY_SIDE = 8;
constexpr int SYMMETRIES = DIMENSION == 2 ? 8 : DIMENSION == 3 ? 48 : 384;
constexpr int SEARCH_OVERRUN = 32;

struct Graft {
  int attachment;
  u32 symmetry;  // the image of each direction, four bits each
  u64 site;

  INLINE u64 end_of(u64 arm) const {
    u64 end = site;
#pragma unroll
    for (int axis = 0; axis < DIMENSION; axis++)
      end += Infinite::take_coordinate(arm) * Infinite::step(symmetry >> 8 * axis & 15);
    return end;
  }

  INLINE Graft from_lane(int source) const {
    return {team::from_lane(source, attachment), team::from_lane(source, symmetry),
            team::from_lane(source, site)};
  }
};

struct InHand {
  Graft graft;
  u64 top;          // the site that the branch was lifted from
  int slot, other;  // of a pass by one lane
};

enum { PUTTING_DOWN = OWN_PHASES, REROOTING, LISTING_STEMS, CLEARING, PLANTING };

template <class Slot>
struct Regraft : Sweep<LatticeTree<Slot>, InHand> {
  using Base = Sweep<LatticeTree<Slot>, InHand>;
  using Base::tree, Base::mark, Base::at, Base::enter;

  const u32* symmetries;
  bool keeps_stem, renumbers;
  int swaps;

  INLINE bool is_swapping() const { return mark.scale == this->schedule.scales; }

  INLINE Status advance(i64 target) {
    while (this->has_work(target)) {
      if (this->allowance <= 0) return PAUSED;
      if (this->is_between_moves()) begin_move();
      if (at.phase == LISTING && this->list_branch())
        enter(at.size <= at.limit ? LIFTING : AT_REST);
      if (at.phase == LIFTING && this->lift_branch()) this->begin_search();
      if (at.phase == AT_REST && mark.size > 0) look_for_a_place();
      if (at.phase == PUTTING_DOWN && put_down()) enter(AT_REST), mark.size = 0;
      if (at.phase >= REROOTING) end_sweep();
    }
    return FINISHED;
  }

  INLINE void begin_move() {
    if (is_swapping()) return mark.moves_done < swaps ? make_swaps() : begin_rerooting();
    if (this->has_moves_left())
      mark.moves_done++, this->draw_branch();
    else
      mark.scale++, mark.moves_done = 0;
  }

  INLINE bool collides(Graft graft, int slot) const {
    return tree.is_occupied(graft.end_of(tree.site[slot] - at.own.top));
  }

  INLINE bool draw_graft(u64 bits, int stem, Graft& graft) const {
    u32 turn_word = u32(bits), attachment_word = u32(bits >> 32);
    graft.attachment = scale(attachment_word, tree.n);
    int direction = scale(turn_word, DIRECTIONS);
    graft.symmetry = symmetries[scale(turn_word, SYMMETRIES)];
    if (keeps_stem) direction = graft.symmetry >> 4 * stem & 15;
    graft.site = tree.site[graft.attachment] + Infinite::step(direction);
    return !tree.is_lifted(graft.attachment) & is_unbiased(attachment_word, tree.n) &
           is_unbiased(turn_word, DIRECTIONS * SYMMETRIES);
  }

  INLINE void look_for_a_place() {
    int screened, stem = tree.stem_direction(tree.branch[0]);
    auto screen = [&](u64 bits, Graft& graft, bool is_alive) {
      is_alive &= draw_graft(bits, stem, graft);
      int most = smaller(mark.size, SITES_SIDE_BY_SIDE);
      for (screened = 0; screened < most && __popc(team::ballot(is_alive)) > 1; screened++)
        is_alive = is_alive && !collides(graft, tree.branch[screened]);
      return is_alive;
    };
    auto check = [&](Graft graft) {
      for (at.index = larger(at.index, screened); at.index < mark.size; at.index += LANES) {
        if (!this->may_go_on()) return UNDECIDED;
        int slot = tree.branch[smaller(at.index + team::lane(), mark.size - 1)];
        if (team::ballot(collides(graft, slot))) return FAILS;
      }
      return FITS;
    };
    Graft& graft = at.own.graft;
    at.own.top = tree.site[tree.branch[0]];
    Verdict verdict = this->search(graft, screen, check);
    if (verdict == UNDECIDED) return;
    team::sync();  // every lane has finished reading the tree as it was
    if (verdict == FAILS)
      graft = {NONE, symmetries[0], at.own.top};
    else if (team::leads())
      tree.set_parent(tree.branch[0], graft.attachment);
    enter(PUTTING_DOWN);
  }

  INLINE bool put_down() {
    return this->in_rounds(mark.size, [&](int base) {
      int slot = tree.branch_slot(base, mark.size);
      tree.occupy(slot, at.own.graft.end_of((slot == NONE ? 0 : tree.site[slot]) - at.own.top));
    });
  }

  // No swap moves a vertex, so each lane finds the ends of one. Those that close cycles take turns.
  INLINE void make_swaps() {
    if (mark.moves_done == 0) mark.key = this->random.next_bits();
    int count = smaller(LANES, swaps - mark.moves_done), work = 1;
    team::sync();
    Swap<Slot> own(tree, hashed(mark.key, mark.moves_done + team::lane()));
    u32 waiting = team::ballot(team::lane() < count);
    while (u32 closing = waiting & team::ballot(own.closes_cycle())) {
      int next = team::lowest(closing);
      team::sync();
      work += team::from_lane(next, team::lane() == next ? own.make() : 0);
      team::sync();
      waiting &= ~1u << next;
    }
    mark.moves_done += count, at.budget -= count + work, this->allowance -= work;
  }

  INLINE void begin_rerooting() {
    mark.scale = mark.moves_done = 0, at.own.slot = this->random.below(tree.n), at.own.other = NONE;
    team::sync();
    enter(REROOTING);
  }

  // Goes on with a pass that one lane makes, for as long as `step` says. Returns whether it ended.
  template <class Step>
  INLINE bool alone(Step step) {
    bool goes_on = true;
    if (team::leads())
      while (goes_on && this->may_go_on()) goes_on = step(), at.index++;
    team::sync();
    this->allowance = team::from_lane(0, this->allowance), at.index = team::from_lane(0, at.index);
    return !team::from_lane(0, goes_on);
  }

  // Only the leader's copy of `slot` and `other` is kept up, and only its cursor is saved.
  INLINE void end_sweep() {
    int &slot = at.own.slot, &other = at.own.other;
    auto turn_edge = [&] {
      int above = tree.turn_edge(slot, other);
      return other = slot, (slot = above) != NONE;
    };
    auto list_stem = [&] { return other = tree.list_stem(at.index, other), at.index + 1 < tree.n; };
    auto clear = [&](int base) {
      if (int cell = base + team::lane(); cell < tree.buckets()) tree.first[cell] = NONE;
      if (int cell = base + team::lane(); cell <= 2 * tree.n) tree.links[cell] = NONE;
    };
    auto plant = [&] { return tree.plant(at.index), at.index + 1 < tree.n; };
    if (at.phase == REROOTING && alone(turn_edge))
      other = 0, enter(!SHARED && renumbers ? LISTING_STEMS : AT_REST);
    if constexpr (!SHARED) {
      if (at.phase == LISTING_STEMS && alone(list_stem)) enter(CLEARING);
      if (at.phase == CLEARING && this->in_rounds(tree.buckets(), clear))
        team::sync(), enter(PLANTING);
      if (at.phase == PLANTING && alone(plant)) at.budget -= tree.n, enter(AT_REST);
    }
    this->sweeps += at.phase == AT_REST;
  }
};

#if SHARED
extern __shared__ u64 shared_memory[];

// Returns false if the launch gave too little shared memory.
INLINE bool lay_out_in_shared_memory(LatticeTree<short>& tree, int bytes) {
  tree.site = shared_memory;
  short* cursor = reinterpret_cast<short*>(tree.site + tree.n);
  auto take = [&](int slots) { return (cursor += slots) - slots; };
  tree.links = take(2 * tree.n + 1), tree.holder = take(tree.n + 1), tree.next = take(tree.n);
  tree.parent = take(tree.n), tree.first = take(tree.buckets());
  tree.branch = take(tree.n + SEARCH_OVERRUN);
  return reinterpret_cast<char*>(cursor) - reinterpret_cast<char*>(shared_memory) <= bytes;
}
#endif

extern "C" __global__ void regraft(i64 first_row, i64 last_row, i64 target, i64 budget, int* status,
                                   i64 allowance, i64* cursors,
                                   // the schedule
                                   const u32* symmetries, int scales, const i64* largest,
                                   const i64* moves, const i64* attempts, int keeps_stem, int swaps,
                                   int renumbers,
                                   // the replicas
                                   u32* rng, i64* steps, i64* bookmark, int n, i64 multiplier,
                                   int shift, i64* vertex, int* first, int* next, int* parent,
                                   int* links, int* holder, int* branch, int* trail,
                                   // the copy in shared memory
                                   int shared_bytes) {
  i64 row = first_row + team::number();
  if (row >= last_row || status[row] == FINISHED) return;
  Launch launch =
      Launch{target, budget, allowance, status, rng, steps, bookmark, cursors}.of_row(row);
  LatticeTree<int> stored = {
      {Occupancy<int>::of_row(row, n, multiplier, shift, vertex, first, next), parent + row * n,
       links + row * (2 * n + 1), holder + row * (n + 1), branch + row * (n + SEARCH_OVERRUN)},
      trail + row * 2 * smaller(n, LatticeTree<int>::LONGEST_CYCLE)};
#if SHARED
  Regraft<short> chain = {{{{{n, u64(multiplier), shift}}, stored.trail}}};
#else
  Regraft<int> chain = {{stored}};
#endif
  chain.schedule = {scales, largest, moves, attempts};
  chain.symmetries = symmetries, chain.keeps_stem = keeps_stem;
  chain.swaps = swaps, chain.renumbers = renumbers;
  chain.load(launch);

  Status outcome = FINISHED;
  if (u32(chain.mark.scale) > u32(scales) || u32(chain.mark.size) > u32(n / 2)) {
    outcome = BAD_STATE;
  } else if (chain.has_work(target)) {
#if SHARED
    if (blockDim.x == LANES && lay_out_in_shared_memory(chain.tree, shared_bytes)) {
      chain.allowance = 1ll << 62;  // no move of so small a tree is long
      chain.tree.copy_from(stored, chain.mark.size);
      chain.advance(target);
      stored.copy_from(chain.tree, chain.mark.size);
    } else {
      outcome = BAD_LAUNCH;
    }
#else
    outcome = chain.advance(target);
#endif
  }
  chain.save(launch, outcome);
}
