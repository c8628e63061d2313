"""`by-degree` among hubs: its speed, and its pilot's burn-in against one four times as long.

With no file, the graph is a Barabasi-Albert one of 5000 vertices.
"""

import argparse
import math

import networkx
import numpy as np

import gpusubtree as gs
from benchmarks.traces import correlation, record

OBSERVABLES = ("leaves", "distance", "diameter", "perimeter")
CHAINS, RECORDS, TREES = 32, 200, 256


def mixing(graph: gs.Graph, n: int, burn_in: int) -> tuple[float, float]:
    """The slowest observable's autocorrelation time in steps, and the samples a second."""
    model, gap = gs.models.Uniform(n, kernel="by-degree"), 6 * n
    ensemble = gs.Ensemble(graph, model, replicas=CHAINS, seed=1, device="cpu", threads=1)
    traces, seconds = record(ensemble.advance(burn_in), gap, RECORDS, OBSERVABLES)
    tau = max(correlation(trace).records for trace in traces)
    return tau * gap, traces[0].size / (tau * seconds)


def largest_gap(first: dict[str, np.ndarray], second: dict[str, np.ndarray]) -> float:
    """Between two independent samples' means, in standard errors."""
    pairs = [(first[name], second[name]) for name in OBSERVABLES]
    return max(abs(a.mean() - b.mean()) / math.sqrt((a.var() + b.var()) / TREES) for a, b in pairs)


def row(graph: gs.Graph, n: int, threads: int | None) -> str:
    def sampled(seed: int, steps: int | None) -> dict[str, np.ndarray]:
        model = gs.models.Uniform(n, kernel="by-degree", steps=steps)
        return gs.sample_observables(graph, model, replicas=TREES, seed=seed, threads=threads)

    usual = sampled(1, None)
    steps = usual.run.steps
    tau, rate = mixing(graph, n, steps)
    gap = largest_gap(usual, sampled(2, 4 * steps))
    return f"| {graph.name} | {n:,} | {tau:,.0f} | {rate:,.0f} | {steps:,} | {gap:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--sizes", nargs="+", type=int, default=[10, 100, 1000])
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    graph = gs.graph(options.file or networkx.barabasi_albert_graph(5000, 3, seed=1))
    print("| graph | n | tau | samples a second | steps | standard errors from 4 x steps |")
    for n in options.sizes:
        print(row(graph, n, options.threads), flush=True)


if __name__ == "__main__":
    main()
