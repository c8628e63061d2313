"""What a run says of weights, directions and steps; and the burn-in in sweeps."""

import networkx as nx
import pytest

import gpusubtree as gs
from gpusubtree.models import Boltzmann, Spanning, Uniform
from tests.helpers import assert_same_trees, may_warn

GRID = gs.graph(nx.grid_2d_graph(20, 20))


@pytest.mark.parametrize("model", [Uniform(3), Boltzmann(0.5)], ids=repr)
def test_ignored_weights_are_told_once(caplog, model):
    edges = [(0, 1, 2.0), (1, 2, 3.0), (0, 2, 1.0)]
    gs.sample(gs.Graph.from_edges(edge[:2] for edge in edges), model)
    gs.sample(weighted := gs.Graph.from_edges(edges, weighted=True), Spanning())
    assert not caplog.text
    for _ in range(2):
        gs.sample(weighted, model)
    assert caplog.text.count("ignores the weights") == 1


def test_directions_are_told_of_only_if_any_is_lost(caplog):
    gs.graph(nx.cycle_graph(4).to_directed())
    assert not caplog.text
    gs.sample(nx.cycle_graph(4, nx.DiGraph), Uniform(3))
    assert caplog.text.count("4 of its arcs that ran one way") == 1


@may_warn
@pytest.mark.parametrize(
    ("graph", "n", "kernel", "by_steps"),
    [
        (GRID, 60, "ports", "by-degree"),
        (GRID, 5, "cover", "by-degree"),
        ("z2", 40, "regraft", "regraft"),
        (nx.compose(nx.star_graph(200), nx.complete_graph(40)), 60, "by-degree", "by-degree"),
    ],
    ids=["ports", "cover", "regraft", "hubs"],
)
def test_sweeps_keep_the_choice_and_steps_say_when_they_do_not(caplog, graph, n, kernel, by_steps):
    run = gs.sample(graph, Uniform(n, sweeps=7, thin=2), seed=1).run
    expected = {"cover": (0, 1), "by-degree": (7 * n, 2 * n)}.get(kernel, (7, 2))
    assert (run.kernel, run.steps, run.thin, caplog.text) == (kernel, *expected, "")
    assert gs.sample(graph, Uniform(n, steps=7), seed=1).run.kernel == by_steps
    assert (f"take the kernel {by_steps} in place of {kernel}" in caplog.text) == (
        by_steps != kernel
    )


def test_sweeps_are_judged_and_stored(tmp_path):
    with pytest.warns(gs.ConvergenceWarning):
        gs.sample(GRID, Uniform(60, (3, 3), sweeps=2), seed=1)
    model = Uniform(60, (3, 3), sweeps=300)
    gs.sample(GRID, model, replicas=2, seed=1, out=tmp_path / "store")
    trees = gs.sample(GRID, model, replicas=4, out=tmp_path / "store")
    assert trees.diagnostics.converged
    by_steps = Uniform(60, (3, 3), "ports", steps=300)
    assert_same_trees(trees, gs.sample(GRID, by_steps, replicas=4, seed=1))
    with pytest.raises(gs.InputError, match="only one"):
        Uniform(5, steps=1, sweeps=1)
