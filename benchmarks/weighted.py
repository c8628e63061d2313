"""Default runs of `Gibbs` on one core, beside the cost of an independent sample from a C program.

Our cost is that of the pilot run and 1000 trees, scaled up from fewer. See docs/weighted.md.
"""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import gpusubtree as gs
from benchmarks.independent_samples import program
from benchmarks.traces import correlation
from gpusubtree.run.execution import ExecutionOptions
from gpusubtree.run.plan import streamed
from gpusubtree.run.request import Request

CASES = "2,200,0.2", "2,200,0.7", "2,1000,0.2", "2,1000,0.7", "3,200,0.35", "3,1000,0.35"
NAMES = "leaves", "contacts", "gyration2"


def ours(dimension: int, n: int, contact: float, replicas: int) -> tuple[float, str]:
    """The seconds for 1000 trees, and a few cells of the table."""
    model, started = gs.models.Gibbs(n, contact=contact), time.process_time()
    request = Request(f"z{dimension}", model, replicas, 1, 1, 0)
    run, verdict, batches = streamed(request, ExecutionOptions("cpu", 1, "auto", None), True)
    planned, parts = time.process_time(), [*batches]
    seconds = planned - started + (time.process_time() - planned) * 1000 / replicas
    columns = (np.concatenate([part[name] for part in parts]) for name in NAMES)
    means = "; ".join(f"{x.mean():.1f} ± {x.std(ddof=1) / len(x) ** 0.5:.1f}" for x in columns)
    return seconds, f"{run.steps}{'' if verdict.diagnostics.converged else '*'} | {means}"


def theirs(command: str) -> float:
    """The seconds for 1000 independent samples. The first fifth of the records is left out."""
    trace, seconds = program(command)(1)
    times = [correlation(series[:, series.shape[1] // 5 :]).records for series in trace[:3]]
    return 1000 * max(times) * seconds / trace.shape[2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES, metavar="DIMENSION,N,CONTACT")
    parser.add_argument("--replicas", type=int, default=100)
    parser.add_argument("--records", type=int, default=6000, help="of the baseline")
    parser.add_argument("--rival", help="a command with {dimension}, {n} and {contact}")
    options = parser.parse_args()
    gs.sample("z2", gs.models.Gibbs(9, contact=1), seed=1)  # compiles
    print(
        "| lattice | n | contact | sweeps (* not converged) | means | seconds | over the others' |"
    )
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("plain_gibbs.c"), f"{folder}/plain"
        compiler = os.environ.get("CC", "cc")
        subprocess.run([compiler, "-O3", "-march=native", source, "-o", built, "-lm"], check=True)
        baseline = f"{built} {{dimension}} {{n}} {{contact}} {options.records} 1"
        for case in options.cases:
            dimension, n, contact = case.split(",")
            seconds, cells = ours(int(dimension), int(n), float(contact), options.replicas)
            commands = filter(None, [options.records and baseline, options.rival])
            costs = [theirs(x.format(dimension=dimension, n=n, contact=contact)) for x in commands]
            ratios = "; ".join(f"{seconds / cost:.2f}" for cost in costs)
            print(
                f"| Z^{dimension} | {n} | {contact} | {cells} | {seconds:.1f} | {ratios} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
