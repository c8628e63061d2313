"""Exact counts and exact samples beside Graphillion, on one core; or how far counting reaches.

pip install graphillion
python -m benchmarks.counting [--reach]
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import time

import networkx as nx

import gpusubtree as gs
from benchmarks.scaling import seconds

ROUNDS = 3
TREES, RIVALS_SECONDS = 1000, 300
REACH = ["torus:6", "torus:6x12", "torus:7", "grid:10", "grid:11", "grid:12", "grid:4x400"]


def rivals_subtrees(graph: nx.Graph, traversal: str):
    """Those with an edge."""
    from graphillion import GraphSet

    GraphSet.set_universe(sorted(map(tuple, map(sorted, graph.edges))), traversal=traversal)
    return GraphSet.trees()


def compare_counts(name: str, graph: nx.Graph) -> None:
    """We get the edges in no useful order. Graphillion gets the best of its orders."""
    shuffled = sorted(graph.edges, key=hash)
    total = sum(gs.count(gs.Graph.from_edges(shuffled)))
    assert total - len(graph) == rivals_subtrees(graph, "as-is").len()
    jobs = {"ours": lambda: gs.count(gs.Graph.from_edges(shuffled), threads=1)} | {
        order: lambda order=order: rivals_subtrees(graph, order).len() for order in ("as-is", "bfs")
    }
    rounds = [{who: seconds(job) for who, job in jobs.items()} for _ in range(ROUNDS)]
    ours, *rival = (statistics.median(times[who] for times in rounds) for who in jobs)
    print(f"{name}: {ours:.2f} s, Graphillion {min(rival):.2f} s, ratio {min(rival) / ours:.1f}")


def compare_samples() -> None:
    def ours() -> None:
        model = gs.models.Uniform(32, kernel="exact")
        gs.sample("grid:8", model, replicas=TREES, seed=1, device="cpu", threads=1)

    ours()  # compile
    own = statistics.median(seconds(ours) for _ in range(ROUNDS))
    started = time.perf_counter()
    trees = rivals_subtrees(nx.grid_2d_graph(8, 8), "as-is").len(31).rand_iter()
    drawn = 0
    while drawn < TREES and (theirs := time.perf_counter() - started) < RIVALS_SECONDS:
        drawn += len(next(trees)) == 31
    print(f"{TREES} trees of 32 vertices of grid:8: {own:.2f} s")
    print(f"Graphillion: {drawn} of them in {theirs:.0f} s, ratio {theirs / own:.0f}")


def reach(spec: str) -> None:
    started = time.perf_counter()
    try:
        total = str(sum(gs.count(spec)))
        outcome = total if len(total) < 80 else f"{len(total)} digits"
    except gs.TooLargeError:
        outcome = "refused"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{spec}: {time.perf_counter() - started:.0f} s, {peak:.1f} GiB, {outcome}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reach", nargs="*", metavar="SPEC")
    specs = parser.parse_args().reach
    os.environ["OMP_NUM_THREADS"] = "1"
    if specs is None:
        compare_counts("torus:5", nx.grid_2d_graph(5, 5, periodic=True))
        compare_counts("grid:8", nx.grid_2d_graph(8, 8))
        compare_samples()
    elif len(specs) == 1:
        reach(specs[0])
    else:  # a process each, for its own peak of memory
        for spec in specs or REACH:
            subprocess.run([sys.executable, "-m", __spec__.name, "--reach", spec], check=True)


if __name__ == "__main__":
    main()
