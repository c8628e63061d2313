"""Measure the burn-in that a kernel needs on Z^d, and check the default against longer runs.

Chains start from a line and from a box, and run four times the default; their second halves give
equilibrium. The *bias* is the largest distance of an observable's mean from there, in standard
deviations of one tree. It is followed down to where noise hides it, and extrapolated to 0.001 at
the rate that it was then decaying, or at half the autocorrelation time if that is slower.
"""

import argparse
import math
import warnings

import numpy as np

import gpusubtree as gs
from benchmarks.traces import correlation, record

OBSERVABLES = ("width", "leaves", "distance", "diameter", "gyration2", "perimeter")
RECORDS_PER_BURN_IN = 50
LENGTH = 4  # in default burn-ins
GOAL = 0.001


def last_time_above(bias: np.ndarray, level: float) -> float:
    """In records, interpolated. `bias[i]` is taken after record i + 1."""
    above = np.flatnonzero(bias > level)
    if len(above) == 0:
        return 1.0
    if (last := above[-1]) + 1 == len(bias):
        return math.inf
    return last + 1 + math.log(bias[last] / level) / math.log(bias[last] / bias[last + 1])


def records_needed(bias: np.ndarray, floor: float, tau: float) -> float:
    settled = last_time_above(bias, floor)
    decay = (settled - last_time_above(bias, 3 * floor)) / math.log(3)
    return settled + max(decay, tau / 2) * math.log(floor / GOAL)


def calibrate(kernel: str, dimension: int, n: int, chains: int, threads: int | None) -> str:
    graph = gs.graph(f"z{dimension}")
    default = gs.models.Uniform(n, kernel=kernel).sampler(graph).calibration
    gap = max(1, default.steps // RECORDS_PER_BURN_IN)
    records = default.steps // gap
    traces = []
    rows = 1 << (n // graph.bounds[0].stop).bit_length()  # 1, unless the line must be folded
    for seed, start in enumerate([f"rectangle:{n // rows}x{rows}", "rectangle"]):
        model = gs.models.Uniform(n, kernel=kernel, start=start)
        ensemble = gs.Ensemble(graph, model, replicas=chains, seed=seed, threads=threads)
        traces.append(record(ensemble, gap, LENGTH * records, OBSERVABLES)[0])
    late = np.concatenate(traces, axis=1)[:, :, LENGTH * records // 2 :]
    mean, spread = late.mean(axis=(1, 2))[:, None], late.std(axis=(1, 2))[:, None]
    biases = [(np.abs(trace.mean(axis=1) - mean) / spread).max(axis=0) for trace in traces]
    tau, noise = max(correlation(trace).records for trace in late), 1 / math.sqrt(chains)
    needed = [gap * records_needed(bias[: 2 * records], 5 * noise, tau) for bias in biases]
    counts = [dimension, n, chains, *needed, default.steps, gap * tau, default.thin]
    errors = [f"{bias[records - 1] / noise:.1f}" for bias in biases]
    return f"| {' | '.join([kernel, *(f'{count:,.0f}' for count in counts), *errors])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernels", nargs="+", default=["regraft"])
    parser.add_argument("--dimensions", nargs="+", type=int, default=[2, 3, 4])
    parser.add_argument("--sizes", nargs="+", type=int, default=[10, 100, 1000, 10_000, 100_000])
    parser.add_argument("--chains", type=int, help="by default 400, and fewer past n = 1000")
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "The leaf kernel")
    print(
        "| kernel | d | n | chains | needed from a line | from a box | steps | tau | thin "
        "| standard errors off at steps, from a line | from a box |"
    )
    for kernel in options.kernels:
        for dimension in options.dimensions:
            for n in options.sizes:
                chains = options.chains or max(4, min(400, 400_000 // n))
                print(calibrate(kernel, dimension, n, chains, options.threads), flush=True)


if __name__ == "__main__":
    main()
