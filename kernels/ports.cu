// Regraft by ports, with a warp for each replica: `advance` of replica/chains/ports.py and
// port_jumps.py. LATTICE chooses the kind of port map, and WEIGHTED adds an energy to a lattice.
#include "energy.cuh"
#include "sweep.cuh"

constexpr int TURNS_SIDE_BY_SIDE = 8;
constexpr int SWAPS_SIDE_BY_SIDE = 8;

constexpr int JUMP_ATTEMPTS = 8;

struct Graft {
  Pose pose;
  int attachment, port;

  INLINE Graft from_lane(int source) const {
    return {{pose.top.from_lane(source), pose.reading, team::from_lane(source, pose.sense)},
            team::from_lane(source, attachment),
            team::from_lane(source, port)};
  }
};

struct InHand {
  Graft graft;
  int jumps_left;
};

enum { POSING = OWN_PHASES, LAYING_OUT, OCCUPYING, LEAVING, TAKING_PORTS, PUTTING_BACK };
enum Stage { SWAPS, REDRAWS, JUMPS };  // which follow the scales

template <class Map, class Weights>
struct Ports : Sweep<PortTree<Map>, InHand> {
  using Base = Sweep<PortTree<Map>, InHand>;
  using Base::tree, Base::mark, Base::at, Base::random, Base::enter;

  bool pinned;
  Weights energy;

  INLINE int stage() const { return mark.scale - this->schedule.scales; }
  INLINE int random_sense() { return 2 * random.below(2) - 1; }

  INLINE Status advance(i64 target) {
    energy.take_stock(tree);
    while (this->has_work(target)) {
      if (this->allowance <= 0) return PAUSED;
      if (this->is_between_moves()) this->has_moves_left() ? begin_move() : end_stage();
      if (at.phase == LISTING && this->list_branch())
        stage() == JUMPS ? begin_jump() : enter(at.size <= at.limit ? LIFTING : AT_REST);
      if (at.phase == POSING) pose_jump();
      if (at.phase == LAYING_OUT) try_jump();
      if (at.phase == LIFTING && this->lift_branch())
        stage() < 0 ? this->begin_search() : weigh(NONE);
      if (at.phase == AT_REST && mark.size > 0) look_for_a_place();
      if (at.phase >= OCCUPYING) settle();
    }
    return FINISHED;
  }

  INLINE void begin_move() {
    if (stage() == SWAPS) return swap();
    mark.moves_done++;
    if (stage() == REDRAWS) return redraw();
    stage() < 0 ? this->draw_branch() : this->begin_listing(tree.root(), tree.n);
  }

  INLINE void end_stage() {
    mark.moves_done = 0;
    if (mark.scale++ < this->schedule.scales + JUMPS) return;
    mark.scale = 0, this->sweeps += energy.keeps_the_rules();
    int root = pinned ? NONE : random.below(tree.n);
    alone([&] { return tree.turn_path(root, NONE, NONE, NONE, NONE), 0; });
  }

  // One lane does some work, and all then have its result and its stream.
  template <class Work>
  INLINE int alone(Work work) {
    team::sync();
    int result = team::leads() ? work() : 0;
    team::sync();
    random = random.from_lane(0);
    return team::from_lane(0, result);
  }

  INLINE void spend(int work) { at.budget -= work, this->allowance -= work; }

  // Few swaps close a cycle, so the lanes try the next several at once, up to the first that does.
  INLINE void swap() {
    int left = int(this->schedule.moves[mark.scale]) - mark.moves_done;
    int count = smaller(left, smaller(LANES, SWAPS_SIDE_BY_SIDE));
    int tail = 0, port = 0, head, head_port;
    Random ahead = random;
    for (int k = 0; k < count; k++) {
      int slot = ahead.below(tree.n), way = ahead.below(tree.graph.ports);
      if (k <= team::lane()) tail = slot, port = way, random = ahead;
    }
    u32 closing = team::ballot(tree.closes_cycle(tail, port, head, head_port));
    int last = closing ? team::lowest(closing) : count - 1;
    random = random.from_lane(last), mark.moves_done += last + 1, spend(last + 1);
    if (!closing) return;
    tail = team::from_lane(last, tail), port = team::from_lane(last, port);
    head = team::from_lane(last, head), head_port = team::from_lane(last, head_port);
    auto allows = [&](int cut) { return energy.allows_swap(tree, tail, head, cut, random); };
    spend(alone([&] { return tree.swap(tail, port, head, head_port, random, allows); }));
  }

  INLINE void redraw() {
    at.size = alone([&] { return tree.redraw(random); });
    spend(tree.graph.ports * at.size);
    if (at.size < tree.n) return;
    for (int slot = team::lane(); slot < tree.n; slot += LANES) tree.branch[slot] = slot;
    team::sync();
    enter(LIFTING);
  }

