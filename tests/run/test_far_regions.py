"""Graphs on which most trees lie in a dense region far from any start."""

import itertools
import json
import math

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from benchmarks import far_regions as family
from benchmarks.networks import percolation
from gpusubtree.backends import CpuBackend, choose_backend
from gpusubtree.columns import joined
from gpusubtree.models import Uniform
from gpusubtree.replica.core.streams import Purpose, stream_key
from gpusubtree.run.annealing.releasing import release_populations
from gpusubtree.run.job import Job, run_batches
from gpusubtree.samplers.set_up import sampler_of
from gpusubtree.samplers.uniform.annealed import annealing_of
from gpusubtree.samplers.uniform.heavy_sets import HeavySets, log_spanning_trees
from gpusubtree.trees import Run
from tests.laws.exact import uniform_law
from tests.laws.graphs import GRAPHS
from tests.laws.harness import SEED, assert_follows


def clique_behind_a_ladder():
    graph = nx.disjoint_union(nx.ladder_graph(40), nx.lollipop_graph(18, 13))
    graph.add_edge(20, 110)
    return graph


def barbell_with_trees():
    graph = nx.barbell_graph(13, 16)
    for vertex in (0, 41):
        top, graph = len(graph), nx.disjoint_union(graph, nx.balanced_tree(2, 6))
        graph.add_edge(vertex, top)
    return graph


def behind_a_comb(piece):
    """A grid, and from its centre a path to the piece. Its side paths lead random starts astray."""
    graph = nx.compose(nx.grid_2d_graph(15, 15), piece)
    nx.add_path(graph, [(7, 7), *range(-10, 1)])
    for vertex in range(-10, 0):
        nx.add_path(graph, [vertex, *((vertex, -step) for step in range(1, 30))])
    return graph


def released(graph, n, root, backend, populations, members):
    ambient = gs.graph(graph)
    plan = annealing_of(Uniform(n, root, "anneal").sampler(ambient))
    reference = HeavySets(ambient, n, plan.root).found(SEED, 1)[0]
    key, sizes = stream_key(SEED, Purpose.COUNT), np.array([members])
    found = release_populations(plan, backend, key, populations, reference[None], sizes, 2)
    return [*found], log_spanning_trees(ambient, reference)


@pytest.mark.parametrize(
    ("graph", "n", "root"),
    [
        (nx.karate_club_graph(), 7, None),
        (nx.karate_club_graph(), 8, 16),
        (nx.petersen_graph(), 6, None),
        (GRAPHS["doubled"].graph, 3, None),
    ],
    ids=["karate", "rooted", "regular", "parallel edges"],
)
def test_annealing_from_a_reference_counts_without_bias(graph, n, root):
    populations, log_spanning = released(graph, n, root, CpuBackend(), 400, 128)
    logs = np.array([one.log_weights[0] for one in populations]) + log_spanning
    ratios = 128 * np.exp(logs) / gs.count(graph, n, root)
    assert abs(ratios.mean() - 1) < 4 * ratios.std() / math.sqrt(len(ratios)) < 0.1


def test_it_gives_the_same_trees_on_a_gpu(gpu):
    on_cpu, on_gpu = (
        released(nx.karate_club_graph(), 6, 3, choose_backend(device), 1, 3)[0][0]
        for device in ("cpu", "cuda")
    )
    np.testing.assert_equal(on_gpu, on_cpu)


@pytest.mark.parametrize(
    ("name", "n", "root", "version"),
    [("lollipop", 4, None, 5), ("doubled", 3, 1, 6), ("grove", 3, None, 5)],
)
def test_populations_from_basins_give_the_uniform_law(name, n, root, version):
    graph = GRAPHS[name].graph
    run = Run(Uniform(n, root), SEED, 2048, 1, 0, "anneal", version, 0, 1, "cpu", 128, 1024)
    batches = run_batches(Job(sampler_of(run, graph), run, False), CpuBackend())
    assert_follows(gs.Trees(graph, joined(batches), run, None), uniform_law(GRAPHS[name], n, root))


def test_the_search_finds_sets_that_need_a_path():
    for graph, n, root, wanted in [
        (clique_behind_a_ladder(), 32, 20, {20, *range(80, 111)}),
        (barbell_with_trees(), 50, None, set(range(42))),
    ]:
        sets = HeavySets(gs.graph(graph), n, root).found(SEED, 32)
        assert any(wanted <= set(found.tolist()) for found in sets)
        assert all(len(x) == n and nx.is_connected(graph.subgraph(x.tolist())) for x in sets)


def test_the_search_tells_regions_of_one_degree_apart():
    """In a 3-regular graph, a root on a ladder lies 20 steps from an expander."""
    graph = nx.disjoint_union(nx.circular_ladder_graph(200), nx.random_regular_graph(3, 200, 1))
    a, b = next(edge for edge in graph.edges if edge[0] >= 400)
    graph.remove_edges_from([(0, 200), (a, b)])
    graph.add_edges_from([(0, a), (200, b)])
    sets = HeavySets(gs.graph(graph), 80, 20).found(SEED, 32)
    assert max(np.count_nonzero(found >= 400) for found in sets) > 50


