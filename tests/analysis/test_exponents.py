import json

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import gpusubtree as gs
from gpusubtree.analysis.samples import Sample
from gpusubtree.analysis.scaling import Scaling
from gpusubtree.estimators.bootstrap import Resampled
from gpusubtree.estimators.exponents import by_deciles, by_deciles_as_printed
from tests.helpers import assert_covers, autoregression, synthetic

SIZES, EXPONENT = (100, 300, 1000, 4000), 0.64
REPLICAS, DRAWS = 30, 8


def scaling(rng, *, correction=0, whole=False, paired=False):
    """Skewed values, with correlated draws."""
    shared, samples = autoregression(rng, 4, REPLICAS, DRAWS) * paired, []
    for stream, n in enumerate(SIZES):
        noise = shared + autoregression(rng, 4, REPLICAS, DRAWS) * (0.2 if paired else 1)
        values = (n**EXPONENT * np.exp(0.2 * noise + correction / n)).ravel()
        values = np.round(values).astype(int) if whole else values
        labels = np.arange(len(values)) // DRAWS
        samples.append(Sample(n, {"y": values}, labels, (0 if paired else stream,)))
    return Scaling(samples, "y", level=0.9, resamples=300, seed=int(rng.integers(2**32)))


@pytest.mark.parametrize("options", [{}, {"whole": True}, {"paired": True}], ids=str)
def test_every_estimator_covers_a_known_exponent(options):
    rng = np.random.default_rng(1)
    trials = [scaling(rng, **options) for _ in range(200)]
    for name in ("mean", "median", "deciles"):
        found = [trial.pairs[name][0] for trial in trials]
        hits = [own.low < EXPONENT < own.high for own in found]
        if name == "median" and "paired" in options:  # a documented limit: these are too wide
            assert np.mean(hits) >= 0.9
        else:
            assert_covers(hits, 0.9)
        assert np.mean([own.value for own in found]) == pytest.approx(EXPONENT, abs=0.01)
    for name in ("power", "corrected"):
        fits = [trial.fits[name] for trial in trials]
        assert_covers([fit.exponent.low < EXPONENT < fit.exponent.high for fit in fits], 0.9)
        assert_covers([fit.p_value > 0.2 for fit in fits], 0.8)


def test_a_correction_to_scaling_is_noticed_and_fitted():
    rng = np.random.default_rng(1)
    trials = [scaling(rng, correction=60) for _ in range(100)]
    assert all(trial.fits["power"].exponent.high < EXPONENT for trial in trials)
    assert all(trial.best is trial.fits["corrected"] for trial in trials)
    assert_covers(
        [own.best.exponent.low < EXPONENT < own.best.exponent.high for own in trials], 0.9
    )


def test_the_decile_fits_minimise_the_papers_sum_which_noise_drags_down():
    n, m, rng = 7000, 8000, np.random.default_rng(1)
    shape = np.linspace(0.9, 1.1, 9)
    first, second = (
        Resampled(None, size**0.58 * shape * (1 + 0.0015 * rng.normal(size=(300, 9))), 0)
        for size in (n, m)
    )
    for estimator, unit in [(by_deciles_as_printed, 1), (by_deciles, (n * m) ** 0.5)]:
        a, b, small, large = first.deciles[0], second.deciles[0], n / unit, m / unit
        least = minimize_scalar(
            lambda x, a, b, n, m: ((a * m**x - b * n**x) ** 2).sum(),
            bounds=(0.5, 0.7),
            args=(a, b, small, large),
        )
        assert estimator(n, first, m, second)[0] == pytest.approx(least.x, abs=1e-4)
    assert by_deciles(n, first, m, second).mean() == pytest.approx(0.58, abs=0.001)
    assert by_deciles_as_printed(n, first, m, second).mean() < 0.579


def test_one_command_takes_several_stores(command, tmp_path):
    for n in (160, 40, 80):
        command(f"sample uniform -g z2 -n {n} --replicas 64 --draws 8 --seed 1 -o {n}.zarr")
    record = json.loads(command("exponents 160.zarr 40.zarr 80.zarr --json -o fits.svg").out)
    (fit,) = (x for x in record["observables"]["extent"]["exponents"] if "power" in x["estimator"])
    assert abs(fit["value"] - 0.64) < 4 * fit["error"] < 0.04
    assert "corrected fit" in (tmp_path / "fits.svg").read_text()
    assert "1.0000 to 1.0000" in command("exponents 40.zarr 80.zarr --observable size").out
    assert command("exponents 40.zarr 80.zarr --csv").out.startswith("observable,estimator,n,m,")


@pytest.mark.parametrize(
    ("sizes", "replicas", "options", "message"),
    [
        ([10], 9, {}, "two sizes"),
        ([10, 10], 9, {}, "Merge them"),
        ([10, 20], 3, {}, "8 independent replicas"),
        ([10, 20], 9, {"observables": "girth"}, "Choose from size"),
        ([10, 20], 9, {"level": 95}, "below 1"),
    ],
)
def test_bad_input(sizes, replicas, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.exponents([synthetic(np.ones((replicas, 1)), n) for n in sizes], **options)
