"""Evidence that the paper's table for Z^2 is not the uniform law: enumeration, and two chains."""

import argparse
import math

import numpy as np

import gpusubtree as gs
from gpusubtree.counting.listing import each_subtree
from gpusubtree.estimators.rounding import bracketed

N, PAPER_START, PAPER_STEPS = 1000, "rectangle:40x25", 150_000_000
LISTED_SIZES = range(7, 13)


def half_plane(reach: int) -> gs.Graph:
    """The sites that come no earlier than the origin. Each shape has one translate through it."""
    sites = {(x, y) for x in range(-reach, reach) for y in range(reach) if (y, x) >= (0, 0)}
    steps = (((x, y), site) for x, y in sorted(sites) for site in ((x + 1, y), (x, y + 1)))
    return gs.Graph.from_edges([step for step in steps if step[1] in sites])


def exact_mean_leaves(n: int) -> tuple[int, float]:
    graph, shapes, leaves = half_plane(n), 0, 0
    for rows in each_subtree(graph, n, graph.vertex((0, 0))):
        parents = [row[0] for row in rows[1:]]
        shapes += 1
        leaves += n - len(set(parents)) + (parents.count(0) == 1)
    assert shapes * n == gs.count("z2", n)
    return shapes, leaves / shapes


def mean_of(values: np.ndarray) -> str:
    return bracketed(values.mean(), values.std(ddof=1) / math.sqrt(len(values)))


def enumeration(threads: int | None) -> None:
    print("| n | shapes | exact mean leaves | gained from n - 1 | regraft |")
    before = exact_mean_leaves(LISTED_SIZES[0] - 1)[1]
    for n in LISTED_SIZES:
        shapes, exact = exact_mean_leaves(n)
        model = gs.models.Uniform(n, kernel="regraft")
        sampled = gs.sample_observables("z2", model, replicas=400_000, seed=n, threads=threads)
        cells = f"{exact:.6f} | {exact - before:.5f} | {mean_of(sampled['leaves'])}"
        print(f"| {n} | {shapes:,} | {cells} |", flush=True)
        before = exact


def chains(threads: int | None) -> None:
    runs = [
        (gs.models.Uniform(N, start="line"), 4000),
        (gs.models.Uniform(N, start=PAPER_START), 4000),
        (gs.models.Uniform(N, kernel="cycle-break", start=PAPER_START, steps=PAPER_STEPS), 48),
    ]
    print("| kernel | start | trees | width | distance | leaf share | growth constant |")
    for seed, (model, replicas) in enumerate(runs):
        ensemble = gs.Ensemble("z2", model, replicas=replicas, seed=seed, threads=threads)
        trees = ensemble.advance(model.steps or ensemble.sampler.usual_steps).trees()
        seen = gs.observe(trees)
        extent = (seen["width"] + seen["height"]) / 2
        means = map(mean_of, [extent, seen["distance"], seen["leaves"] / N])
        growth = bracketed(*gs.statistics(trees).growth_constant)
        cells = trees.run.kernel, model.start, f"{replicas:,}", *means, growth
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    enumeration(options.threads)
    chains(options.threads)
