/* Corner DLA on a square, one step at a time: the baseline for the walk that jumps.
 *
 *     plain_dla SIDE N SEED    prints the tree's width and its mean depth
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { FREE, TREE, WALL };

static uint64_t state;

static uint64_t next_bits(void) { /* SplitMix64 */
  uint64_t bits = state += 0x9E3779B97F4A7C15u;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9u;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBu;
  return bits ^ bits >> 31;
}

/* Returns the site that the walk hits, and leaves *here at the one before it. */
static long walk(const char *kind, const long steps[4], long *here) {
  for (long site = *here;;) {
    uint64_t bits = next_bits();
    for (int left = 32; left > 0; left--, bits >>= 2) {
      long next = site + steps[bits & 3];
      if (__builtin_expect(kind[next] == FREE, 1)) {
        site = next;
      } else if (kind[next] == TREE) {
        *here = site;
        return next;
      }
    }
  }
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  const long side = atol(argv[1]), n = atol(argv[2]), row = side + 2;
  const long steps[4] = {1, -1, row, -row};
  state = strtoull(argv[3], NULL, 10);
  char *kind = calloc(row * row, 1);
  int *depth = calloc(row * row, sizeof *depth);
  for (long i = 0; i < row; i++) {
    kind[i] = kind[row * (row - 1) + i] = kind[row * i] = kind[row * i + row - 1] = WALL;
  }
  kind[row + 1] = TREE;
  long width = 1, depths = 0;
  for (long size = 1; size < n;) {
    long here = next_bits() % (row * row);
    if (kind[here] != FREE) continue;
    long hit = walk(kind, steps, &here);
    kind[here] = TREE;
    depths += depth[here] = depth[hit] + 1;
    if (here / row > width) width = here / row;
    size++;
  }
  printf("%ld %f\n", width, (double)depths / n);
  return 0;
}
