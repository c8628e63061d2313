"""What the table of laws cannot reach: large counts, and trees of varying size."""

import math

import networkx as nx
import numpy as np
import pytest
import zarr

import gpusubtree as gs
from gpusubtree.models import Boltzmann, GivenDegrees, Uniform
from tests.helpers import assert_same_trees
from tests.laws.harness import SEED


@pytest.mark.parametrize(
    ("graph", "n", "vertex"),
    [
        ("grid:3x60", 130, (0, 7)),
        (nx.balanced_tree(3, 5), 250, 100),
        (nx.star_graph(2400), 1200, 5),
    ],
    ids=["strip", "tree", "star"],
)
def test_counts_past_any_machine_word_give_each_vertex_its_share(graph, n, vertex):
    graph, replicas = gs.graph(graph), 3000
    total = gs.count(graph, n)
    share = gs.count(graph, n, vertex) / total
    trees = gs.sample(graph, Uniform(n, kernel="exact"), replicas=replicas, seed=SEED)
    found = (trees.vertices == graph.vertex(vertex)).any(axis=1).mean()
    assert total > 2**130
    assert abs(found - share) < 4 * math.sqrt(share * (1 - share) / replicas)


def test_deep_trees_of_an_infinite_tree_keep_their_labels(tmp_path):
    trees = gs.sample("tree:2", Uniform(3000), replicas=2, seed=1, out=tmp_path / "store")
    assert len(set(trees[0].nodes())) == 3000
    assert all(child[:-1] == parent for parent, child in trees[0].edges())
    assert max(map(len, trees[0].nodes())) > 64
    assert gs.observe(trees)["perimeter"].tolist() == [3001] * 2


def test_trees_that_outgrow_their_slots_are_not_lost(tmp_path, monkeypatch):
    """On a path from its end the size is geometric, and a few trees are far longer than most."""
    options = {"graph": "path:20000", "model": Boltzmann(0.99), "replicas": 400, "seed": 1}
    trees = gs.sample(**options)
    assert trees.width == trees.sizes.max() > 256
    assert abs(trees.sizes.mean() - 100) < 4 * 100 / math.sqrt(400)
    assert (trees.vertices[trees.parents < 0] <= 0).all()
    np.testing.assert_equal(dict(gs.sample_observables(**options)), gs.observe(trees))
    assert_same_trees(gs.Ensemble(**options).trees(), trees)
    monkeypatch.setattr("gpusubtree.backends.CpuBackend.batch_memory", lambda _: 2**20)
    stored = gs.sample(**options, out=tmp_path / "store")
    assert_same_trees(stored, trees)
    assert_same_trees(stored[:50:-7], trees[:50:-7])
    assert stored[:0].parents.shape == (0, trees.width)
    assert zarr.open_array(tmp_path / "store" / "parents").shape == (trees.sizes.sum(),)


def test_the_command_takes_numbers_and_lists(command):
    assert "Boltzmann(x=0.3" in command("sample boltzmann -g torus:3 -x 0.3 --replicas 9").out
    command("sample given-degrees -g complete:5 --counts 3,0,2 -o a.zarr")
    assert gs.open("a.zarr").run.model == GivenDegrees({0: 3, 2: 2})
    assert "one child fewer" in command("sample given-degrees -g complete:5 --counts 3,3", 2).err
    assert "GivenDegrees" in command("sample given-degrees -g torus:5 --counts 3,0,2").out
    assert "No tree of" in command("sample given-degrees -g cycle:9 --counts 3,0,2", 2).err
    assert "above 0" in command("sample boltzmann -g torus:3 -x -1", 2).err
    assert "finite graph" in command("sample boltzmann -g z2 -x 1", 2).err
