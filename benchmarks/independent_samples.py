"""Independent samples per second on one core, on Z^2: our kernels against the paper's in C.

The contenders take turns, a fresh chain each in every round, so that a machine's drift hits all
alike. A sample's cost is the autocorrelation time of the slowest observable: a program of C
reports the first five, and our kernels the diameter, the gyration and the degrees too.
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

OBSERVABLES = (
    *("width", "height", "distance", "leaves", "perimeter"),
    *("diameter", "gyration2", "degree 2", "degree 3", "degree 4"),
)
MOST_FOR_THE_BASELINE = 2000  # vertices; its samples cost like n^2.4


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
        return Chain(np.loadtxt(io.StringIO(printed)).T[:, np.newaxis], seconds)

    return run


def built_baseline(folder: str, *flags: str) -> str:
    source, built = Path(__file__).with_name("paper_kernel.c"), f"{folder}/kernel{len(flags)}"
    compiler = os.environ.get("CC", "cc")
    subprocess.run([compiler, "-O3", "-march=native", *flags, source, "-o", built], check=True)
    return built


def seconds_per_record(chains: list[Chain]) -> float:
    return sum(chain.seconds for chain in chains) / sum(chain.trace[0].size for chain in chains)


def report(name: str, chains: list[Chain]) -> float:
    """Print a contender's line, and return its independent samples per second."""
    traces = np.concatenate([c.trace[..., c.trace.shape[2] // 4 :] for c in chains], axis=1)
    by_name = dict(zip(OBSERVABLES, traces, strict=False))  # a program prints only the first few
    by_name["width"] = np.concatenate([by_name["width"], by_name.pop("height")])
    (tau, error), slowest = max((correlation(trace), name) for name, trace in by_name.items())
    rate = 1 / (tau * seconds_per_record(chains))
    print(
        f"{name:<14} {rate:9.4g} samples/s (+-{error:.0%}), {tau:.3g} records each, for {slowest}; "
        f"mean width {by_name['width'].mean():.1f}, distance {by_name['distance'].mean():.1f}"
    )
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--no-baseline", action="store_true", help="it takes most of the time")
    parser.add_argument(
        "--rival",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "COMMAND"),
        help="another program, whose lines are the first 3 to 5 observables; {seed} is filled in",
    )
    options = parser.parse_args()
    n, gap = options.n, round(0.25 * options.n**2.4)
    contenders = {
        x: ours(n, x, 1, 200, replicas=max(2, 64_000 // n)) for x in ("regraft", "batched")
    }
    contenders |= {name: program(command) for name, command in options.rival}
    with tempfile.TemporaryDirectory() as folder:
        if n <= MOST_FOR_THE_BASELINE and not options.no_baseline:
            contenders["baseline"] = program(f"{built_baseline(folder)} {n} {gap} 400 {{seed}}")
            direct = built_baseline(folder, "-DDIRECT_LEAVES")
            contenders["direct-leaves"] = program(f"{direct} {n} {gap // 2} 400 {{seed}}")
            contenders["cycle-break"] = ours(n, "cycle-break", gap, 60, replicas=1)
        chains: dict[str, list[Chain]] = {name: [] for name in contenders}
        for seed in range(1, options.rounds + 1):
            for name, run in contenders.items():
                chains[name].append(run(seed))

    print(f"n = {n}; a record is one of our sweeps, or {gap:,} steps of the baseline")
    if "baseline" in chains:
        own, theirs = (gap / seconds_per_record(chains[k]) for k in ("cycle-break", "baseline"))
        print(f"cycle-break / baseline, in steps/s: {own:.3g} / {theirs:.3g} = {own / theirs:.2f}")
        del chains["cycle-break"]
    rates = {name: report(name, runs) for name, runs in chains.items()}
    for name in [name for name in rates if name != "regraft"]:
        print(f"regraft / {name}: {rates['regraft'] / rates[name]:.4g}")


if __name__ == "__main__":
    main()
