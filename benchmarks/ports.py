"""The kernel `ports` on one core: `defaults` end to end against Z^2, or its steady `rate`."""

import argparse
import io
import shlex
import subprocess
import time
import warnings
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

import gpusubtree as gs
from benchmarks.networks import source_of
from benchmarks.traces import correlation
from gpusubtree.graphs.explicit import explicit
from gpusubtree.samplers.port_maps.tables import TablePorts

DEFAULTS = [
    *((name, 200) for name in ("torus:100", "grid:100", "NetworkX triangular", "anonymous torus")),
    ("mesh", 200),
    *((name, 1000) for name in ("torus:1000", "torus:999", "honeycomb", "z8", "3-regular")),
    ("torus:1000", 1600),
    ("torus:100", 5000),
    ("torus:1000", 10_000),
]
RATES = [
    *(("torus:100", n) for n in (200, 1000, 5000)),
    *((name, 1000) for name in ("torus:999", "grid:100", "triangular:200", "honeycomb:140")),
    *((name, 1000) for name in ("torus:40x40x40", "torus:12x12x12x12x12", "3-regular")),
    ("mesh", 200),
]
ONE_CORE = {"device": "cpu", "threads": 1}


def chosen(rows: list[tuple[str, int]], only: list[str] | None) -> list[tuple[str, int]]:
    return [(name, n) for name, n in rows if not only or f"{name},{n}" in only]


def seconds_for(source: object, n: int, seed: int) -> tuple[float, gs.Trees]:
    started = time.perf_counter()
    trees = gs.sample(source, gs.models.Uniform(n), replicas=64, seed=seed, **ONE_CORE)
    return time.perf_counter() - started, trees


def defaults(rounds: int, only: list[str] | None) -> None:
    """64 trees, with the graph's conversion and any pilot run. Each round has its own seed."""
    warnings.simplefilter("ignore", gs.ConvergenceWarning)
    for name in ("z2", "torus:100", "anonymous torus"):  # compile
        seconds_for(source_of(name), 200, 0)
    print("| graph | n | kernel | converged | seconds | z2 | worst share of 4 x z2 + 1 s |")
    for name, n in chosen(DEFAULTS, only):
        source = source_of(name)
        runs = [(*seconds_for(source, n, s), seconds_for("z2", n, s)[0]) for s in range(rounds)]
        own, trees, plane = zip(*runs, strict=True)
        converged = sum(run.diagnostics.converged for run in trees)
        print(
            f"| {name} | {n:,} | {trees[0].run.kernel} | {converged} of {rounds} "
            f"| {np.median(own):.2f} | {np.median(plane):.2f} "
            f"| {np.max(own / (4 * np.array(plane) + 1)):.2f} |",
            flush=True,
        )


class Chain(NamedTuple):
    trace: np.ndarray  # by record: leaves, mean distance, mean distance to vertex 0, and perimeter
    seconds: float


def our_chain(graph: gs.Graph, n: int, gap: int, records: int, seed: int) -> Chain:
    """It is run twice: with a pause for each record, and then to be timed."""
    model = gs.models.Uniform(n, kernel="ports")
    timed, watched = (gs.Ensemble(graph, model, seed=seed, **ONE_CORE) for _ in range(2))
    rows = []
    if not graph.has_translations:  # a tree that is translated as it is read has no place
        far = dijkstra(explicit(graph).adjacency(), indices=0, unweighted=True)
    for _ in range(records):
        observed = watched.advance(gap).observe()
        place = far[watched.trees().vertices].mean() if not graph.has_translations else 0
        rows.append(
            [observed["leaves"][0], observed["distance"][0], place, observed["perimeter"][0]]
        )
    started = time.process_time()
    timed.advance(gap * records)
    return Chain(np.array(rows), time.process_time() - started)


def port_file(graph: gs.Graph) -> str:
    """The numbers of vertices and of ports; then each vertex's ports and their heads, or -1."""
    table = TablePorts(explicit(graph)).map
    heads = np.where(table.entry < 0, -1, table.head).reshape(table.order, -1).tolist()
    rows = (
        [count, *row[:count]] for count, row in zip(table.port_counts.tolist(), heads, strict=True)
    )
    return "\n".join(" ".join(map(str, row)) for row in [(table.order, table.ports), *rows])


def rival_chain(command: str, ports: str, n: int, gap: int, records: int, seed: int) -> Chain:
    arguments = shlex.split(command.format(n=n, sweeps=gap * records, seed=seed))
    done = subprocess.run(arguments, input=ports, check=True, capture_output=True, text=True)
    trace = np.loadtxt(io.StringIO(done.stdout))[gap - 1 :: gap]
    return Chain(trace, float(done.stderr.split()[0]))


def summary(chains: list[Chain]) -> tuple[float, str]:
    """The seconds for an independent sample of the slowest observable, and the table's cells."""
    records = len(chains[0].trace)
    traces = np.array([chain.trace[records // 20 :] for chain in chains]).transpose(2, 0, 1)
    taus = [correlation(trace) for trace in traces]
    seconds = max(taus).records * np.mean([chain.seconds for chain in chains]) / records
    means = [
        f"{trace.mean():.2f} +- {trace.std() * np.sqrt(tau.records / trace.size):.2f}"
        for trace, tau in zip(traces[:2], taus, strict=False)
    ]
    return seconds, " | ".join([f"{1000 * seconds:.2f} +- {max(taus).relative_error:.0%}", *means])


def rate(rounds: int, rival: str | None, only: list[str] | None) -> None:
    print("| graph | n | ms for an independent sample | leaves | distance |", end="")
    print(" the rival's ms | leaves | distance | our rate / its |" * bool(rival))
    for name, n in chosen(RATES, only):
        graph, gap = gs.graph(source_of(name)), 50 if name == "mesh" else 1
        ports, ours, theirs = port_file(graph) if rival else "", [], []
        for seed in range(1, rounds + 1):  # in turns, so that a machine's drift hits both alike
            ours.append(our_chain(graph, n, gap, 2000, seed))
            theirs += [rival_chain(rival, ports, n, gap, 2000, seed)] if rival else []
        seconds, cells = summary(ours)
        if rival:
            their_seconds, their_cells = summary(theirs)
            cells += f" | {their_cells} | {their_seconds / seconds:.2f}"
        print(f"| {name} | {n:,} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["defaults", "rate"])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", metavar="GRAPH,N", help="some of the rows")
    parser.add_argument(
        "--rival",
        metavar="COMMAND",
        help="another program, with {n}, {sweeps} and {seed} filled in. It reads `port_file`, and "
        "prints a chain's observables after each sweep, and its CPU seconds on stderr",
    )
    options = parser.parse_args()
    if options.study == "defaults":
        defaults(options.rounds, options.only)
    else:
        rate(options.rounds, options.rival, options.only)


if __name__ == "__main__":
    main()
