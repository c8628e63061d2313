"""A user's own observables, in every analysis."""

import pickle

import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.models import Gibbs, Outgoing, Uniform


def width(trees):
    return np.ptp(trees.positions[..., 0], axis=1) + 1


def sides(trees):
    return np.ptp(trees.positions, axis=1) + 1


COPIES = {"my-width": width, "sides / 1": sides, "minus": lambda trees: 5 - width(trees)}


@pytest.fixture(scope="module")
def trees():
    return gs.sample("z2", Uniform(30, thin=1), replicas=6, draws=400, seed=1)


def test_a_copy_of_an_observable_gets_the_same_statistics(trees):
    found = gs.statistics(trees, extra=COPIES)
    ours, own = found.observables["width"], found.observables
    assert own["my-width"] == own["sides / 1[0]"] == ours
    assert own["sides / 1"].error.tolist() == [ours.error, own["height"].error]
    assert (own["minus"].median, own["minus"].error) == pytest.approx((5 - ours.median, ours.error))
    values = 5 - width(trees)
    assert own["minus"].deciles == (*np.quantile(values, np.r_[1:10] / 10, method="inverted_cdf"),)
    assert gs.statistics(gs.observe(trees, extra=COPIES)).observables == own
    assert "sides / 1[1]" in str(found)


def test_a_copy_gets_the_same_r_hat(trees):
    found = gs.diagnose(trees, acceptance=False, extra=COPIES).observables
    assert found["my-width"] == found["sides / 1[0]"] == found["width"]
    assert gs.traces(trees, extra=COPIES)["my-width"].shape == (6, 400)


def test_an_observable_that_has_not_mixed_fails_the_diagnosis():
    trees = gs.sample("z2", Uniform(30), replicas=16, draws=100, seed=1)
    assert gs.diagnose(trees, acceptance=False).passed
    stuck = {"stuck": lambda batch: 9 * batch.replicas + width(batch)}
    assert "stuck has an R-hat" in gs.diagnose(trees, acceptance=False, extra=stuck).message


def test_a_copy_gets_the_same_exponent():
    runs = [gs.sample("z2", Uniform(n), replicas=50, seed=n) for n in (20, 40, 80)]
    extra = {"my-width": width, "sides": sides}
    found = gs.exponents(runs, ["width", "my-width", "sides"], extra=extra)
    assert found["width"].pairs == found["my-width"].pairs == found["sides[0]"].pairs
    assert [*gs.exponents(runs, extra=extra).scalings] == ["extent", "pair_distance", "my-width"]
    assert "as printed" not in str(found)
    assert "deciles as printed" in {*found.to_dataframe()["estimator"]}


def test_a_copy_gets_the_same_scan(tmp_path):
    options = {"populations": 4, "population_size": 32, "seed": 1, "out": tmp_path / "scan.npz"}
    gs.scan("z2", Gibbs(12), "contact", [0, 0.2], extra=COPIES, **options)
    found = gs.scan("z2", Gibbs(12), "contact", [0, 0.2, 0.4], extra=COPIES, **options)
    for part in found.estimates, found.errors:
        assert np.array_equal(part["my-width"], part["width"])
        assert np.array_equal(part["sides / 1"][:, 1], part["height"])
    double = found.function_of_means(lambda mean: 2 * mean["sides / 1"][:, 0])
    assert np.allclose(double, [2 * found.estimates["width"], 2 * found.errors["width"]])
    assert "my-width" in str(found)
    assert len(found.to_dataframe()) == 3
    with pytest.raises(gs.InputError, match="extra"):
        gs.scan("z2", Gibbs(12), "contact", [0, 0.2, 0.4], **options)


MIXED = {
    "row": lambda trees: trees.rows,
    "first": lambda trees: trees.positions[:, 1] * (trees.sizes > 1)[:, np.newaxis],
    "a.b": gs.polymer.BranchWeights(4),
}


@pytest.mark.parametrize("model", [Uniform(20), Outgoing()], ids=repr)
def test_a_run_that_keeps_no_trees_gives_the_same_values(model, tmp_path, monkeypatch):
    monkeypatch.setattr("gpusubtree.run.job.HOST_BYTES_PER_BATCH", 1)
    options = {"draws": 3, "seed": 1, "extra": MIXED}
    trees = gs.sample("z2", model, replicas=7, draws=3, seed=1)
    expected = dict(gs.observe(trees, extra=MIXED))
    np.testing.assert_equal(
        dict(gs.sample_observables("z2", model, replicas=7, **options)), expected
    )
    for replicas in (3, 7):
        gs.sample_observables("z2", model, replicas=replicas, out=tmp_path / "kept", **options)
    np.testing.assert_equal(dict(gs.open(tmp_path / "kept")), expected)
    np.testing.assert_equal(dict(gs.merge([tmp_path / "kept"], tmp_path / "merged")), expected)
    assert gs.statistics(tmp_path / "merged").observables["row"].mean == 10
    options |= {"replicas": 9, "out": tmp_path / "kept"}
    for other, words in ({}, "has the extra"), (MIXED | {"first": width}, "same length"):
        with pytest.raises(gs.InputError, match=words):
            gs.sample_observables("z2", model, **options | {"extra": other})
    assert len(gs.open(tmp_path / "kept")["row"]) == 21


