"""Trees a second for each sampler: the whole of a warm, default `gs.sample` on one core.

python -m benchmarks.samplers [PART_OF_A_NAME]
"""

import sys
import time

import networkx as nx

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.models import Uniform
from gpusubtree.models.registry import examples

SECONDS = 2
CASES = [
    ("z2", Uniform(1000)),
    ("z3", Uniform(1000)),
    *((spec, Uniform(1000, kernel="batched")) for spec in ("z2", "z3")),
    ("honeycomb", Uniform(1000)),
    ("grid:100", Uniform(1000)),
    ("grid:8", Uniform(32)),
    ("network", Uniform(10)),
    ("network", Uniform(100)),
    ("network", Uniform(100, kernel="anneal")),
    ("z2", Uniform(100, kernel="cycle-break")),
    ("z2", models.Gibbs(200, contact=0.7)),
    ("z2", models.ConnectedSet(1000)),
    ("grid:8", models.Boltzmann(0.4)),
    ("complete:1000", models.GivenDegrees([500, 1, 499])),
    ("z2", models.VariableSize(0.3, 0.7, (30, 50))),
    ("z2", models.LeafWeighted(20)),
    ("z2", models.EraseYoungest(100)),
    ("torus:100", models.Spanning()),
    ("torus:100", models.Forest()),
    ("z2", models.Pioneer(1000)),
    ("z2", models.EraseOldest(1000)),
    ("z2", models.DLA(1000)),
    ("z2", models.InternalDLA(1000)),
    ("z2", models.Prim(1000)),
    ("z2", models.FirstPassage(1000)),
    ("z2", models.Kruskal(1000, sizes=(1000, 1030))),
    ("z2", models.Outgoing()),
    ("grid:8", models.MinimumSubtree(20)),
    ("torus:100", models.TreeSubtree(1000)),
    ("torus:100", models.CoupledSubtree(0.35, 0.65)),
    ("torus:100", models.LeafEvaporation(1000)),
    ("torus:100", models.SmallestLeaf(1000)),
    ("torus:100", models.Threshold(0.99)),
    ("torus:100", models.Election(1000)),
    ("torus:100", models.Cutting(below=1000)),
]
CASES += [case for case in examples() if case[1].name not in {model.name for _, model in CASES}]


def timed(graph: gs.Graph, model: models.Model, replicas: int) -> tuple[float, str]:
    started = time.perf_counter()
    trees = gs.sample(graph, model, replicas=replicas, seed=1, device="cpu", threads=1)
    return time.perf_counter() - started, trees.run.kernel


if __name__ == "__main__":
    network = gs.graph(nx.barabasi_albert_graph(5000, 3, seed=1))
    print("| graph | model | kernel | seconds for one tree | trees a second | in a run of |")
    for name, model in CASES:
        if "".join(sys.argv[1:]) in f"{name} {model!r}":
            graph = network if name == "network" else gs.graph(name)
            timed(graph, model, 1)  # which compiles it
            (first, kernel), replicas = timed(graph, model, 1), 1
            seconds = first
            while seconds < first + max(first, SECONDS):
                seconds, _ = timed(graph, model, replicas := 4 * replicas)
            rate = f"{first:.2g} | {replicas / seconds:.3g} | {replicas:,}"
            print(f"| {name} | {model!r} | {kernel} | {rate} |", flush=True)
