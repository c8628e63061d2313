import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from tests.helpers import may_warn, synthetic
from tests.laws.graphs import GRAPHS


@may_warn
@pytest.mark.parametrize(
    ("name", "n"),
    [
        ("z2", 40),
        ("z2", 1),
        ("z3", 20),
        ("z4", 20),
        ("torus:3", 8),
        ("torus:2", 3),
        ("grid:3x2", 4),
        ("cycle:5", 4),
        ("lollipop", 4),
        ("doubled", 2),
        ("complete:5", 3),
    ],
)
def test_each_observable_matches_its_definition(name, n):
    ambient = GRAPHS[name]
    trees = gs.sample(ambient.graph, gs.models.Uniform(n, steps=30), replicas=12, seed=4)
    observed = gs.observe(trees)
    for i, tree in enumerate(trees):
        graph, nodes = tree.to_networkx(), tree.nodes()
        distances = nx.floyd_warshall_numpy(graph, nodes)
        degrees = [degree for _, degree in graph.degree]
        expected = {
            "size": n,
            "leaves": degrees.count(1),
            "degree_counts": np.bincount(degrees, minlength=observed["degree_counts"].shape[1]),
            "distance": distances.mean(),
            "diameter": distances.max(),
            "depth": distances[0].mean(),
            "perimeter": sum(head not in graph for v in nodes for head, _ in ambient.arcs(v)),
            "contacts": sum(head in graph for v in nodes for head, _ in ambient.arcs(v)) / 2
            - n
            + 1,
            "branch_points": sum(degree > 2 for degree in degrees),
        }
        if ambient.graph.dimension:
            points = np.array(nodes).reshape(n, -1)
            expected["width"] = len(set(points[:, 0]))
            expected["height"] = len(set(points[:, 1:2].ravel())) or 1
            expected["gyration2"] = unwrapped(tree, points).var(axis=0).sum()
        assert observed.keys() == expected.keys()
        for key, value in expected.items():
            assert observed[key][i] == pytest.approx(value), key


def unwrapped(tree, points):
    placed = np.zeros_like(points)
    for slot, parent in enumerate(tree.parents[1:], 1):
        step = points[slot] - points[parent]
        placed[slot] = placed[parent] + np.where(np.abs(step) > 1, -np.sign(step), step)
    return placed


def test_repeating_a_draw_does_not_shrink_the_error():
    values = np.random.default_rng(1).normal(size=50)
    plain = values.std(ddof=1) / 50**0.5
    for draws in (1, 9):
        found = gs.statistics(synthetic(values[:, np.newaxis].repeat(draws, axis=1)))
        assert found.observables["distance"].error == pytest.approx(plain)
    assert gs.statistics(synthetic(values[:1, np.newaxis])).observables["distance"].error is None