def test_a_store_is_streamed(tmp_path, monkeypatch):
    gs.sample("z2", Uniform(100), replicas=100, draws=100, seed=1, out=tmp_path / "t")
    monkeypatch.setattr("gpusubtree.trees.SLOTS_PER_BATCH", 50_000)
    lengths = []
    gs.statistics(tmp_path / "t", extra={"x": lambda x: lengths.append(len(x)) or width(x)})
    assert lengths == [500] * 20


def test_the_error_of_a_ratio_is_its_spread_between_runs():
    """The draws are strongly correlated, and so are the two observables."""
    trees = gs.sample("z2", Uniform(30, thin=1), replicas=1200, draws=8, seed=1)
    observed = [gs.observe(trees[first : first + 160]) for first in range(0, len(trees), 160)]
    values, errors = np.transpose(
        [gs.statistics(x).ratio("gyration2", "distance") for x in observed]
    )
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(ddof=1), rel=0.3)


def test_a_function_of_one_mean_has_that_means_error(trees):
    found = gs.statistics(trees, extra=COPIES)
    own = found.observables["sides / 1"]
    value, error = found.function_of_means(lambda mean: 3 * mean["sides / 1"])
    assert np.allclose(value, 3 * own.mean)
    assert np.allclose(error, 3 * own.error, rtol=0.01)
    assert gs.statistics(trees[:1]).ratio("width", "height").error is None
    with pytest.raises(gs.InputError, match="Choose from size"):
        found.ratio("width", "girth")


def test_a_long_row_is_abridged_in_print(trees):
    found = gs.statistics(trees[:50], extra={"pairs": gs.polymer.PathCounts(19)})
    assert "14 more entries" in str(found)
    assert "pairs[19]" in found.to_csv()


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (width, "not a mapping"),
        ({"width": width}, "already an observable"),
        ({3: width}, "cannot name"),
        ({"x": 3}, "not a function"),
        ({"x": gs.polymer.Asphericity}, r"needs its \(\)"),
        ({"x": lambda trees: 1.0}, r"shape \(\) for 4 trees"),
        ({"x": lambda trees: trees.positions}, r"shape \(4, 9, 2\)"),
        ({"x": lambda trees: sides(trees).T}, r"shape \(2, 4\)"),
        ({"x": lambda trees: None}, "gave None"),
        ({"x": lambda trees: 1j * width(trees)}, "real numbers"),
        ({"x": lambda trees: [[1] * k for k in range(4)]}, "unequal lengths"),
        ({"x": lambda trees: [0, 1, np.nan, 3]}, "gave nan for tree 2"),
        ({"x": lambda trees: np.ma.masked_less([1, 0, 2, 3], 1)}, "gave nan for tree 1"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_bad_observable_is_refused(extra, words):
    trees = gs.sample("z2", Uniform(9), replicas=4, seed=1)
    for analysis in gs.observe, gs.statistics:
        with pytest.raises(gs.InputError, match=words):
            analysis(trees, extra=extra)
    with pytest.raises(gs.InputError, match=words):
        gs.sample_observables("z2", Uniform(9), replicas=4, seed=1, extra=extra)


def test_rows_must_be_alike_in_every_batch(trees, monkeypatch):
    monkeypatch.setattr("gpusubtree.trees.SLOTS_PER_BATCH", 90)
    with pytest.raises(gs.InputError, match="same length"):
        gs.observe(trees[:5], extra={"x": lambda batch: np.eye(len(batch))})


def test_observables_alone_cannot_be_measured_again(trees):
    with pytest.raises(gs.InputError, match="needs the trees"):
        gs.statistics(gs.observe(trees), extra=COPIES)


def test_observables_can_be_pickled():
    observed = gs.observe(gs.Ensemble("z2", Uniform(9), replicas=3, seed=1).trees())
    copy = pickle.loads(pickle.dumps(observed))
    np.testing.assert_equal(dict(copy), dict(observed))
    assert copy.diagnostics == observed.diagnostics
