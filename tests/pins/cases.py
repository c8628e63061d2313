"""A run of every model and kernel, on a lattice and on an irregular graph."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np

import gpusubtree as gs
from gpusubtree import models
from gpusubtree.models import Uniform
from gpusubtree.models.connected_set import KERNELS as SET_KERNELS

TABLE = Path(__file__).with_name("digests.json")
OPTIONS = {"replicas": 3, "draws": 2, "first_replica": 5, "seed": 2026}
PLAN = "kernel", "sampler_version", "steps", "thin", "kin", "population_size"


def _irregular(order, **options):
    """A ring with chords, a hub and a doubled edge. It has no cut vertex."""
    ring = [(v, (v + 1) % order) for v in range(order)]
    chords = [(v, (7 * v + 3) % order) for v in range(0, order, 2)]
    edges = [(0, 1), *ring, *chords, *((0, v) for v in range(2, 8))]
    weighted = [(a, b, 1 + (a + b) % 3) for a, b in edges]
    return gs.Graph.from_edges(weighted, keep_parallel=True, **options)


def _drawn(graph, places):
    drawn = gs.graph(graph)
    drawn.places = np.array(places, float)
    return drawn


_GRID = nx.grid_2d_graph(30, 30)
_TRIANGLES = nx.Graph([*_GRID.edges, *(((x, y), (x + 1, y + 1)) for x, y in _GRID if x % 3 == 0)])
_ORDERED = {  # a graph for each way of ordering ports
    "labelled": gs.graph(_GRID),
    "bare": gs.graph(nx.convert_node_labels_to_integers(_GRID)),
    "drawn": _drawn(nx.convert_node_labels_to_integers(_TRIANGLES), [*_TRIANGLES]),
    "planar": gs.graph(nx.convert_node_labels_to_integers(_TRIANGLES)),
    "domain": gs.Graph.from_mask(np.tri(50)),
}
GRAPHS = _ORDERED | {
    "irregular": _irregular(12),
    "weighted": _irregular(12, weighted=True),
    "network": _irregular(400),
    "far-clique": gs.Graph.from_edges(
        [*nx.ladder_graph(30).edges, *nx.path_graph([0, *range(60, 74)]).edges]
        + [(a, b) for a in range(73, 89) for b in range(73, a)]
    ),
    "tree": gs.Graph.from_edges((v // 3, v) for v in range(1, 30)),
    "two-networks": gs.Graph.from_edges(
        (a + shift, b + shift) for shift in (0, 20) for a in range(20) for b in range(a)
    ),
}
PORTED = ("triangular", "honeycomb:20", "z8", "hypercube:9", "grid:90", "network")


class Case(NamedTuple):
    graph_name: str
    model: models.Model
    note: str = ""
    """Set if this plan is only for extending a store: a new run is given another."""

    @property
    def graph(self):
        return GRAPHS.get(self.graph_name) or gs.graph(self.graph_name)

    def __str__(self):
        given = (f"{k}={getattr(x, '__name__', x)}" for k, x in self.model.parameters().items())
        own = [text for text in given if not text.endswith("=None")]
        return " ".join([self.model.name, self.graph_name, *own, self.note]).strip()


def _on_any_graph(root):
    for kernel in ("exact", "by-degree", "anneal", "exchange", "leaf", "cycle-break", "walk"):
        yield from (Uniform(5, kernel=kernel), Uniform(5, root, kernel))
    yield from (Uniform(1), Uniform(5), models.Boltzmann(0.5, sizes=(3, 9)))
    yield from (models.VariableSize(0.3, 0.6, kernel=k) for k in ("edge", "local", "local-simple"))
    yield from (models.Spanning(algorithm=x) for x in ("wilson", "cycle-popping", "aldous-broder"))
    yield from (models.LeafWeighted(5), models.Forest(kill=0.1, trees=2), models.Forest())
    yield from (models.Pioneer(7), models.EraseOldest(5), models.EraseYoungest(5))
    yield from (models.Outgoing(q=0.9), models.DLA(7), models.DLA(7, jumps=False))
    yield from (models.InternalDLA(7), models.InternalDLA(7, jumps=False))
    yield from (models.Prim(7), models.Kruskal(5), models.FirstPassage(7), models.MinimumSubtree(4))
    yield from (models.TreeSubtree(6), models.CoupledSubtree(0.35, 0.65), models.Threshold(0.8))
    yield from (models.LeafEvaporation(6), models.SmallestLeaf(6), models.Cutting(below=8))
    yield from (models.Election(6), models.Election(6, rule=max))


_SLOW_AT_FIRST = (
    models.Forest(kill=0.1, trees=2),
    models.EraseOldest(5),
    models.CoupledSubtree(0.35, 0.65),
    models.LeafWeighted(5),
    models.TreeSubtree(6),
    *(models.VariableSize(0.3, 0.6, kernel=k) for k in ("edge", "local", "local-simple")),
)
_REPLACED = [
    *((name, model) for name in ("torus:4", "irregular") for model in _SLOW_AT_FIRST),
    ("weighted", models.EraseOldest(5)),
    ("torus:4", models.DLA(7)),
    *((spec, Uniform(40)) for spec in ("z2", "z3", "z4", "torus:40")),
    ("grid:70x50", models.DLA(40)),
]
_FROM_PLAIN_STARTS = (
    Uniform(2**15, steps=1, thin=1),  # large enough to be renumbered
    Uniform(30, (3, -4), start="line"),
)
_ON_USUAL_STEPS = models.Spanning(), models.LeafEvaporation(99), models.Forest(kill=0.01)
CASES = [
    *(Case("torus:4", model) for model in _on_any_graph((1, 2))),
    *(Case("irregular", model) for model in _on_any_graph(3)),
    *(Case("weighted", m) for m in (models.Spanning(), models.Pioneer(7), models.EraseOldest(5))),
    *(Case(spec, Uniform(40)) for spec in ("z2", "z3", "z4", "torus:40", "complete:50", "tree:2")),
    *(Case(spec, Uniform(9)) for spec in ("cycle:50", "grid:5x4", "tree", "two-networks")),
    *(Case("z2", Uniform(9, kernel=k)) for k in ("by-degree", "leaf", "cycle-break")),
    Case("z2", Uniform(5, kernel="exact")),
    *(Case("z2", model, note) for model in _FROM_PLAIN_STARTS for note in ("", "before swaps")),
    *(Case(spec, Uniform(40), "before swaps") for spec in ("z2", "z3", "z4", "torus:40")),
    Case("z2", models.InternalDLA(200)),
    Case("z3", models.Pioneer(40)),
    Case("z2", models.Kruskal(20, sizes=(20, 30))),
    Case("z2", models.FirstPassage(40, weights="inverse-fifth")),
    Case("grid:70x50", models.DLA(40)),
    Case("complete:9", models.GivenDegrees([4, 0, 3])),
    Case("complete:9", models.Boltzmann(0.2)),
    Case("grid:5x4", Uniform(9, steps=2000)),
    Case("network", Uniform(8, 3)),
    *(Case(name, Uniform(30)) for name in PORTED),
    *(Case(name, Uniform(30), "before cover") for name in ("network", *_ORDERED)),
    Case("two-networks", Uniform(9), "before cover"),
    Case("two-networks", Uniform(18)),
    Case("network", Uniform(8, 3), "before cover"),
    *(
        Case(name, Uniform(5, root, "anneal"), "version 2")
        for name, vertex in [("torus:4", (1, 2)), ("irregular", 3)]
        for root in (None, vertex)
    ),
    *(
        Case("network", Uniform(70, root, "anneal", steps=9), note)
        for root in (None, 3)
        for note in ("", "larger")
    ),
    *(
        Case(name, Uniform(9, root, "ports"))
        for name, root in [("irregular", 3), ("torus:4", None)]
    ),
    Case("two-networks", Uniform(5, kernel="ports")),
    *(Case(name, Uniform(5, kernel="cover")) for name in ("irregular", "torus:4", "two-networks")),
    Case("irregular", Uniform(6, 3, "cover")),
    *(Case(spec, Uniform(700, kernel="batched")) for spec in ("z2", "z3", "torus:200")),
    *(Case("z2", Uniform(n, (3, -4), "batched", start="line")) for n in (2, 30, 9000)),
    Case("torus:5x4x6", Uniform(30, kernel="batched")),
    Case("honeycomb", models.Pioneer(20)),
    *(
        Case(name, models.Gibbs(5, contact=0.5, max_degree=3, kernel=kernel))
        for name in ("torus:4", "irregular")
        for kernel in ("exact", "ports", "by-degree")
    ),
    Case(
        "weighted", models.Gibbs(6, 3, branching=0.4, field={2: 1.0}, weights=True, kernel="ports")
    ),
    Case("z2", models.Gibbs(40, contact=0.4, wall=0.5, slit=9, force=0.1)),
    Case("z3", models.Gibbs(40, induced=True)),
    *(
        Case(name, models.ConnectedSet(5, kernel=kernel))
        for name in ("torus:4", "irregular")
        for kernel in SET_KERNELS[1:]
    ),
    Case("z2", models.ConnectedSet(40)),
    *(
        Case("irregular", models.ConnectedSet(5, 3, 0.5, {2: 1.0}, -0.3, kernel))
        for kernel in ("ports", "tempering")
    ),
    *(Case("far-clique", Uniform(29, 0, kernel)) for kernel in ("auto", "anneal")),
    Case("triangular:5", models.Spanning()),
    *(Case("torus:21", model) for model in _ON_USUAL_STEPS),
    Case("torus:21", models.Spanning(), "version 2"),
    *(Case(name, model, "first kernel") for name, model in _REPLACED),
    Case("weighted", models.Spanning(algorithm="elimination")),
    *(Case(name, models.DLA(9)) for name in ("z2", "quadrant")),
    *(Case(spec, Uniform(41)) for spec in ("honeycomb", "torus:39")),
    Case("torus:9", models.Kruskal(9, moving_root=True)),
    Case("irregular", models.GivenDegrees([3, 0, 2])),
    Case("torus:18x19", Uniform(19), "before ports"),
    Case("grid:30", Uniform(5), "before ports"),
    Case("network", Uniform(8), "before ports"),
    *(Case(spec, Uniform(40), "version 1") for spec in ("z2", "z3", "z4")),
    Case("torus:30", Uniform(30, (3, 4), "regraft", start="line"), "version 1"),
]


def digest(trees):
    extras = [x.tolist() for x in (trees.edge_labels, trees.attempts) if x is not None]
    described = [[tree.nodes()[0], tree.edges(keys=True)] for tree in trees]
    return hashlib.sha256(json.dumps([described, extras]).encode()).hexdigest()[:16]


def pin_of(trees):
    return [*(getattr(trees.run, name) for name in PLAN), digest(trees)]
