"""What the check for dense regions costs and says, on ordinary networks and on disordered ones.

Each row is a default run on one core. Its overlap with the seed before is the share of vertices
that their trees have in common, in the mean. docs/regions.md has the results.
"""

import argparse
import contextlib
import pkgutil
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import gpusubtree as gs
from benchmarks.networks import source_of

CHECKS = "gpusubtree.run.convergence.pilot.missed_region", "gpusubtree.run.burn_in.routed"
PLANNING = ("gpusubtree.run.plan.plan_burn_in",)


@contextlib.contextmanager
def timed(names: tuple[str, ...]) -> Iterator[list[float]]:
    """Yield a list that gathers the seconds of each call of these functions."""
    seconds: list[float] = []

    def timing(function: Any) -> Any:
        def call(*arguments: Any, **options: Any) -> Any:
            started, result = time.process_time(), function(*arguments, **options)
            seconds.append(time.process_time() - started)
            return result

        return call

    with contextlib.ExitStack() as stack:
        for name in names:
            stack.enter_context(patch(name, timing(pkgutil.resolve_name(name))))
        yield seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", metavar="GRAPH,N", help="a file, or as in networks.py")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--replicas", type=int, default=1000)
    options = parser.parse_args()
    warnings.simplefilter("ignore", gs.ConvergenceWarning)
    print("| graph | n | kernel | converged | seconds: verdict, check, all | overlap |")
    for name, n in (case.rsplit(",", 1) for case in options.cases):
        graph, model, before = gs.graph(source_of(name)), gs.models.Uniform(int(n)), np.nan
        for seed in range(1, options.seeds + 1):
            with timed(CHECKS) as checks, timed(PLANNING) as planning:
                started, run = time.process_time(), {"device": "cpu", "threads": 1, "seed": seed}
                trees = gs.sample(graph, model, replicas=options.replicas, **run)
            seconds = f"{sum(planning):.1f}, {sum(checks):.2f}, {time.process_time() - started:.1f}"
            held = np.bincount(trees.vertices.ravel(), minlength=graph.n_vertices) / len(trees)
            overlap, before = np.minimum(held, before).sum() / model.n, held
            verdict = f"{trees.run.kernel} | {trees.diagnostics.converged}"
            print(
                f"| {Path(name).name} | {n} | {verdict} | {seconds} | {overlap:.2f} |", flush=True
            )


if __name__ == "__main__":
    main()
