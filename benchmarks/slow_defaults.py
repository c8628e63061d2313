"""Default runs of three models on one core, beside the samplers that follow the paper's own method.

Each run lasts a few seconds, with its pilot. The gap is between the two runs' mean diameters.
"""

import math
import time
from unittest.mock import patch

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.samplers.set_up import recorded_sampler

SECONDS = 3
CASES = [
    ("z2", models.LeafWeighted(20)),
    ("grid:8", models.LeafWeighted(14, (2, 2))),
    ("z2", models.VariableSize(0.3, 0.7, (30, 50))),
    ("z3", models.VariableSize(0.15, 0.8, (1, 40))),
    ("grid:12", models.VariableSize(0.3, 0.7, (10, 40))),
    ("torus:100", models.TreeSubtree(1000)),
    ("torus:100", models.TreeSubtree(1000, (0, 0))),
    ("torus:20x20x20", models.TreeSubtree(500)),
    ("torus:300", models.TreeSubtree(200)),
    ("grid:30", models.TreeSubtree(700)),
]


def rate(graph: gs.Graph, model: models.Model) -> tuple[float, gs.Trees]:
    gs.sample(graph, model, seed=0, device="cpu")  # compiles
    replicas, seconds = 8, 0.0
    while seconds < SECONDS:
        started, replicas = time.process_time(), 4 * replicas
        trees = gs.sample(graph, model, replicas=replicas, seed=1, device="cpu", threads=1)
        seconds = time.process_time() - started
    return replicas / seconds, trees


def papers_sampler(model: models.Model, graph: gs.Graph):
    return recorded_sampler(model, graph, getattr(model, "kernel", model.name), 0)


if __name__ == "__main__":
    print("| graph | model | trees a second | by the paper's method | ratio | gap, in errors |")
    for spec, model in CASES:
        ours, trees = rate(graph := gs.graph(spec), model)
        with patch.object(type(model), "sampler", papers_sampler):
            theirs, others = rate(graph, model)
        a, b = (gs.statistics(x).observables["diameter"] for x in (trees, others))
        gap = abs(a.mean - b.mean) / math.hypot(a.error, b.error)
        cells = f"{ours:,.0f} | {theirs:,.1f} | {ours / theirs:.1f} | {gap:.1f}"
        print(f"| {spec} | {model!r} | {cells} |", flush=True)
