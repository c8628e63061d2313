"""Independent samples per second on one core, on Z^2: our kernels against the paper's in C.

The contenders take turns, a fresh chain each in every round, so that a machine's drift hits all
alike. A sample's cost is the autocorrelation time of width or distance, whichever is longer.
"""

import argparse
import io
import os
import resource
import shlex
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpusubtree as gs
from benchmarks.traces import correlation, record

OBSERVABLES = ("width", "height", "distance")


class Chain(NamedTuple):
    trace: np.ndarray  # (observables, replicas, records)
    seconds: float


def ours(n: int, kernel: str, gap: int, records: int, replicas: int) -> Callable[[int], Chain]:
    def run(seed: int) -> Chain:
        model = gs.models.Uniform(n, kernel=kernel)
        ensemble = gs.Ensemble("z2", model, replicas=replicas, seed=seed, device="cpu", threads=1)
        ensemble.advance(1)  # compile
        return Chain(*record(ensemble, gap, records, OBSERVABLES))

    return run


def program(command: str) -> Callable[[int], Chain]:
    def run(seed: int) -> Chain:
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        arguments = shlex.split(command.format(seed=seed))
        printed = subprocess.run(arguments, check=True, capture_output=True, text=True).stdout
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        return Chain(np.loadtxt(io.StringIO(printed))[:, :3].T[:, np.newaxis], seconds)

    return run


def seconds_per_record(chains: list[Chain]) -> float:
    return sum(chain.seconds for chain in chains) / sum(chain.trace[0].size for chain in chains)


def report(name: str, chains: list[Chain]) -> float:
    """Print a contender's line, and return its independent samples per second."""
    traces = np.concatenate([c.trace[..., c.trace.shape[2] // 4 :] for c in chains], axis=1)
    extents, distances = np.concatenate(traces[:2]), traces[2]
    tau, error = max(correlation(extents), correlation(distances))
    rate = 1 / (tau * seconds_per_record(chains))
    print(
        f"{name:<12} {rate:9.4g} samples/s (+-{error:.0%}), {tau:.3g} records each; "
        f"mean width {extents.mean():.1f}, distance {distances.mean():.1f}"
    )
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument(
        "--rival",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "COMMAND"),
        help="another program, which prints 'width height distance' lines; {seed} is filled in",
    )
    options = parser.parse_args()
    n, gap = options.n, round(0.25 * options.n**2.4)
    with tempfile.TemporaryDirectory() as folder:
        source, baseline = Path(__file__).with_name("paper_kernel.c"), f"{folder}/paper_kernel"
        compiler = os.environ.get("CC", "cc")
        subprocess.run([compiler, "-O3", "-march=native", source, "-o", baseline], check=True)
        contenders = {
            "baseline": program(f"{baseline} {n} {gap} 400 {{seed}}"),
            "cycle-break": ours(n, "cycle-break", gap, 60, replicas=1),
            "regraft": ours(n, "regraft", 1, 1000, replicas=8),
            **{name: program(command) for name, command in options.rival},
        }
        chains: dict[str, list[Chain]] = {name: [] for name in contenders}
        for seed in range(1, options.rounds + 1):
            for name, run in contenders.items():
                chains[name].append(run(seed))

    speeds = [gap / seconds_per_record(c) for c in (chains.pop("cycle-break"), chains["baseline"])]
    print(f"n = {n}; a record is one sweep of regraft, or {gap:,} steps of the baseline")
    rates = {name: report(name, runs) for name, runs in chains.items()}
    for name in [name for name in rates if name != "regraft"]:
        print(f"regraft / {name}: {rates['regraft'] / rates[name]:.4g}")
    print(f"cycle-break / baseline, in steps/s: {speeds[0]:.3g} / {speeds[1]:.3g}", end=" ")
    print(f"= {speeds[0] / speeds[1]:.2f}")


if __name__ == "__main__":
    main()
