"""Connected sets with default settings, warm, on one core. See docs/sets.md.

lattices   the cost of an independent sample, and of a default replica, beside a rival program
bias       default sets against long chains that began as a compact set
million    one polyomino, in a process of its own
networks   sets a second, from the call to the result
motifs     the time to know the common graphlets' shares to 1%, beside igraph
"""

import argparse
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import igraph
import numpy as np

import gpusubtree as gs
from benchmarks.commands import measured
from benchmarks.independent_samples import program
from benchmarks.networks import source_of
from benchmarks.traces import correlation, record
from gpusubtree.models import ConnectedSet

ONE_CORE = {"device": "cpu", "threads": 1}
WATCHED = "contacts", "empty_neighbours", "gyration2", "width", "cut_vertices", "chemical_distance"
CHAINS, ROUNDS = 16, 5
COMMON = PRECISION = 0.01


def timed(function: Callable, *arguments, **options) -> tuple:
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def sample_cost(rounds: list[tuple[np.ndarray, float]]) -> tuple[float, float, float]:
    """The milliseconds and the records for an independent sample, and their relative error."""
    traces = np.concatenate([trace for trace, _ in rounds], axis=1)
    tau, error = max(map(correlation, traces))
    return 1e3 * tau * sum(seconds for _, seconds in rounds) / traces[0].size, tau, error


