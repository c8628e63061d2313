"""Networks with default settings, warm, on one core.

small: 10,000 trees beside a rival, in turns. large: 1000 trees from each of two seeds.
million: a census of a generated graph of a million edges, in a process of its own.
"""

import argparse
import math
import re
import shlex
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import networkx as nx

import gpusubtree as gs
from benchmarks.commands import measured
from benchmarks.networks import source_of
from gpusubtree.run.execution import ExecutionOptions
from gpusubtree.run.plan import streamed
from gpusubtree.run.request import Request

OBSERVABLES = ("leaves", "distance", "diameter", "perimeter")
SMALL_TREES, LARGE_TREES, ROUNDS = 10_000, 1000, 5
HEADINGS = {
    "small": "| graph | n | set-up | trees a second | the rival's | ratio |",
    "large": "| graph | n | kernel | seconds (* not converged) | largest gap, in standard errors |",
}


def set_up_and_rate(graph: gs.Graph, n: int) -> tuple[float, float]:
    started = time.process_time()
    request = Request(graph, gs.models.Uniform(n), SMALL_TREES, 1, None, 0)
    *_, batches = streamed(request, ExecutionOptions("cpu", 1, "auto", None), False)
    ready = time.process_time()
    for _ in batches:
        pass
    return ready - started, SMALL_TREES / (time.process_time() - ready)


def rival_rate(rival: str, name: str, n: int) -> float:
    """It is given the file and n, and prints 'R trees/s'."""
    output = subprocess.check_output([*shlex.split(rival), name, str(n)], text=True)
    return float(re.findall(r"([\d.]+) trees/s", output)[-1])


def small(name: str, n: int, rival: str | None) -> str:
    graph, rounds = gs.graph(source_of(name)), []
    for _ in range(ROUNDS):
        theirs = rival_rate(rival, name, n) if rival else math.nan
        set_up, ours = sorted((set_up_and_rate(graph, n) for _ in range(3)), key=lambda x: x[1])[1]
        rounds.append((set_up, ours, theirs, ours / theirs))
    set_up, ours, theirs, ratio = map(statistics.median, zip(*rounds, strict=True))
    return f"{set_up:.2f} s | {ours:,.0f} | {theirs:,.0f} | {ratio:.2f}"


def large(name: str, n: int) -> str:
    graph, model, seconds, found = gs.graph(source_of(name)), gs.models.Uniform(n), [], []
    gs.sample(graph, model, seed=0)  # compiles
    for seed in (1, 2):
        started = time.process_time()
        trees = gs.sample(graph, model, replicas=LARGE_TREES, seed=seed, device="cpu", threads=1)
        seconds.append(
            f"{time.process_time() - started:.1f}{'' if trees.diagnostics.converged else '*'}"
        )
        found.append(gs.statistics(trees))
    pairs = ([own.observables[name] for own in found] for name in OBSERVABLES)
    gap = max(abs(a.mean - b.mean) / math.hypot(a.error, b.error) for a, b in pairs)
    kernels = ", ".join(dict.fromkeys(own.run.kernel for own in found))
    return f"{kernels} | {', '.join(seconds)} | {gap:.1f}"


def million(n: int, trees: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        nx.write_edgelist(
            nx.barabasi_albert_graph(200_005, 5, seed=1),
            path := Path(folder, "edges.txt"),
            data=False,
        )
        seconds, _, peak = measured(f"census -g {path} -n {n} --replicas {trees} --threads 1")
    return f"| {n} | {trees:,} | {seconds:.1f} s | {peak:,.0f} MiB |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["small", "large", "million"])
    parser.add_argument(
        "graphs", nargs="*", default=["mesh"], help="files, or names in networks.py"
    )
    parser.add_argument("--sizes", nargs="+", type=int, default=[10])
    parser.add_argument("--trees", type=int, default=SMALL_TREES, help="for million")
    parser.add_argument("--rival", help="a command, for small")
    options = parser.parse_args()
    if options.job == "million":
        print(*(million(n, options.trees) for n in options.sizes), sep="\n")
        return
    print(HEADINGS[options.job])
    for name in options.graphs:
        for n in options.sizes:
            cells = small(name, n, options.rival) if options.job == "small" else large(name, n)
            print(f"| {Path(name).name} | {n} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
