"""Spanning trees, DLA and the local models, on one core, each beside its yardstick.

pip install networkit
python -m benchmarks.models [wilson] [dla] [local] [kruskal]
"""

import math
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import gpusubtree as gs
from benchmarks.scaling import seconds
from gpusubtree import models

ONE_CORE = {"seed": 1, "device": "cpu", "threads": 1}
ROUNDS = 5
DEGREE_SHARES = [0.2945449, 0.4469901, 0.2223850, 0.0360800]  # on Z^2


def side_by_side(*jobs, rounds: int = ROUNDS) -> list[float]:
    """The median seconds of each, taken in turns."""
    times = [[seconds(job) for job in jobs] for _ in range(rounds)]
    return [*map(statistics.median, zip(*times, strict=True))]


def mean_and_error(values: np.ndarray, digits: int = 2) -> str:
    error = values.std(ddof=1) / math.sqrt(len(values))
    return f"{values.mean():.{digits}f} +- {error:.{digits}f}"


def wilson() -> None:
    """Ours is the whole of `gs.sample`. NetworKit counts its trees' edges, and keeps no tree.

    Ours runs twice a round. A virtual machine may take back idle memory during NetworKit's turn,
    and the first call then waits for the pages of its result.
    """
    import networkit

    networkit.setNumberOfThreads(1)
    for graph, trees, rounds in [
        (gs.graph("torus:100"), 1000, 31),
        (gs.graph("torus:1000"), 10, ROUNDS),
        (gs.graph("grid:100"), 1000, ROUNDS),
        (gs.graph("torus:30"), 10_000, ROUNDS),
        (gs.graph("torus:20x20x20"), 1000, ROUNDS),
        (gs.graph("honeycomb:70"), 1000, ROUNDS),
        (gs.graph(nx.barabasi_albert_graph(10_000, 3, seed=1)), 1000, ROUNDS),
    ]:
        ends = np.ascontiguousarray(graph.edge_table()[:, :2].T, np.uint64)
        rival = networkit.GraphFromCoo((ends[0], ends[1]), n=graph.n_vertices)
        rival.indexEdges()
        epsilon = math.sqrt(math.log(2 * graph.n_edges * graph.n_vertices) / (2 * trees - 1))
        counts = partial(networkit.centrality.ApproxSpanningEdge, rival, epsilon)
        shares = np.unique(counts().run().scores())
        assert round(1 / np.diff(shares).min()) == trees, "NetworKit drew another number of trees"
        ours = partial(gs.sample, graph, models.Spanning(), replicas=trees, **ONE_CORE)
        shares = gs.observe(ours())["degree_counts"][:, 1:] / graph.n_vertices
        times = side_by_side(ours, ours, lambda counts=counts: counts().run(), rounds=rounds)
        first, again, theirs = (1e3 * time / trees for time in times)
        print(
            f"{graph.name}: {first:.3f} ms a tree, and {again:.3f} straight after; "
            f"NetworKit {theirs:.3f}; ratios {theirs / first:.2f} and {theirs / again:.2f}"
        )
        if graph.name == "torus:100x100":
            for found, exact in zip(shares.T, DEGREE_SHARES, strict=True):
                print(f"  degree share {mean_and_error(found, 5)}, on Z^2 {exact:.5f}")


def dla() -> None:
    ours = partial(gs.sample, "grid:1000", models.DLA(5000), **ONE_CORE)
    observed = gs.observe(ours(replicas=400))
    widths = (observed["width"] + observed["height"]) / 2
    print(f"width {mean_and_error(widths)}, depth {mean_and_error(observed['depth'])}")
    print("the paper: width 170.93, depth 160.62")
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(__file__).with_name("plain_dla.c"), f"{folder}/plain_dla"
        subprocess.run(["cc", "-O3", "-march=native", source, "-o", program], check=True)
        seeds = iter(range(ROUNDS))
        own, plain = side_by_side(
            partial(ours, replicas=50),
            lambda: subprocess.run([program, "1000", "5000", str(next(seeds))], check=True),
        )
    print(
        f"{1e3 * own / 50:.1f} ms a tree, step by step {plain:.1f} s, ratio {50 * plain / own:.0f}"
    )


def local() -> None:
    for model, trees in [
        (models.Prim(1000), 1000),
        (models.FirstPassage(1000), 1000),
        (models.Kruskal(1000, sizes=(1000, 1030)), 100),
        (models.Outgoing(), 50_000),
        (models.Outgoing(q=0.9, sizes=(30, 1000)), 200),
    ]:
        jobs = [
            partial(gs.sample, f"torus:{s}", model, replicas=trees, **ONE_CORE) for s in (500, 2000)
        ]
        jobs[0]()  # compile
        small, large = side_by_side(*jobs)
        print(
            f"{model!r}: {1e3 * small / trees:.3f} ms a tree, side 2000 / 500 {large / small:.2f}"
        )


def kruskal() -> None:
    model = models.Kruskal(4000, sizes=(4000, 4120))
    observed = gs.sample_observables("torus:700", model, replicas=2000, seed=1)
    widths = (observed["width"] + observed["height"]) / 2
    print(f"Kruskal: width {mean_and_error(widths)} (the paper: 112.96)")
    print(f"depth {mean_and_error(observed['depth'])}")
    print(f"acceptance rate {observed.diagnostics.acceptance_rate:.3f}")


if __name__ == "__main__":
    for part in (wilson, dla, local, kruskal):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
