"""The crossover exponent of lattice trees that adsorb on a line of Z^2.

Near the transition at the weight c, the mean visits are n^phi F((wall - c) n^phi). Each fit
takes a cubic for log F. Errors are by the jackknife over independent sets of scans.
"""

import argparse
import math
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import gpusubtree as gs

WALLS = np.linspace(0.7, 0.95, 6)
CORRECTIONS = {"None": None, "1 / n": 1.0, "1 / sqrt(n)": 0.5}


def transition(sizes: np.ndarray, visits: np.ndarray, correction: float | None) -> np.ndarray:
    """The weight at the transition and the exponent, from mean visits by size and by weight."""
    n, wall = (grid.ravel() for grid in np.meshgrid(sizes, WALLS, indexing="ij"))

    def misses(guess: np.ndarray) -> np.ndarray:
        critical, exponent = guess
        scaled, logs = (wall - critical) * n**exponent, np.log(visits.ravel() / n**exponent)
        columns = [scaled**power for power in range(4)]
        columns += [n**-correction, scaled * n**-correction] if correction else []
        design = np.column_stack(columns)
        return logs - design @ np.linalg.lstsq(design, logs)[0]

    return least_squares(misses, [WALLS.mean(), 0.5]).x


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[25, 50, 100, 200, 400])
    parser.add_argument("--sets", type=int, default=8)
    parser.add_argument("--population-size", type=int, default=128)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--folder", type=Path, default=Path("adsorption"), help="to resume from")
    options = parser.parse_args()

    def visits(n: int, seed: int) -> np.ndarray:
        run = {"seed": seed * 10**6 + n, "out": options.folder / f"{n}-{seed}.npz"}
        run |= {"populations": 4, "population_size": options.population_size}
        found = gs.scan("z2", gs.models.Gibbs(n), "wall", WALLS, threads=options.threads, **run)
        return found.estimates["visits"]

    sizes, sets = np.array(options.sizes, float), options.sets
    means = np.array([[visits(n, seed) for n in options.sizes] for seed in range(sets)])
    print("| Correction | Sizes | Weight at the transition | Crossover exponent |")
    for name, correction in CORRECTIONS.items():
        for first in range(len(sizes) - 3):
            own, used = means[:, first:], sizes[first:]
            found = transition(used, own.mean(axis=0), correction)
            others = [
                transition(used, np.delete(own, k, 0).mean(0), correction) for k in range(sets)
            ]
            errors = np.std(others, axis=0) * math.sqrt(sets - 1)
            cells = " | ".join(
                f"{x:.3f} ± {error:.3f}" for x, error in zip(found, errors, strict=True)
            )
            print(f"| {name} | {used[0]:.0f} to {used[-1]:.0f} | {cells} |")


if __name__ == "__main__":
    main()
