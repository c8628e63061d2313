"""How many rounds a spanning tree of a torus needs, if each pops every cycle that is there.

A cycle's round is one more than the last in which any of its vertices was popped, in whatever order
cycles go. So one run of Wilson's algorithm finds them all.
"""

import numba
import numpy as np


@numba.njit
def rounds_and_cycles(side: int, rng: np.random.Generator) -> tuple[int, int]:
    in_tree, order, cycles = -1, side * side, 0
    place, last_round, path = np.zeros((3, order), np.int64)  # a place on the path counts from 1
    place[0] = in_tree
    for here in range(order):
        length = 0
        while place[here] != in_tree:
            if place[here]:
                cycle = path[place[here] - 1 : length]
                last_round[cycle] = last_round[cycle].max() + 1
                place[cycle], length, cycles = 0, length - len(cycle), cycles + 1
            path[length], place[here], length = here, length + 1, length + 1
            x, y, way = here // side, here % side, int(4 * rng.random())
            here = (x + (way == 0) - (way == 1)) % side * side + (
                y + (way == 2) - (way == 3)
            ) % side
        place[path[:length]] = in_tree
    return last_round.max(), cycles


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    for side in (100, 300, 1000):
        rounds, cycles = np.array([rounds_and_cycles(side, rng) for _ in range(40)]).T
        error = rounds.std(ddof=1) / len(rounds) ** 0.5
        each = cycles.sum() / rounds.sum()
        print(f"torus:{side}: {rounds.mean():.0f} +- {error:.0f} rounds, of {each:.0f} cycles each")
