import networkx as nx
import pytest

import gpusubtree as gs
from gpusubtree.models import Uniform
from tests.laws.graphs import edge


def first_tree(graph, n, **parameters):
    return gs.Ensemble(graph, Uniform(n, **parameters), seed=1).trees()[0]


def edge_set(edges):
    return {edge(*e) for e in edges}


@pytest.mark.parametrize("kernel", ["regraft", "cycle-break"])
def test_the_rectangle_is_the_papers_comb(kernel):
    comb = [((x, 0), (x + 1, 0)) for x in range(3)] + [
        ((x, y), (x, y + 1)) for x in range(4) for y in range(2)
    ]
    assert edge_set(first_tree("z2", 12, start="rectangle:4x3", kernel=kernel).edges()) == edge_set(
        comb
    )


@pytest.mark.parametrize("root", [(0, 0), (2, 1), (4, 3), (0, 3)])
@pytest.mark.parametrize("n", [2, 7, 12, 20])
def test_a_rectangle_fits_in_a_grid_round_its_root(n, root):
    tree = first_tree("grid:5x4", n, start="rectangle", root=root)
    assert tree.nodes()[0] == root
    assert nx.is_tree(tree.to_networkx())
    assert len(set(tree.nodes())) == n
    assert all(nx.grid_2d_graph(5, 4).has_edge(*e) for e in tree.edges())


@pytest.mark.parametrize("kernel", ["regraft", "by-degree", "cycle-break"])
@pytest.mark.parametrize("graph", ["z2", "torus:15"])
def test_a_sampled_tree_can_start_another_run(graph, kernel):
    given = gs.sample(graph, Uniform(15), seed=2)[0]
    for start in (given, given.edges()[::-1], given.to_networkx()):
        for root in (None, given.nodes()[-1]):
            tree = first_tree(graph, 15, start=start, root=root, kernel=kernel)
            assert edge_set(tree.edges()) == edge_set(given.edges())
            assert root in (None, tree.nodes()[0])


@pytest.mark.parametrize(
    ("graph", "n", "parameters", "message"),
    [
        ("z2", 12, {"start": "rectangle:5x2"}, "has 10 vertices"),
        ("z2", 4, {"start": "spiral"}, "no start 'spiral'"),
        ("grid:3", 5, {"start": "line"}, "does not fit"),
        ("complete:5", 3, {"start": "line"}, "needs a lattice"),
        ("complete:5", 3, {"start": [(0, 1)]}, "has 1 edges"),
        ("complete:5", 4, {"start": [(0, 1), (1, 2), (2, 0)]}, "not a tree"),
        ("complete:5", 2, {"start": [(0, 1)], "root": 4}, "does not contain the root"),
        ("path:5", 2, {"start": [(0, 2)]}, "is not in path:5"),
        ("path:5", 2, {"start": 7}, "list of edges"),
    ],
)
def test_a_bad_start_is_refused(graph, n, parameters, message):
    with pytest.raises(gs.InputError, match=message):
        first_tree(graph, n, **parameters)
