"""Default trees of a lattice, grown by doubling, against long runs from a line and from a box.

python -m benchmarks.doubling [--kernel batched] z2:1000:20000 ...    (lattice, n and trees)

The long runs have twice the burn-in of those starts, and then a draw every six sweeps. A cell is
a difference of means in standard deviations of one tree, and then the ratio of standard deviations.
"""

import argparse
from functools import partial

import numpy as np

import gpusubtree as gs
from benchmarks.calibrate import starts

OBSERVABLES = ("width", "height", "distance", "diameter", "gyration2", "leaves", "perimeter")
CHAINS, THIN = 16, 6


def thin_start(lattice: gs.Graph, n: int) -> str:
    """A line, or a strip where the lattice is too short for one."""
    return starts("regraft", lattice, n)["line"]


def compare(spec: str, n: int, trees: int, kernel: str) -> None:
    own = gs.sample_observables(spec, gs.models.Uniform(n, kernel=kernel), replicas=trees, seed=1)
    chain = partial(gs.models.Uniform, n, kernel=own.run.kernel)
    steps = 2 * chain().stepper(own.graph).usual_steps
    options = {"replicas": CHAINS, "draws": trees // CHAINS}
    runs = [
        gs.sample_observables(
            spec, chain(steps=steps, thin=THIN, start=start), seed=seed, **options
        )
        for seed, start in enumerate((thin_start(own.graph, n), "rectangle"), 2)
    ]
    cells = []
    for name in OBSERVABLES:
        long = np.concatenate([run[name] for run in runs])
        chain_means = long.reshape(2 * CHAINS, -1).mean(axis=1)
        error = np.sqrt(own[name].var() / trees + chain_means.var(ddof=1) / (2 * CHAINS))
        bias, error = np.array([own[name].mean() - long.mean(), error]) / long.std()
        cells.append(f"{name} {bias:+.3f} +- {error:.3f}, {own[name].std() / long.std():.3f}")
    print(f"{spec}, n = {n:,}, {trees:,} trees: {'; '.join(cells)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", metavar="LATTICE:N:TREES")
    parser.add_argument("--kernel", default="auto")
    options = parser.parse_args()
    for case in options.cases:
        spec, *numbers = case.rsplit(":", 2)
        compare(spec, *map(int, numbers), options.kernel)
