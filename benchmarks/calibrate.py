"""Measure the burn-in that a kernel needs on Z^d, beside the default.

Chains start from a line and from a rectangle. The *bias* is the largest distance of an
observable's mean from equilibrium, in standard deviations of one tree. A start has *settled* when
its bias stays under 1/3, and *decay* is the time that the bias takes to shrink e-fold at that
point, or half the autocorrelation time if that is longer. Six more decays leave under 0.001.
"""

import argparse
import math
import warnings

import numpy as np

import gpusubtree as gs
from benchmarks.traces import correlation, record

OBSERVABLES = ("width", "leaves", "distance", "diameter", "gyration2", "perimeter")
RECORDS_PER_BURN_IN = 60


def last_time_above(bias: np.ndarray, level: float) -> float:
    """In records, interpolated. `bias[i]` is taken after record i + 1."""
    above = np.flatnonzero(bias > level)
    if len(above) == 0:
        return 1.0
    if (last := above[-1]) + 1 == len(bias):
        return math.inf
    return last + 1 + math.log(bias[last] / level) / math.log(bias[last] / bias[last + 1])


def calibrate(kernel: str, dimension: int, n: int, chains: int, threads: int | None) -> str:
    graph = gs.graph(f"z{dimension}")
    default = gs.models.Uniform(n, kernel=kernel).sampler(graph).calibration
    gap = max(1, default.steps // RECORDS_PER_BURN_IN)
    records = default.steps // gap
    traces = []
    for seed, start in enumerate(["line", "rectangle"]):
        model = gs.models.Uniform(n, kernel=kernel, start=start)
        ensemble = gs.Ensemble(graph, model, replicas=chains, seed=seed, threads=threads)
        traces.append(record(ensemble, gap, 2 * records, OBSERVABLES)[0])
    late = np.concatenate(traces, axis=1)[:, :, records:]
    mean, spread = late.mean(axis=(1, 2))[:, None], late.std(axis=(1, 2))[:, None]
    biases = [(np.abs(trace.mean(axis=1) - mean) / spread).max(axis=0) for trace in traces]
    settled = [last_time_above(bias, 1 / 3) for bias in biases]
    decays = [(last_time_above(b, 1 / 3) - last_time_above(b, 1)) / math.log(3) for b in biases]
    tau = max(correlation(trace).records for trace in late)
    decay = max(*decays, tau / 2)
    measured = [gap * records for records in (*settled, decay, max(settled) + 6 * decay, tau)]
    cells = [dimension, n, *measured[:4], default.steps, measured[4], default.thin]
    return f"| {kernel} | {' | '.join(f'{cell:,.0f}' for cell in cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernels", nargs="+", default=["regraft"])
    parser.add_argument("--dimensions", nargs="+", type=int, default=[2, 3, 4])
    parser.add_argument("--sizes", nargs="+", type=int, default=[10, 100, 1000])
    parser.add_argument("--chains", type=int, default=400, help="noise passes 1/3 with under 200")
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "The leaf kernel")
    print("| kernel | d | n | from line | from rectangle | decay | needed | steps | tau | thin |")
    for kernel in options.kernels:
        for dimension in options.dimensions:
            for n in options.sizes:
                print(calibrate(kernel, dimension, n, options.chains, options.threads), flush=True)


if __name__ == "__main__":
    main()
