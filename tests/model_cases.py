"""A run of each model, too large for an exact law, on which backends and pauses must agree."""

import networkx as nx

import gpusubtree as gs
from benchmarks.networks import mesh
from gpusubtree import models
from gpusubtree.models import Uniform
from gpusubtree.models.registry import examples
from tests.laws.graphs import GRAPHS

LATTICE_CASES = [
    ("z2", Uniform(60)),
    ("z3", Uniform(30, steps=3, start="line")),
    ("torus:30", Uniform(30, root=(3, 4), steps=3)),
    ("z2", Uniform(70, kernel="batched")),
    ("torus:5x4x6", Uniform(30, (3, 1, 4), "batched", steps=3)),
    ("z2", Uniform(30, kernel="cycle-break", steps=3000, thin=500)),
    ("grid:5x4", Uniform(9, kernel="exchange", steps=2000)),
]
OTHER_CASES = [
    ("z4", Uniform(30, steps=3)),
    ("complete:40", Uniform(12, kernel="leaf", steps=2000)),
    (GRAPHS["lollipop"].graph, Uniform(4, kernel="by-degree")),
    (GRAPHS["lollipop"].graph, Uniform(4, kernel="anneal")),
    (GRAPHS["doubled"].graph, Uniform(3)),
    (gs.graph(mesh(100)), Uniform(12, kernel="cover")),
    (gs.graph(nx.disjoint_union(*[nx.complete_graph(16)] * 2)), Uniform(15)),
    (GRAPHS["spider"].graph, Uniform(4)),
    ("z2", Uniform(4, kernel="exact")),
    ("cycle:50", Uniform(7, root=2)),
    ("tree:3", Uniform(30)),
    (GRAPHS["doubled"].graph, Uniform(3, kernel="cycle-break", root=2)),
    (GRAPHS["bull"].graph, Uniform(1)),
    ("honeycomb", Uniform(60, start="rectangle")),
    ("triangular:9", Uniform(50)),
    ("grid:30x20x2", Uniform(80, kernel="ports", steps=5)),
    ("torus:2x9", Uniform(12, (1, 3), "ports", steps=5)),
    (GRAPHS["star-and-path"].graph, Uniform(4, kernel="ports")),
    (gs.graph(mesh(100)), Uniform(30, kernel="ports", steps=5)),
    (GRAPHS["notched"].graph, Uniform(8, (0, 0), "ports")),
]
UNIFORM_CASES = LATTICE_CASES + OTHER_CASES

WEIGHTED = gs.Graph.from_edges(
    [(*e[:2], 1 + sum(e)) for e in GRAPHS["lollipop"].edges], weighted=True
)
MODEL_CASES = [
    ("grid:3x4", models.Boltzmann(0.5, sizes=(3, 9))),
    ("complete:9", models.GivenDegrees([4, 0, 3])),
    ("grid:5", models.LeafWeighted(6, steps=100)),
    ("grid:5", models.LeafWeighted(6)),
    (WEIGHTED, models.VariableSize(0.4, 0.5)),
    (WEIGHTED, models.VariableSize(0.4, 0.5, steps=500)),
    ("torus:4", models.VariableSize(0.4, 0.5, kernel="edge", steps=500)),
    ("torus:7", models.Spanning()),
    (WEIGHTED, models.Spanning(algorithm="cycle-popping")),
    ("grid:4", models.Spanning(algorithm="aldous-broder")),
    (WEIGHTED, models.Spanning(algorithm="elimination")),
    ("z3", models.Pioneer(40)),
    ("z2", models.EraseOldest(20, steps=500)),
    (WEIGHTED, models.EraseYoungest(4, steps=500)),
    ("tree:2", models.Outgoing(q=0.9, sizes=(5, 30))),
    ("torus:6", models.Forest(kill=0.05, trees=2)),
    ("torus:6", models.Forest(kill=0.05, algorithm="cone")),
    ("grid:70x50", models.DLA(40)),
    ("z2", models.DLA(12)),
    (WEIGHTED, models.EraseOldest(4)),
    ("torus:4x4x4", models.DLA(20)),
    ("z2", models.InternalDLA(200)),
    ("z2", models.Prim(100)),
    ("honeycomb:9", models.Prim(100)),
    ("torus:30", models.Kruskal(100, moving_root=True)),
    ("z2", models.FirstPassage(100, weights="inverse-fifth")),
    ("grid:3", models.MinimumSubtree(4)),
    ("torus:9", models.TreeSubtree(30)),
    ("torus:5", models.CoupledSubtree(0.4, 0.6)),
    ("torus:5", models.CoupledSubtree(0.35, 0.65, algorithm="coupling")),
    ("torus:9", models.LeafEvaporation(30)),
    ("torus:9", models.SmallestLeaf(30)),
    ("torus:9", models.Threshold(0.9)),
    ("torus:9", models.Election(30)),
    ("torus:4", models.Election(5, rule=max)),
    ("torus:9", models.Cutting(below=40)),
    ("z2", models.ConnectedSet(70)),
    *(
        (WEIGHTED, models.ConnectedSet(4, kernel=kernel))
        for kernel in ("cover", "breadth-first", "subsets")
    ),
    (gs.graph(mesh(100)), models.ConnectedSet(66, contact=0.1, kernel="add-remove", sweeps=20)),
]
_COVERED = {model.name for _, model in UNIFORM_CASES + MODEL_CASES}
MODEL_CASES += [(graph, model) for graph, model in examples() if model.name not in _COVERED]
