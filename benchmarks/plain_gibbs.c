// A plain sampler of weighted lattice trees, as a baseline: cut, turn, paste, and one Metropolis
// test. Usage: plain_gibbs DIMENSION N CONTACT RECORDS SEED. A record follows each 20 n attempts,
// and is a line of the leaves, the contacts and the squared radius of gyration.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 1 << 16, HELD = 1 << 7 };
typedef struct {
  int x[3];
} Point;

static int dimension, n, bits;
static double contact;
static uint64_t state;
static uint8_t* cells;  // of a wide torus: HELD, and a bit for each direction with a tree edge
static int* slot_of;
static Point points[MOST], moved[MOST];
static int branch[MOST], entered[MOST];
static uint8_t edges[MOST];

static uint32_t word(void) { return (state = state * 6364136223846793005u + 1) >> 32; }
static int below(int bound) { return (uint64_t)word() * bound >> 32; }

static int cell(Point p) {
  int index = 0;
  for (int axis = 0; axis < dimension; axis++)
    index = index << bits | (p.x[axis] & ((1 << bits) - 1));
  return index;
}

static Point beside(Point p, int direction) {
  p.x[direction >> 1] += direction & 1 ? -1 : 1;
  return p;
}

static int neighbours(Point p) {
  int count = 0;
  for (int way = 0; way < 2 * dimension; way++) count += cells[cell(beside(p, way))] >> 7;
  return count;
}

// The side of a vertex, once its edge in one direction is cut. It is 0 if that passes the limit.
static int list_branch(int top, int stem, int limit) {
  int size = 1;
  branch[0] = top, entered[0] = stem;
  for (int i = 0; i < size; i++) {
    edges[i] = cells[cell(points[branch[i]])] & ~HELD & ~(i ? 0 : 1 << stem);
    for (int way = 0; way < 2 * dimension; way++)
      if (edges[i] >> way & 1 && way != entered[i])
        branch[size] = slot_of[cell(beside(points[branch[i]], way))], entered[size++] = way ^ 1;
    if (size > limit) return 0;
  }
  return size;
}

static void attempt(void) {
  int top = below(n), stem = below(2 * dimension), limit = n / 2 >> below(1 + (int)log2(n / 2));
  int anchor = below(n), way = below(2 * dimension), turned[6], axes[3] = {0, 1, 2};
  if (!(cells[cell(points[top])] >> stem & 1)) return;
  int size = list_branch(top, stem, limit), gain = 0, placed = 0;
  if (!size) return;
  for (int axis = 0; axis < dimension; axis++) {
    int pick = axis + below(dimension - axis), image = axes[pick];
    axes[pick] = axes[axis];
    turned[2 * axis] = 2 * image + below(2), turned[2 * axis + 1] = turned[2 * axis] ^ 1;
  }
  for (int i = 0; i < size; i++) cells[cell(points[branch[i]])] = 0;
  Point site = beside(points[anchor], way);
  for (; cells[cell(points[anchor])] && placed < size; placed++) {
    moved[placed] = site;
    for (int axis = 0; axis < dimension; axis++)
      moved[placed].x[turned[2 * axis] >> 1] +=
          (points[branch[placed]].x[axis] - points[top].x[axis]) * (turned[2 * axis] & 1 ? -1 : 1);
    if (cells[cell(moved[placed])]) break;
  }
  for (int i = 0; placed == size && i < size; i++)
    gain += neighbours(moved[i]) - neighbours(points[branch[i]]);
  if (placed < size || word() * 0x1p-32 >= exp(contact * gain)) {
    for (int i = 0; i < size; i++) cells[cell(points[branch[i]])] = HELD | edges[i];
    cells[cell(points[top])] |= 1 << stem;
    return;
  }
  cells[cell(beside(points[top], stem))] &= ~(1 << (stem ^ 1));
  for (int i = 0; i < size; i++) {
    int at = cell(points[branch[i]] = moved[i]);
    cells[at] = HELD, slot_of[at] = branch[i];
    for (int old = 0; old < 2 * dimension; old++) cells[at] |= (edges[i] >> old & 1) << turned[old];
  }
  cells[cell(site)] |= 1 << (way ^ 1), cells[cell(points[anchor])] |= 1 << way;
}

static void record(void) {
  int leaves = 0, arcs = 0;
  double gyration = 0;
  for (int i = 0; i < n; i++)
    leaves += __builtin_popcount(cells[cell(points[i])]) == 2, arcs += neighbours(points[i]);
  for (int axis = 0; axis < dimension; axis++) {
    double sum = 0, squares = 0;
    for (int i = 0; i < n; i++) {
      double x = points[i].x[axis] - points[0].x[axis];
      sum += x, squares += x * x;
    }
    gyration += squares / n - sum * sum / n / n;
  }
  printf("%d %d %.3f\n", leaves, arcs / 2 - (n - 1), gyration);
}

int main(int count, char** arguments) {
  if (count != 6) return fputs("Give DIMENSION N CONTACT RECORDS SEED.\n", stderr), 2;
  dimension = atoi(arguments[1]), n = atoi(arguments[2]), contact = atof(arguments[3]);
  state = atoll(arguments[5]), bits = dimension == 2 ? 9 : 7;
  cells = calloc(1 << bits * dimension, 1), slot_of = calloc(1 << bits * dimension, sizeof(int));
  int row = (int)sqrt(n);
  for (int i = 0; i < n; i++) {  // a comb
    int at = cell(points[i] = (Point){{i % row, i / row, 0}}), back = i < row ? 1 : 3;
    cells[at] = HELD | (i ? 1 << back : 0), slot_of[at] = i;
    if (i) cells[cell(beside(points[i], back))] |= 1 << (back ^ 1);
  }
  for (int records = atoi(arguments[4]); records--; record())
    for (int k = 0; k < 20 * n; k++) attempt();
}
