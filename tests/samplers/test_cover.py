"""The kernel `cover` past the sizes that can be listed. Its law is in test_uniform_law.py."""

import math

import networkx as nx
import pytest
from scipy.stats import binomtest

import gpusubtree as gs
from gpusubtree.models import Uniform
from gpusubtree.samplers.uniform.cover import FULL_REACH, counted_cover
from tests.laws.harness import SEED, SIGNIFICANCE


def test_counts_past_the_range_of_a_float_are_right():
    star, n = gs.graph(nx.star_graph(3000)), 260
    log_count = math.log(math.comb(3000, n - 1))
    assert log_count > 709.8
    assert counted_cover(star, n, 0, FULL_REACH, n).log_count == pytest.approx(log_count, rel=1e-12)


@pytest.mark.parametrize("root", [None, 7])
def test_a_forest_is_its_own_cover(root):
    tree = gs.graph(nx.random_labeled_tree(300, seed=1))
    trees = gs.sample(tree, Uniform(40, root, "cover"), replicas=50, seed=SEED)
    assert trees.diagnostics.acceptance_rate == 1
    log_count = gs.estimate_count(tree, 40, root, SEED, populations=2).log_count
    assert log_count == pytest.approx(math.log(gs.count(tree, 40, root)), rel=1e-12)


@pytest.mark.parametrize("root", [None, 16])
def test_binomial_intervals_cover_the_exact_count_at_their_rate(root):
    graph, seeds = gs.graph(nx.karate_club_graph()), 100
    truth = math.log(gs.count(graph, 6, root))
    estimates = [gs.estimate_count(graph, 6, root, seed, populations=2) for seed in range(seeds)]
    assert estimates[0].method == "cover"
    covered = sum(low <= truth <= high for low, high in (e.interval(0.68) for e in estimates))
    assert binomtest(covered, seeds, 0.68).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    ("graph", "n", "cause"),
    [
        (nx.complete_graph(40), 40, "fewer than 1 in 1,048,576"),
        ("grid:3000", 100, "8 GiB"),
        ("grid:60", 3000, "products"),
    ],
)
def test_what_is_out_of_reach_is_refused_with_the_cause(graph, n, cause):
    with pytest.raises(gs.TooLargeError, match=f"{cause}.* Use the kernel auto"):
        gs.sample(graph, Uniform(n, kernel="cover"))


def test_auto_says_in_one_line_what_it_chose_and_why(caplog):
    with caplog.at_level("INFO", "gpusubtree"):
        trees = gs.sample(nx.karate_club_graph(), Uniform(8), seed=SEED)
    assert trees.diagnostics.message.startswith("auto chose cover: it is exact")
    assert caplog.messages.count(trees.diagnostics.message) == 1
