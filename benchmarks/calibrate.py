"""Measure the burn-in that a kernel needs on a lattice, and check the default against longer runs.

Chains start from a line, a box and, for `ports`, its own random trees. They run four times the
default, and their second halves give equilibrium. The *bias* is the largest distance of an
observable's mean from there, in standard deviations of one tree. It is followed down to where noise
hides it, and extrapolated to 0.001 at the rate that it was then decaying, or at half the
autocorrelation time if that is slower.
"""

import argparse
import itertools
import math
import warnings

import numpy as np

import gpusubtree as gs
from benchmarks.traces import correlation, record, slow_observables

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


def starts(kernel: str, graph: gs.Graph, n: int) -> dict[str, str | None]:
    rows = 1 << (n // graph.bounds[0].stop).bit_length()  # 1, unless the line must be folded
    fits = n % rows == 0 and rows <= graph.bounds[1].stop
    named = {"line": f"rectangle:{n // rows}x{rows}"} if fits else {}
    return named | {"box": "rectangle"} | ({"random": None} if kernel == "ports" else {})


def calibrate(kernel: str, case: str, n: int, chains: int, threads: int | None) -> str:
    spec, _, root = case.partition("@")
    graph, needed, errors, traces = gs.graph(spec), [], [], {}
    schedule = gs.models.Uniform(n, kernel=kernel).stepper(graph).schedule
    if schedule.is_watched:
        return f"| {kernel} | {case} | {n:,} | a pilot run decides |"
    default = schedule.calibration
    gap = max(1, default.steps // RECORDS_PER_BURN_IN)
    records, names = default.steps // gap, slow_observables(graph)
    for seed, (name, start) in enumerate(starts(kernel, graph, n).items()):
        model = gs.models.Uniform(n, root or None, kernel, start=start)
        ensemble = gs.Ensemble(graph, model, replicas=chains, seed=seed, threads=threads)
        traces[name] = record(ensemble, gap, LENGTH * records, names)[0]
    late = np.concatenate([*traces.values()], axis=1)[:, :, LENGTH * records // 2 :]
    # A width that nearly always fills its torus has no standard deviation to measure by, and nor
    # has the count of a rare degree.
    is_count = [x.startswith(("width", "degree")) for x in names]
    varies = [not x or own.std() > 0.5 for x, own in zip(is_count, late, strict=True)]
    late, traces = late[varies], {name: trace[varies] for name, trace in traces.items()}
    mean, spread = late.mean(axis=(1, 2))[:, None], late.std(axis=(1, 2))[:, None]
    tau, noise = max(correlation(trace).records for trace in late), 1 / math.sqrt(chains)
    for name, trace in traces.items():
        bias = (np.abs(trace.mean(axis=1) - mean) / np.maximum(spread, 1e-9)).max(axis=0)
        needed.append(f"{name} {gap * records_needed(bias[: 2 * records], 5 * noise, tau):,.0f}")
        errors.append(f"{bias[records - 1] / noise:.1f}")
    counts = [f"{count:,.0f}" for count in (n, chains, default.steps, gap * tau, default.thin)]
    return f"| {' | '.join([kernel, case, *counts, ', '.join(needed), ', '.join(errors)])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernels", nargs="+", default=["regraft"])
    parser.add_argument("--graphs", nargs="+", default=["z2", "z3", "z4"], help="SPEC or SPEC@ROOT")
    parser.add_argument("--sizes", nargs="+", type=int, default=[10, 100, 1000, 10_000, 100_000])
    parser.add_argument("--chains", type=int, help="by default 400, and fewer past n = 1000")
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "The leaf kernel")
    print("| kernel | graph | n | chains | steps | tau | thin | needed | standard errors off |")
    for kernel, case, n in itertools.product(options.kernels, options.graphs, options.sizes):
        chains = options.chains or max(4, min(400, 400_000 // n))
        print(calibrate(kernel, case, n, chains, options.threads), flush=True)


if __name__ == "__main__":
    main()
