// Rejection from the universal cover: `advance` of replica/direct/cover.py, a thread for a replica.
//
// Attempts differ in length, and replicas in their number of attempts. So no lane waits for either:
// each turn of the loop does one small task for the lanes that are most agreed on theirs, a
// rejected attempt starts again at once, and a lane whose replica is done takes the next from a
// queue.
#include "cover_counts.cuh"
#include "growing_tree.cuh"

enum Task { TAKE_ROW, START, OPEN_SLOT, FIND_SHARE, FIND_ARC, ADD_CHILD, RETIRED };

struct Attempt {
  CoverCounts counts;
  GrowingTree tree;  // whose hash table is the thread's own, and is never emptied
  int *arc_to, *branch_size;
  Random random;
  Task task;
  int slot, vertex, back;  // the slot that is getting its children, and its arc to its parent
  bool from_last;          // the end of its arcs that they are on
  int arcs, size, later;   // the arcs that are left there, their vertices, and the other end's
  Share share;
  Task after_share;

  // A bucket's old slot does no harm: it is past the size, or it now has another bucket.
  INLINE int first_in(int bucket) const {
    int found = tree.first[bucket];
    return found < tree.size && tree.bucket(tree.site[found]) == bucket ? found : NONE;
  }

  // Returns false if the tree has the vertex already.
  INLINE bool add(u64 place, int parent, int copy) {
    int bucket = tree.bucket(place), head = first_in(bucket), added = tree.size;
    for (int other = head; other != NONE; other = tree.next[other])
      if (tree.site[other] == place) return false;
    tree.site[added] = place, tree.next[added] = head, tree.first[bucket] = added;
    tree.parent[added] = parent, tree.copy[added] = copy, tree.size++;
    return true;
  }

  // The root is as if entered by an arc after all of its own.
  INLINE void start(int root, u64 place) {
    tree.size = 0, add(place, NONE, 0);
    slot = 0, vertex = root, back = int(counts.offsets[root + 1]), later = 0;
    turn_to(false, counts.n - 1), go_on();
  }

  INLINE void turn_to(bool end, int vertices) {
    Products products = counts.products_at(vertex, from_last = end);
    arcs = (back - products.arc) * products.direction, size = vertices;
  }

  INLINE void go_on() {
    if (size == 0 && later > 0) turn_to(true, later), later = 0;
    task = size == 0 ? OPEN_SLOT : FIND_ARC;
  }

  // Shares the vertices below the next slot between the two ends of its arcs.
  INLINE void open_slot() {
    while (branch_size[++slot] == 1) {
    }
    int arc = arc_to[slot];
    later = branch_size[slot] - 1, vertex = counts.heads[arc], back = counts.reverse[arc];
    Products first = counts.products_at(vertex, false), last = counts.products_at(vertex, true);
    share = {first.over(back - first.arc), last.over(last.arc - back) + later,
             Scaled::ticket(counts.branch_row(arc)[later + 1], random), later, 0};
    task = FIND_SHARE, after_share = FIND_ARC;
  }

  INLINE void find_share() {
    if (!share.try_next()) return;
    task = share.found == NONE ? START : after_share;
    if (task == FIND_ARC) turn_to(false, share.found), later -= share.found, go_on();
  }

  // Finds how many arcs come before the last branch. Its size is one more than the share.
  INLINE void find_arc() {
    Products products = counts.products_at(vertex, from_last);
    share.found = size - 1, task = ADD_CHILD;
    if (arcs == 1) return void(arcs = 0);
    Scaled ticket = Scaled::ticket(products.over(arcs)[size], random);
    auto over = [&](int count) {
      return Scaled::unpacked(products.over(count)[size]).under(ticket.exponent);
    };
    int before = 0;
    for (; arcs > 1; arcs -= arcs >> 1)
      before += over(before + (arcs >> 1)) <= ticket.mantissa ? arcs >> 1 : 0;
    arcs = before;
    if (size == 1 || before == 0) return;
    ticket.mantissa -= over(before);
    share = {counts.branch_row(products.arc + products.direction * before) + 1,
             products.over(before) + size - 1, ticket, smaller(size, counts.largest) - 1, 0};
    task = FIND_SHARE, after_share = ADD_CHILD;
  }

  INLINE void add_child(const i64* vertices, const int* copies) {
    Products products = counts.products_at(vertex, from_last);
    int arc = products.arc + products.direction * arcs, branch = share.found + 1;
    arc_to[tree.size] = arc, branch_size[tree.size] = branch, size -= branch;
    add(vertices[counts.heads[arc]], slot, copies[arc]) ? go_on() : void(task = START);
  }
};

extern "C" __global__ void cover(i64 first_row, i64 last_row, i64 target, i64 budget, int* status,
                                 int* queue,
                                 // the counts
                                 int n, int largest, i64 cells, const i64* offsets,
                                 const int* heads, const int* reverse, const i64* branches,
                                 const i64* products, int order, const i64* roots,
                                 const i64* vertices, const int* copies,
                                 // the replicas
                                 u32* rng, i64* steps, i64 multiplier, int shift, i64* vertex,
                                 int* first, int* next, int* parent, int* copy, int* tail_path,
                                 int* head_path, i64* size, i64* made, i64* taken,
                                 // a hash table for each thread
                                 i64 own_multiplier, int own_shift, int* buckets) {
  Attempt attempt = {{n, largest, cells, offsets, heads, reverse, branches, products}};
  i64 row = 0, trees = 0, attempts = 0, work_left = 0;
  for (Task task; (task = team::commonest(attempt.task, RETIRED)) != RETIRED;) {
    if (attempt.task != task) continue;
    GrowingTree& tree = attempt.tree;
    if (task == TAKE_ROW) {
      row = first_row + atomicAdd(queue, 1);
      attempt.task = row < last_row ? START : RETIRED;
      if (row >= last_row) continue;
      tree = {Occupancy<int>::of_row(row, n, multiplier, shift, vertex, first, next),
              parent + row * n, copy + row * n, nullptr, int(size[row])};
      trees = steps[row], attempts = made[row], work_left = budget;
      if (trees < target) tree.remove_all(), size[row] = 0;
      tree.multiplier = own_multiplier, tree.shift = own_shift, tree.size = 0;
      tree.first = buckets + (thread_number() << (64 - own_shift));
      attempt.arc_to = tail_path + row * n, attempt.branch_size = head_path + row * n;
      attempt.random = Random::load(rng + row * 4);
    } else if (task == START) {
      attempts += tree.size > 0, work_left -= tree.size;
      if (tree.size == n) trees++, taken[row] = attempts, attempts = 0, size[row] = n;
      if (trees < target && work_left > 0) {
        int root = int(first_above(roots, 0, order - 1, attempt.random.fraction()));
        attempt.start(root, vertices[root]);
      } else {
        attempt.random.save(rng + row * 4);
        steps[row] = trees, made[row] = attempts, status[row] = FINISHED, attempt.task = TAKE_ROW;
      }
    } else if (task == OPEN_SLOT) {
      attempt.open_slot();
    } else if (task == FIND_SHARE) {
      attempt.find_share();
    } else if (task == FIND_ARC) {
      attempt.find_arc();
    } else {
      attempt.add_child(vertices, copies);
    }
    if (tree.size == n && attempt.task != TAKE_ROW && attempt.task != RETIRED) attempt.task = START;
  }
}