  INLINE void set_entry_of_top(int port) const {
    team::sync();
    if (team::leads()) tree.entry[tree.branch[0]] = i8(port);
    team::sync();
  }

  INLINE void begin_jump() {
    int port = random.below(tree.graph.ports);
    at.own.graft.pose.reading = random_sense();
    at.own.jumps_left = port < tree.graph.ports_at(tree.site[tree.branch[0]]) ? JUMP_ATTEMPTS : 0;
    set_entry_of_top(port), enter(POSING);
  }

  INLINE void pose_jump() {
    if (at.own.jumps_left-- == 0) return end_move();
    Pose& pose = at.own.graft.pose;
    pose.top.site = tree.graph.random_site(random);
    pose.top.entry = random.below(tree.graph.ports), pose.sense = random_sense();
    if (pose.top.entry < tree.graph.ports_at(pose.top.site)) enter(LAYING_OUT);
  }

  INLINE Verdict lay_out(Pose pose, int size, bool is_whole) {
    for (; at.index < size; at.index += LANES) {
      if (!this->may_go_on()) return UNDECIDED;
      if (!tree.lay_out(pose, at.index, size, is_whole)) return FAILS;
    }
    return FITS;
  }

  INLINE void try_jump() {
    Verdict verdict = lay_out(at.own.graft.pose, tree.n, true);
    if (verdict != UNDECIDED) at.budget -= at.index, enter(verdict == FITS ? LIFTING : POSING);
  }

  // Given three ports, no attempt is spent on one to a parent. The root leaves out any one.
  INLINE bool draw_graft(u64 bits, int left_out, Graft& graft) const {
    bool skips = tree.graph.ports > 2;
    u32 port_word = u32(bits), attachment_word = u32(bits >> 32);
    int attachment = scale(attachment_word, tree.n), choices = 2 * (tree.graph.ports - skips);
    int choice = scale(port_word, choices), port = choice >> 1, upward = tree.entry[attachment];
    port += skips & (port >= (upward == NONE ? left_out : upward));
    Crossing top = tree.graph.cross(tree.site[attachment], port);
    graft = {{top, 2 * int(mark.key & 1) - 1, 2 * (choice & 1) - 1}, attachment, port};
    return !tree.is_lifted(attachment) & (top.entry != WALL) & !tree.is_occupied(top.site) &
           is_unbiased(attachment_word, tree.n) & is_unbiased(port_word, choices);
  }

  INLINE void look_for_a_place() {
    u32 word = u32(mark.key >> 32);
    int top = tree.branch[0], left_out = scale(word, tree.graph.ports);
    // The screen follows first children, since a path needs no memory of earlier sites.
    auto screen = [&](u64 bits, Graft& graft, bool is_alive) {
      is_alive &= draw_graft(bits, left_out, graft);
      Crossing here = graft.pose.top;
      int slot = tree.first_child(top), port;
      for (int k = 0; k < TURNS_SIDE_BY_SIDE && slot != NONE && __popc(team::ballot(is_alive)) > 1;
           k++, slot = tree.first_child(slot)) {
        here =
            tree.make_turn(here, tree.read_turn(slot, graft.pose.reading), graft.pose.sense, port);
        is_alive = is_alive && here.entry != WALL && !tree.is_occupied(here.site);
      }
      return is_alive;
    };
    auto check = [&](Graft graft) { return lay_out(graft.pose, mark.size, false); };
    bool stays =
        tree.graph.ports > 2 && tree.entry[tree.parent[top]] == NONE && tree.exit[top] == left_out;
    Verdict verdict = stays ? FAILS : this->search(at.own.graft, screen, check);
    if (verdict == UNDECIDED) return;
    team::sync();  // every lane has finished reading the tree as it was
    at.size = mark.size, verdict == FITS ? weigh(at.own.graft.attachment) : enter(PUTTING_BACK);
  }

  INLINE void weigh(int attachment) {
    Outcome outcome = energy.weigh(tree, at.size, attachment, mark.key, random);
    enter(outcome == TAKEN ? OCCUPYING : outcome == REFUSED ? PUTTING_BACK : AT_REST);
  }

