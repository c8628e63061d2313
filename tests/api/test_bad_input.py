"""Each refusal names its cause and its cure."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import gpusubtree as gs
from gpusubtree.models import Uniform

TWO_TRIANGLES = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))


@pytest.mark.parametrize(
    ("graph", "parameters", "options", "message"),
    [
        ("z2", {"n": 0}, {}, "n must be at least 1"),
        ("z2", {"n": 2.5}, {}, "whole number"),
        ("z2", {"n": 10**12}, {}, "GiB .* Lower n"),
        ("z2", {"kernel": "fast"}, {}, "Choose from auto"),
        ("z2", {"kernel": "exchange"}, {}, "infinitely many. Use a torus"),
        ("z2", {"steps": -1}, {}, "steps must be at least 0"),
        ("z2", {"thin": 0}, {}, "thin must be at least 1"),
        ("z2", {"root": (1, 2, 3)}, {}, "not a vertex of z2. Give coordinates"),
        ("z2", {}, {"replicas": 0}, "replicas must be at least 1"),
        ("z2", {}, {"replicas": 10**13}, "GiB .* Write to a store"),
        ("z2", {}, {"seed": -1}, "seed must be at least 0"),
        ("z2", {}, {"threads": 0}, "threads must be at least 1"),
        ("z2", {}, {"device": "tpu"}, "Use auto, cpu"),
        ("z2", {}, {"client": object()}, "not a Dask client"),
        ("z9", {}, {}, "at most 8"),
        ("torus:x", {}, {}, "Specs look like"),
        ("grid:0x3", {}, {}, "at least 1"),
        ("missing.txt", {}, {}, "no file 'missing.txt'"),
        ("torus:2", {"n": 5}, {}, "has 4 vertices. Lower n"),
        ("torus:3", {"root": (3, 0)}, {}, "between 0,0 and 2,2"),
        ("grid:9", {"kernel": "regraft"}, {}, "use the kernel ports or auto"),
        *(
            (x, {"kernel": "batched"}, {}, "needs z2, z3, or a torus")
            for x in ("z4", "grid:9", "torus:2x9", "honeycomb")
        ),
        ("tree:2", {"kernel": "ports"}, {}, "infinite tree. Use the kernel auto"),
        (nx.star_graph(200), {"kernel": "ports"}, {}, "degree 200, and the most is 127"),
        ("triangular:2", {}, {}, "at least 3"),
        ("honeycomb:4x4x4", {}, {}, "two sides"),
        ("honeycomb", {"start": "rectangle:1x3"}, {}, "at least 2 wide"),
        ("hypercube:40", {}, {}, "at most 32"),
        ("domain:missing.npy", {}, {}, "no file 'missing.npy'"),
        (np.ones((3, 3), bool), {}, {}, "from_mask"),
        ("z2", {"n": 30, "kernel": "exact"}, {}, "cannot be sampled exactly.* auto or anneal"),
        ("z2", {"kernel": "exact", "start": "line"}, {}, "takes no start"),
        ("tree:2", {"root": (0, 1)}, {}, "grow from its top"),
        (TWO_TRIANGLES, {"kernel": "by-degree"}, {}, "2 components .* --largest-component"),
        (TWO_TRIANGLES, {"n": 4}, {}, "largest component .* has 3 vertices"),
        (TWO_TRIANGLES, {"n": 4, "root": 0}, {}, "root's component has 3"),
        (TWO_TRIANGLES, {"root": "q"}, {}, "such as 0, 1, 2"),
        (nx.empty_graph(4), {"n": 2}, {}, "Lower n"),
        (nx.Graph(), {}, {}, "no vertices"),
        (scipy.sparse.eye_array(2, 3), {}, {}, "must be square"),
        ([(1, 2)], {}, {}, "from_edges"),
    ],
)
def test_sample_refuses(graph, parameters, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.sample(graph, Uniform(**{"n": 3} | parameters), **options)


def test_an_ensemble_too_large_for_memory_is_refused():
    with pytest.raises(gs.InputError, match=r"GiB .* Lower n or the number of replicas"):
        gs.Ensemble("z2", Uniform(1000), replicas=10**10)


def test_cuda_never_falls_back(monkeypatch):
    monkeypatch.setattr("gpusubtree.backends.cuda_setup.driver_version", lambda: None)
    with pytest.raises(gs.DeviceError, match=r"no NVIDIA driver .*\n.* use the device cpu"):
        gs.sample("z2", Uniform(3), device="cuda")
    assert gs.sample("z2", Uniform(3)).run.device == "cpu"


@pytest.mark.parametrize(
    "call",
    [
        lambda _: gs.sample("z2", Uniform(3), out=3.5),
        lambda _: gs.open(None),
        lambda _: gs.merge(3, "out"),
        lambda _: gs.count("grid:3", 3, method=[]),
        lambda _: gs.exponents(3),
        lambda _: gs.exact.forests("grid:2", None),
        lambda _: gs.exact.spanning_trees("grid:2", {1: 1}),
        lambda _: gs.Graph.from_edges(3),
        lambda _: gs.Graph.from_edges([(0, 1)], nodes=[[1]]),
        lambda trees: gs.export(trees, None),
        lambda trees: gs.export(trees, "trees.csv", format=[1]),
        lambda trees: gs.plot.draw_trees(trees, inches="wide"),
        lambda trees: gs.plot.save_figure(trees, "trees.png"),
        lambda trees: gs.plot.draw_scaling(trees),
        lambda trees: gs.plot.draw_census(trees),
        lambda trees: gs.plot.draw_traces(trees),
        lambda trees: trees.graph.subgraph(3),
    ],
)
def test_a_wrong_type_gets_one_line(call):
    with pytest.raises(gs.InputError, match=r"\A[^\n]{20,160}\Z"):
        call(gs.sample("z2", Uniform(3), seed=1))