def test_a_rooted_run_reaches_a_far_clique_and_can_be_extended(tmp_path):
    graph, model = clique_behind_a_ladder(), Uniform(32, 20)
    gs.sample(graph, model, replicas=40, seed=SEED, out=tmp_path / "store")
    trees = gs.sample(graph, model, replicas=100, out=tmp_path / "store")
    assert (trees.diagnostics.converged, trees.run.sampler_version) == (True, 6)
    assert (trees.vertices == 97).any(axis=1).all()
    estimate = gs.estimate_count(graph, 32, 20, SEED)
    assert abs(estimate.log_count - math.log(4.065e20)) < 4 * estimate.error < 0.3


def test_two_cliques_share_a_tree():
    trees = gs.sample(barbell_with_trees(), Uniform(50), replicas=256, seed=SEED)
    assert trees.diagnostics.converged
    assert (trees.vertices == 21).any(axis=1).mean() > 0.986 - 4 * math.sqrt(0.014 / 256)


def test_the_familys_counts_are_exact():
    pieces = [
        family.Piece(
            nx.complete_graph(4), *map(family.fmpz_poly, ([0, 4, 6, 12, 16], [0, 1, 3, 9, 16]))
        )
    ] * 3
    for n, root in itertools.product((3, 9), (None, "centre")):
        case = family.assembled(pieces, [0, 2, 3], n, root)
        assert math.exp(case.log_count) == pytest.approx(gs.count(case.graph, n, root))
        if root is None:
            share = gs.count(case.graph, n, (2, 0)) / gs.count(case.graph, n)
            assert case.shares[2, 0] == pytest.approx(share)


@pytest.mark.parametrize("number", [1, *(pytest.param(k, marks=pytest.mark.slow) for k in (2, 4))])
def test_regions_of_like_weight_get_their_shares(number):
    case = family.case(number)
    assert max(share * (1 - share) for share in case.shares.values()) > 0.1
    assert family.sampled(case, SEED)[0] == "right"


@pytest.mark.parametrize(
    ("piece", "model"),
    [
        (nx.complete_graph(25), Uniform(36, (7, 7), "ports")),
        (nx.complete_graph(25), Uniform(36, (7, 7), "ports", sweeps=20_000)),
        (nx.star_graph(200), Uniform(36, (7, 7), "by-degree")),
    ],
    ids=["pilot", "own replicas", "a star, whose sets have one tree each"],
)
def test_chains_that_agree_but_miss_the_region_are_refuted(monkeypatch, piece, model):
    if model.sweeps:
        monkeypatch.setattr("gpusubtree.run.burn_in.BRIEF_PILOT", 1)
    with pytest.warns(gs.ConvergenceWarning, match="never reach the region near .* about 100%"):
        trees = gs.sample(behind_a_comb(piece), model, replicas=4, seed=SEED)
    assert trees.diagnostics.method == ("replicas" if model.sweeps else "pilot")
    assert not (trees.vertices == trees.graph.vertex(0)).any()


def test_a_light_trap_casts_no_doubt():
    trees = gs.sample(behind_a_comb(nx.complete_graph(11)), Uniform(36, (7, 7), "ports"), seed=SEED)
    assert trees.diagnostics.converged


def test_probes_in_a_wide_even_graph_need_no_survey(monkeypatch):
    monkeypatch.delattr("gpusubtree.run.convergence.far_regions.survey_of")
    trees = gs.sample(nx.random_regular_graph(3, 20_000, seed=1), Uniform(400), seed=SEED)
    assert (trees.run.kernel, trees.diagnostics.converged) == ("ports", True)


def test_a_count_below_one_sets_spanning_trees_is_refuted(monkeypatch):
    monkeypatch.setattr("gpusubtree.run.annealing.route._growth_will_do", lambda _: True)
    with pytest.warns(gs.ConvergenceWarning, match="spanning trees of one vertex set, 46.25"):
        found = gs.estimate_count(clique_behind_a_ladder(), 32, 20, SEED, population_size=128)
    assert found.spread < 0.75
    assert not found.converged


def test_a_disordered_graph_names_its_regions_wherever_the_trees_go(command):
    nx.write_edgelist(nx.convert_node_labels_to_integers(percolation()), "g.txt", data=False)
    said = "Not converged .* the regions near .* compete.* Fix a root, such as .* lower n to about"
    with pytest.warns(gs.ConvergenceWarning, match=said):
        gs.sample("g.txt", Uniform(400), replicas=8, seed=SEED, out="t.zarr")
    for name in ("stats", "census"):
        assert "compete" in command(f"{name} t.zarr").out
        assert "compete" in command(f"{name} t.zarr --csv").err
        assert not json.loads(command(f"{name} t.zarr --json").out)["diagnostics"]["converged"]