  // A layout may meet itself, which shows only as it takes its sites. It then leaves them again.
  INLINE void settle() {
    auto slot_in = [&](int base) { return tree.branch_slot(base, at.size); };
    while (at.phase == OCCUPYING && this->may_go_on()) {
      if (!tree.occupy_trial(slot_in(at.index)))
        enter(LEAVING);
      else if ((at.index += LANES) >= at.size)
        enter(TAKING_PORTS);
    }
    auto leave = [&](int base) { tree.leave_trial(slot_in(base)); };
    auto take_ports = [&](int base) {
      if (int slot = slot_in(base); slot != NONE && base + team::lane() > 0)
        tree.entry[slot] = tree.trial_entry[slot], tree.exit[slot] = tree.trial_exit[slot];
    };
    auto put_back = [&](int base) {
      int slot = slot_in(base);
      tree.occupy(slot, slot == NONE ? 0 : tree.site[slot]);
    };
    if (at.phase == LEAVING && this->in_rounds(at.size, leave))
      enter(stage() < 0 ? AT_REST : PUTTING_BACK);
    if (at.phase == PUTTING_BACK && this->in_rounds(at.size, put_back)) end_move();
    if (at.phase == TAKING_PORTS && this->in_rounds(at.size, take_ports)) {
      Graft graft = at.own.graft;
      if (team::leads() && stage() < 0)
        tree.hang(tree.branch[0], graft.attachment, graft.pose.top.entry, graft.port);
      if (stage() == REDRAWS) alone([&] { return tree.link_redrawn(), 0; });
      team::sync();
      end_move();
    }
  }

  INLINE void end_move() {
    if (stage() == JUMPS) set_entry_of_top(NONE);
    enter(AT_REST), mark.size = 0;
  }
};

extern "C" __global__ void ports(
    i64 first_row, i64 last_row, i64 target, i64 budget, int* status, i64 allowance, i64* cursors,
    // the schedule
    int scales, const i64* largest, const i64* moves, const i64* attempts, int pinned,
    // the graph
    i64 graph_order, int graph_ports, const i8* graph_entry,
#if LATTICE
    int graph_sublattice_mask, const i64* graph_step, int graph_periodic, int graph_seams_crossed,
    const i64* first_field, const i64* first_brink, const i64* first_wrap, const i64* second_field,
    const i64* second_brink, const i64* second_wrap, int graph_dimension, const i64* graph_sides,
    const i64* graph_shifts,
#else
    const i8* graph_port_counts, const int* graph_head,
#endif
#if WEIGHTED
    i64 contact, i64 branching, i64 wall, i64 force, i64 penalty, int induced, int max_degree,
    i64 field_size, int field_is_dense, const i64* field_vertex, const i64* field_weight,
    u64 layer_mask, u64 layer_last, int layer_bins, int* layer_counts, i64* stock,
#else
#endif
    // the replicas
    u32* rng, i64* steps, i64* bookmark, int n, i64 multiplier, int shift, i64* vertex, int* first,
    int* next, int* links, int* holder, int* branch, int* parent, i8* entry, i8* exit,
    i64* trial_site, i8* trial_entry, i8* trial_exit, int* tail_path, int* head_path, i64* visited,
    i64* clock) {
  i64 row = first_row + team::number(), slots = row * n;
  if (row >= last_row || status[row] == FINISHED) return;
  Launch launch =
      Launch{target, budget, allowance, status, rng, steps, bookmark, cursors}.of_row(row);
#if LATTICE
  PortLattice graph = {graph_order,
                       graph_ports,
                       graph_sublattice_mask,
                       graph_step,
                       graph_entry,
                       graph_periodic != 0,
                       graph_seams_crossed,
                       {first_field, first_brink, first_wrap},
                       {second_field, second_brink, second_wrap},
                       graph_dimension,
                       graph_sides,
                       graph_shifts};
#else
  PortTable graph = {graph_order, graph_ports, graph_port_counts, graph_head, graph_entry};
#endif
#if WEIGHTED
  Field field = {field_size, field_is_dense != 0, field_vertex, field_weight};
  Layers layers = {layer_mask, layer_last, layer_bins, layer_counts + row * layer_bins};
  Energy energy = {contact,      branching,  wall,  force,  penalty,
                   induced != 0, max_degree, field, layers, stock + 3 * row};
#else
  NoEnergy energy;
#endif
  Ports<decltype(graph), decltype(energy)> chain = {};
  chain.tree = {
      {Occupancy<int>::of_row(row, n, multiplier, shift, vertex, first, next), parent + slots,
       links + row * (2 * n + 1), holder + row * (n + 1), branch + row * (n + 2)},
      graph,
      entry + slots,
      exit + slots,
      reinterpret_cast<u64*>(trial_site) + slots,
      trial_entry + slots,
      trial_exit + slots,
      tail_path + slots,
      head_path + slots,
      visited + slots,
      clock + row};
  chain.schedule = {scales, largest, moves, attempts}, chain.pinned = pinned, chain.energy = energy;
  chain.load(launch);
  bool is_sound = u32(chain.mark.scale) <= u32(scales + JUMPS) && u32(chain.mark.size) < u32(n);
  chain.save(launch, is_sound ? chain.advance(target) : BAD_STATE);
}
