"""The crossover exponent of lattice trees that adsorb on a line of Z^2.

At the transition the mean number of visits grows as n^phi, so a right fit finds one exponent
among small sizes and among large. Errors are by the jackknife over independent sets of scans.
"""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import gpusubtree as gs

WALLS = np.linspace(0.7, 0.95, 6)
FORMS = {"power": None, "with 1 / n": 1.0, "with 1 / sqrt(n)": 0.5}


def exponent(sizes: np.ndarray, log_visits: np.ndarray, correction: float | None) -> float:
    columns = [np.log(sizes), np.ones(len(sizes))] + ([sizes**-correction] if correction else [])
    return float(np.linalg.lstsq(np.column_stack(columns), log_visits)[0][0])


def transition(sizes: np.ndarray, visits: np.ndarray, correction: float | None) -> np.ndarray:
    """The weight at which all sizes but the last and all but the first agree; their exponent."""
    curves = np.polyfit(WALLS, np.log(visits).T, 3)

    def fitted(part: slice) -> Callable[[float], float]:
        return lambda wall: exponent(sizes[part], np.polyval(curves, wall)[part], correction)

    small, large = fitted(slice(-1)), fitted(slice(1, None))
    try:
        wall = brentq(lambda x: large(x) - small(x), WALLS[0], WALLS[-1])
    except ValueError:
        return np.full(2, np.nan)
    return np.array([wall, large(wall)])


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
    print("| Fit | Sizes | Weight at the transition | Crossover exponent |")
    for name, correction in FORMS.items():
        for first in range(len(sizes) - (3 if correction else 2)):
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
