import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Uniform
from gpusubtree.run.batch import replica_bytes


@pytest.mark.parametrize(
    ("graph", "kernel"), [("z3", "auto"), ("torus:4x4x4", "auto"), ("z3", "by-degree")]
)
def test_the_arrays_keep_their_promises(graph, kernel):
    trees = gs.sample(graph, Uniform(9, kernel=kernel), replicas=5, draws=2, seed=1)
    assert (trees.parents.dtype, trees.parents.shape) == (np.int32, (10, 9))
    assert (trees.parents[:, 0] == -1).all()
    assert ((trees.parents[:, 1:] >= 0) & (trees.parents[:, 1:] < np.arange(1, 9))).all()
    assert trees.sizes.tolist() == [9] * 10
    assert [tuple(point) for point in trees.positions[-1].tolist()] == trees[-1].nodes()
    assert hasattr(trees, "vertices") == graph.startswith("torus")


def test_indexing_is_a_sequences():
    trees = gs.sample("z2", Uniform(9), replicas=6, seed=1)
    edges = [tree.edges() for tree in trees]
    for part in (slice(1, 4), slice(None, None, -2), slice(4, 2), slice(-2, None)):
        assert [tree.edges() for tree in trees[part]] == edges[part]
        assert len(gs.observe(trees[part])["size"]) == len(edges[part])
    with pytest.raises(IndexError):
        trees[6]


def test_a_lone_vertex_survives():
    tree = gs.sample("z2", Uniform(1))[0]
    assert (list(tree.to_networkx()), tree.edges()) == ([(0, 0)], [])


@pytest.mark.parametrize("n", [100, 683, 1000, 8100])  # 683 is just past a doubling of the table
def test_a_replica_on_z2_takes_at_most_128_bytes_a_vertex(n):
    for kernel in ("regraft", "cycle-break", "by-degree"):
        assert replica_bytes(Uniform(n, kernel=kernel).sampler(gs.graph("z2"))) <= 128 * n
