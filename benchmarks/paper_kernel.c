// The baseline: the paper's kernel C on Z^2 in plain C, on one core, written to be quick.
//
// usage: paper_kernel N STEPS_PER_RECORD RECORDS SEED
// Prints "width height distance leaves perimeter" for each record, and then the seconds spent
// stepping on stderr.
//
// Like the paper's program it keeps a dense torus, far wider than the tree, with each site's
// direction to its parent. With -DDIRECT_LEAVES it draws the leaf itself, and not an arc to it: the
// law is the same, and leaves move four times as often.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { SIDE = 1024, SITES = SIDE * SIDE, MAX_N = 10000 };
enum { EAST, WEST, NORTH, SOUTH, ROOT, EMPTY };  // direction ^ 1 is the way back

static struct {
  uint8_t to_parent, degree;
  uint16_t slot;
} grid[SITES];
static int n, site_of[MAX_N], trail[2][MAX_N];
static int64_t last_visit[MAX_N], now;
static uint64_t random_state;

static inline uint64_t random_bits(void) {  // SplitMix64
  uint64_t z = random_state += 0x9E3779B97F4A7C15u;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
  z = (z ^ z >> 27) * 0x94D049BB133111EBu;
  return z ^ z >> 31;
}

static inline int scaled(uint32_t word, int bound) { return (uint64_t)word * bound >> 32; }

static inline int beside(int site, int direction) {
  static const int offset[] = {1, -1, SIDE, -SIDE};
  return (site + offset[direction]) & (SITES - 1);
}

static inline int is_edge(int tail, int direction, int head) {
  return (grid[tail].to_parent == direction) | (grid[head].to_parent == (direction ^ 1));
}

static inline void add_leaf(int slot, int parent, int direction) {
  int site = site_of[slot] = beside(parent, direction);
  grid[site].to_parent = direction ^ 1;
  grid[site].degree = 1;
  grid[site].slot = slot;
  grid[parent].degree++;
}

static inline void trade_leaf(int tail, int direction, uint32_t word) {
#ifdef DIRECT_LEAVES
  int leaf = site_of[scaled(word, n)], way = grid[leaf].to_parent;
  if (grid[leaf].degree != 1 || leaf == tail) return;
  if (way == ROOT)
    for (way = EAST; !is_edge(leaf, way, beside(leaf, way));) way++;
  int holder = beside(leaf, way);
#else
  int holder = site_of[scaled(word, n)], leaf = beside(holder, word & 3);
  if (grid[leaf].degree != 1 || leaf == tail || !is_edge(holder, word & 3, leaf)) return;
#endif
  if (grid[leaf].to_parent == ROOT) grid[holder].to_parent = ROOT;
  grid[holder].degree--;
  grid[leaf].to_parent = EMPTY;
  grid[leaf].degree = 0;
  add_leaf(grid[leaf].slot, tail, direction);
}

// Climbs one step; returns whether the other climber has been there, and if so cuts its trail.
static inline int climb(int side, int* site, int* height, int* other_height) {
  if (grid[*site].to_parent == ROOT) return 0;
  trail[side][++*height] = *site = beside(*site, grid[*site].to_parent);
  int64_t* visit = &last_visit[grid[*site].slot];
  if (*visit >= now) {
    *other_height = *visit - now;
    return 1;
  }
  *visit = now + *height;
  return 0;
}

static inline void break_cycle(int tail, int direction, int head, uint32_t word) {
  int a = trail[0][0] = tail, b = trail[1][0] = head, up_a = 0, up_b = 0;
  last_visit[grid[tail].slot] = last_visit[grid[head].slot] = now += n;
  while (!climb(0, &a, &up_a, &up_b) && !climb(1, &b, &up_b, &up_a)) {
  }
  int cut = scaled(word, up_a + up_b + 1);
  if (cut == up_a + up_b) return;  // the new edge itself
  int side = cut >= up_a, *path = trail[side];
  cut -= side * up_a;
  grid[tail].degree++, grid[head].degree++;
  grid[path[cut]].degree--, grid[path[cut + 1]].degree--;
  for (int i = cut; i > 0; i--) grid[path[i]].to_parent = grid[path[i - 1]].to_parent ^ 1;
  grid[path[0]].to_parent = direction ^ side;
}

static inline void step(void) {
  uint64_t bits = random_bits();
  int tail = site_of[scaled(bits, n)], direction = bits & 3, head = beside(tail, direction);
  if (grid[head].to_parent == EMPTY)
    trade_leaf(tail, direction, bits >> 32);
  else if (!is_edge(tail, direction, head))
    break_cycle(tail, direction, head, bits >> 32);
}

typedef struct {
  int left, right, bottom, top, leaves, perimeter;
  double distances;
} Shape;

static int survey(int site, int x, int y, Shape* shape) {  // returns the size of the branch
  if (x < shape->left) shape->left = x;
  if (x > shape->right) shape->right = x;
  if (y < shape->bottom) shape->bottom = y;
  if (y > shape->top) shape->top = y;
  int size = 1;
  shape->leaves += grid[site].degree == 1;
  for (int d = EAST; d <= SOUTH; d++) shape->perimeter += grid[beside(site, d)].to_parent == EMPTY;
  for (int d = EAST; d <= SOUTH; d++)
    if (grid[beside(site, d)].to_parent == (d ^ 1))
      size += survey(beside(site, d), x + (d == EAST) - (d == WEST),
                     y + (d == NORTH) - (d == SOUTH), shape);
  shape->distances += 2.0 * size * (n - size);
  return size;
}

static void print_record(void) {
  int root = site_of[0];
  while (grid[root].to_parent != ROOT) root = beside(root, grid[root].to_parent);
  Shape shape = {0};
  if (survey(root, 0, 0, &shape) != n) abort();
  printf("%d %d %.4f %d %d\n", shape.right - shape.left + 1, shape.top - shape.bottom + 1,
         shape.distances / n / n, shape.leaves, shape.perimeter);
}

int main(int argc, char** argv) {
  if (argc != 5 || (n = atoi(argv[1])) < 2 || n > MAX_N) {
    fprintf(stderr, "usage: paper_kernel N STEPS_PER_RECORD RECORDS SEED, with N <= %d\n", MAX_N);
    return 2;
  }
  long steps = atol(argv[2]), records = atol(argv[3]);
  random_state = strtoull(argv[4], NULL, 10) << 48;

  int width = 1;  // start from the paper's rectangle tree
  while (width * width < n) width++;
  for (int site = 1; site < SITES; site++) grid[site].to_parent = EMPTY;
  grid[0].to_parent = ROOT;
  for (int slot = 1; slot < n; slot++)
    add_leaf(slot, site_of[slot < width ? slot - 1 : slot - width], slot < width ? EAST : NORTH);

  clock_t stepping = 0;
  while (records--) {
    clock_t started = clock();
    for (long i = 0; i < steps; i++) step();
    stepping += clock() - started;
    print_record();
  }
  fprintf(stderr, "%.4f\n", (double)stepping / CLOCKS_PER_SEC);
}