def lattices(spec: str, n: int, options: argparse.Namespace) -> str:
    """The rival prints a line of observables for each sweep. Its first tenth is left out."""
    model, ours, theirs = ConnectedSet(n), [], []
    gs.sample(spec, model, seed=0)  # compiles
    _, seconds = timed(gs.sample, spec, model, replicas=200, seed=1, **ONE_CORE)
    for seed in range(ROUNDS):
        chains = gs.Ensemble(spec, model, replicas=CHAINS, seed=seed, **ONE_CORE)
        chains.advance(100)
        ours.append(record(chains, 1, 500, WATCHED))
        if options.rival:
            trace, spent = program(options.rival.format(n=n, seed="{seed}"))(seed + 1)
            theirs.append((trace[1:, :, trace.shape[2] // 10 :], 0.9 * spent))
    cost, tau, error = sample_cost(ours)
    cells = f"{cost:.2f} ms ± {error:.0%}, or {tau:.1f} sweeps | {5 * seconds:.1f} ms a replica"
    if theirs:
        rival, _, rival_error = sample_cost(theirs)
        cells += f" | {rival / cost:.2f} times the rival ± {math.hypot(error, rival_error):.0%}"
    return cells


def bias(spec: str, n: int, options: argparse.Namespace) -> str:
    """Each cell is a difference of means, in standard deviations of one set."""
    own = gs.sample_observables(spec, ConnectedSet(n), replicas=options.sets, seed=101)
    chains = gs.Ensemble(spec, ConnectedSet(n), replicas=2 * CHAINS, seed=102)
    chains.advance(300)
    names = [name for name in (*WATCHED, "holes", "hole_sites") if name in own]
    traces, cells = record(chains, 4, options.sets // CHAINS, names)[0], []
    for name, long in zip(names, traces, strict=True):
        variance = own[name].var() / options.sets + long.mean(axis=1).var(ddof=1) / len(long)
        gap, error = np.array([own[name].mean() - long.mean(), variance**0.5]) / long.std()
        cells.append(f"{name} {gap:+.3f} ± {error:.3f}")
    return "; ".join(cells)


def million(spec: str, n: int, _: argparse.Namespace) -> str:
    gs.sample(spec, ConnectedSet(100), device="cpu")  # compiles
    with tempfile.TemporaryDirectory() as folder:
        line = f"sample connected-set -g {spec} -n {n} --seed 1 --threads 1 -o {folder}/set.zarr"
        seconds, _, peak = measured(line)
        observed = gs.observe(gs.open(f"{folder}/set.zarr"))
    shares = (f"{x} {observed[x][0] / n:.5f} n" for x in ("contacts", "empty_neighbours", "holes"))
    return f"{seconds:.0f} s | {peak:.0f} MiB | {', '.join(shares)}"


def networks(name: str, n: int, options: argparse.Namespace) -> str:
    """The gap is between two seeds' mean contacts. A star marks a run that did not converge."""
    graph, model, cells, means = gs.graph(source_of(name)), ConnectedSet(n), [], []
    gs.sample(graph, model, seed=0)  # compiles
    for seed in (1, 2):
        sets, seconds = timed(gs.sample, graph, model, replicas=options.sets, seed=seed, **ONE_CORE)
        star = "" if sets.diagnostics.converged else "*"
        cells.append(f"{seconds:.2f} s{star}, {options.sets / seconds:,.0f} a second")
        means.append(gs.statistics(sets).observables["contacts"])
    gap = abs(means[0].mean - means[1].mean) / (math.hypot(*(x.error for x in means)) or 1)
    return f"{sets.run.kernel} | {' | '.join(cells)} | {gap:.1f} errors apart"


def igraphs_seconds(graph: igraph.Graph, n: int, shares: np.ndarray) -> Iterator[float]:
    """The time for each pruning of igraph's search, if that met the precision in five runs."""
    common = shares > COMMON
    for kept in 2.0 ** -np.arange(1, 14):
        cuts = [0] * (n - 1) + [1 - kept]  # pruning the last level varies least
        for cut_prob in (cuts, [0] * (n - 2) + [1 - kept**0.5] * 2):
            runs = [timed(graph.motifs_randesu, n, cut_prob) for _ in range(ROUNDS)]
            counts = np.nan_to_num([counts for counts, _ in runs])
            found = counts / np.maximum(1, counts.sum(axis=1, keepdims=True))
            errors = np.sqrt(((found[:, common] / shares[common] - 1) ** 2).mean(axis=0))
            if errors.max() <= PRECISION:
                yield min(seconds for _, seconds in runs)
        if errors.max() > 4 * PRECISION:
            return


def motifs(name: str, n: int, _: argparse.Namespace) -> str:
    """igraph gets the best of its exact count and its prunings, and is not charged for choosing."""
    graph, model = gs.graph(source_of(name)), ConnectedSet(n)
    theirs = igraph.Graph(np.transpose([graph.tails, graph.heads])).simplify()
    counts, exact = timed(theirs.motifs_randesu, n)
    shares = np.nan_to_num(counts) / np.nansum(counts)
    best = min([exact, *igraphs_seconds(theirs, n, shares)])
    sets = math.ceil((1 / shares[shares > COMMON].min() - 1) / PRECISION**2)
    gs.sample_census(graph, model, replicas=100, seed=0)  # compiles
    found, seconds = timed(gs.sample_census, graph, model, replicas=sets, seed=1, **ONE_CORE)
    gaps = []
    for number in np.flatnonzero(shares > COMMON):
        own = found.graphlets[igraph.Graph.Isoclass(n, number).get_edgelist()]
        gaps.append(abs(own.probability - shares[number]) / max(own.error, 1 / sets))
    return (
        f"{sets:,} sets in {seconds:.2f} s | igraph: exact {exact:.2f} s, best {best:.2f} s | "
        f"{best / seconds:.2g} times as fast | largest gap {max(gaps):.1f} errors"
    )


def main() -> None:
    jobs = {job.__name__: job for job in (lattices, bias, million, networks, motifs)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("job", choices=jobs)
    parser.add_argument("graphs", nargs="+", help="specs, files, or names in networks.py")
    parser.add_argument("--sizes", nargs="+", type=int, default=[1000])
    parser.add_argument("--sets", type=int, default=1000)
    parser.add_argument("--rival", help="a command with {n} and {seed}, for lattices")
    options = parser.parse_args()
    for name in options.graphs:
        for n in options.sizes:
            print(f"{Path(name).name} | {n} | {jobs[options.job](name, n, options)}", flush=True)


if __name__ == "__main__":
    main()
