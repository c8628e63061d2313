import csv
import io
import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from scipy.stats import t as student

import gpusubtree as gs
from gpusubtree.estimators.distances import sampled_distances
from gpusubtree.estimators.rounding import bracketed
from gpusubtree.estimators.spill import Spill
from gpusubtree.models import Boltzmann, Prim, Uniform
from tests.helpers import assert_covers, autoregression, synthetic


@given(st.lists(st.lists(st.floats(0, 1e300), min_size=1, max_size=9), min_size=1, max_size=4))
def test_ranks_are_exact_across_blocks(blocks):
    with Spill() as table:
        for block in blocks:
            table.append(np.reshape(block, (-1, 1, 1)))
            table._flush()
        found = table.ranked(np.arange(table.rows)[:, None])
    assert found.ravel().tolist() == sorted(value for block in blocks for value in block)


def test_means_medians_and_deciles_are_numpys():
    trees = gs.sample("grid:5", Boltzmann(0.5, (2, 2)), replicas=50, draws=3, seed=1)
    found, observed = gs.statistics(trees), gs.observe(trees)
    for name in ("size", "distance", "perimeter"):
        own, values = found.observables[name], observed[name]
        deciles = np.sort(values)[np.arange(1, 10) * 15 - 1]
        assert (own.median, own.deciles) == (np.median(values), tuple(deciles))
        assert (own.mean, own.deviation) == pytest.approx((values.mean(), values.std(ddof=1)))
    assert sum(share.mean for share in found.degree_shares.values()) == pytest.approx(1)


@pytest.mark.parametrize(("replicas", "draws"), [(40, 50), (1, 4000)])
def test_errors_cover_with_correlated_draws(replicas, draws):
    rng, scores = np.random.default_rng(1), []
    for _ in range(200):
        found = gs.statistics(synthetic(10 + autoregression(rng, 6, replicas, draws)))
        own, reach = found.observables["distance"], student.ppf(0.95, found.independent_units - 1)
        misses = own.mean - 10, own.median - 10, own.deciles[1] - 10 - norm.ppf(0.2)
        scores.append(np.abs(misses) / [own.error, own.median_error, own.decile_errors[1]] / reach)
    for column in np.transpose(scores):
        assert_covers(column < 1, 0.9)


def test_one_short_replica_has_no_error():
    found = gs.statistics(synthetic(10 + autoregression(np.random.default_rng(1), 30, 1, 100)))
    assert found.observables["distance"].error is None
    assert "raise replicas" in str(found)


def test_distances_follow_their_exact_law():
    graph = nx.random_labeled_tree(12, seed=3)
    found = gs.statistics(gs.sample(graph, Prim(12, root=0), replicas=400, seed=1)).distances
    table = nx.floyd_warshall_numpy(graph, range(12)).astype(int)
    for name, lengths in [("pair_distance", table.ravel()), ("root_distance", table[0])]:
        exact, law = np.bincount(lengths) / len(lengths), found[name]
        assert np.all(np.abs(law.chances - exact) <= 4 * np.array(law.chance_errors))
        assert max(law.chance_errors) < 0.003


def test_a_trees_distances_do_not_depend_on_its_company():
    trees = gs.sample("grid:5", Boltzmann(0.5, (2, 2)), replicas=6, draws=2, seed=2**64 - 1)
    whole, part = sampled_distances(trees, 50), sampled_distances(trees[9:2:-3], 50)
    np.testing.assert_array_equal(part["pair_distance"], whole["pair_distance"][9:2:-3])
    assert (whole["pair_distance"].max(axis=1) <= gs.observe(trees)["diameter"]).all()


def test_the_growth_constant_is_the_published_one():
    trees = gs.sample_observables("z2", Uniform(100), replicas=100, draws=100, seed=1)
    value, error = gs.statistics(trees).growth_constant
    assert abs(value - 5.14339) < 4 * error < 0.04  # Janse van Rensburg and Rechnitzer (2003)
    assert gs.statistics(gs.sample("z2", Prim(9), seed=1)).growth_constant is None


def test_table_json_and_csv_agree(command):
    command("sample uniform -g z2 -n 30 --replicas 20 --draws 2 --seed 1 -o t.zarr")
    record = json.loads(command("stats t.zarr --json").out)
    rows = csv.DictReader(io.StringIO(command("stats t.zarr --csv").out))
    cells = {(row["quantity"], row["statistic"], row["at"]): float(row["value"]) for row in rows}
    assert cells["width", "decile", "9"] == record["observables"]["width"]["deciles"][8]
    assert (
        cells["pair_distance", "chance", "3"] == record["distances"]["pair_distance"]["chances"][3]
    )
    assert bracketed(**record["growth_constant"]) in command("stats t.zarr").out
    assert "Choose one" in command("stats t.zarr --json --csv", 2).err


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (81.891, 0.123, "81.89(12)"),
        (240.94, 1.26, "240.9(1.3)"),
        (0.5, 0.0996, "0.50(10)"),
        (893.2, 123.0, "893(123)"),
        (7.0, 0.0, "7"),
    ],
)
def test_brackets(value, error, text):
    assert bracketed(value, error) == text
