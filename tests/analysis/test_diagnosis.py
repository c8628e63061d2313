import json
import math

import numpy as np
import pytest
import xarray

import gpusubtree as gs
from gpusubtree.estimators.diagnostics import autocorrelation_time, effective_size, r_hat
from gpusubtree.models import Kruskal, Uniform
from tests.helpers import autoregression, may_warn, synthetic
from tests.laws.graphs import GRAPHS


@pytest.mark.parametrize(("time", "shape"), [(1, (4, 100)), (8, (4, 501)), (60, (8, 80))])
def test_the_diagnostics_are_those_of_arviz(time, shape):
    from arviz_stats.base import array_stats as arviz

    smooth = autoregression(np.random.default_rng(1), time, *shape)
    for traces in (smooth, np.round(np.exp(smooth))):
        assert r_hat(traces) == pytest.approx(arviz.rhat(traces))
        assert effective_size(traces) == pytest.approx(arviz.ess(traces))


@pytest.mark.parametrize(("time", "shape"), [(1, (8, 500)), (20, (8, 5000)), (400, (400, 50))])
def test_known_autocorrelation_times_are_recovered(time, shape):
    """The last chains are eight times shorter than their time."""
    rng = np.random.default_rng(1)
    found = [autocorrelation_time(autoregression(rng, time, *shape)) for _ in range(20)]
    assert np.mean(found) == pytest.approx(time, rel=0.06)


def diagnosis(values, **options):
    return gs.diagnose(synthetic(10 + values, **options), acceptance=False)


def test_a_run_that_is_too_short_is_told_a_length_that_passes():
    rng = np.random.default_rng(1)
    short = diagnosis(autoregression(rng, 100, 32, 40), thin=7)
    assert not short.passed
    assert "Too short" in short.message
    assert diagnosis(autoregression(rng, 100, 32, short.steps_needed // 7)).passed
    assert not diagnosis(autoregression(rng, 100, 32, short.steps_needed // 70)).passed


def test_short_chains_are_not_credited_with_more_trees_than_they_hold():
    noise = np.random.default_rng(1).normal(size=(40, 8))
    assert effective_size(noise) > 400
    found = diagnosis(noise)
    assert found.observables["distance"][1:] == (320, 1)
    assert not found.passed


def test_frozen_chains_fail():
    noise = np.random.default_rng(1).normal(size=(64, 100))
    assert diagnosis(noise).passed
    apart = diagnosis(0 * noise + noise[:, :1])
    assert not apart.passed
    assert json.loads(apart.to_json())["observables"]["distance"]["r_hat"] is None
    noise[5] = 0.7  # R-hat alone would let this one through
    assert r_hat(noise) < 1.03
    assert "Frozen: replica 5" in diagnosis(noise).message


@may_warn
def test_a_kernel_that_cannot_move_fails(command, short_pilot):
    command("sample uniform -g complete:3 -n 3 --kernel B --replicas 4 --draws 8 -o t.zarr")
    found = json.loads(command("diagnose t.zarr --json", 1).out)
    assert "Frozen" in found["message"]
    assert found["acceptance_rates"]["steps"]["value"] == 0


def test_the_acceptance_rate_is_that_of_the_exact_chain():
    graph, model = GRAPHS["bull"].graph, Uniform(3, kernel="cycle-break", steps=10**4)
    matrix = np.array(gs.exact.chain(graph, "cycle-break", n=3).matrix, float)
    rate, error = gs.diagnose(gs.sample(graph, model, seed=1)).acceptance_rates["steps"]
    assert abs(rate - (1 - np.diag(matrix).mean())) < 5 * error < 0.002


def test_regrafts_acceptance_at_two_vertices():
    """Half of the attempts pick the branch itself as the attachment, and all the others fit."""
    rates = gs.diagnose(gs.sample("z2", Uniform(2), seed=1)).acceptance_rates
    ((rate, error),) = rates.values()
    assert abs(rate - 0.5) < 5 * error < 0.01


def test_the_acceptance_of_batched_is_given_by_size_of_branch():
    """A lone leaf on Z^2 fails only if all 8 of its draws pick itself, which is 1 time in 256."""
    lone, larger = (
        gs.diagnose(gs.sample("z2", Uniform(n, kernel="batched"), seed=1)).acceptance_rates
        for n in (2, 1000)
    )
    ((rate, error),) = lone.values()
    assert abs(rate - 255 / 256) < 5 * error < 0.01
    assert sorted(larger) == [f"branches moved, of size up to {size}" for size in (50, 500, 6)]
    assert all(0.2 < rate < 1 for rate, _ in larger.values())


def test_a_direct_sampler_passes_with_its_share_of_attempts():
    trees = gs.sample("torus:20", Kruskal(10, sizes=(10, 12)), replicas=50, seed=1)
    found = gs.diagnose(trees)
    assert found.passed
    assert math.isclose(found.acceptance_rates["attempts"].value, 1 / trees.attempts.mean())


def test_traces_go_to_xarray(command):
    line = "sample uniform -g z2 -n 20 --replicas 16 --draws 60 --seed 1 --first-replica 4294967296"
    command(f"{line} -o t.zarr")
    assert "Passed" in command("diagnose t.zarr --no-acceptance --traces t.nc -o t.pdf").out
    trees = gs.open("t.zarr")
    with xarray.open_dataset("t.nc") as saved:
        xarray.testing.assert_equal(saved, gs.traces(trees))
        np.testing.assert_array_equal(saved.width.values.ravel(), gs.observe(trees)["width"])
        assert saved.step[2] == trees.run.steps + 2 * trees.run.thin
    with pytest.raises(gs.InputError, match="multiples of 60"):
        gs.traces(trees[1:])


def test_a_line_and_a_square_agree_only_after_a_burn_in():
    assert gs.compare_starts("z2", Uniform(100), seed=1).passed
    hasty = gs.compare_starts("z2", Uniform(100, steps=1), seed=1)
    assert not hasty.passed
    assert hasty.contrasts["width"].z > 5
    assert gs.compare_starts("z2", Uniform(100, steps=2 * hasty.steps_needed), seed=2).passed


@may_warn
def test_starts_from_the_command_line(command):
    command("sample uniform -g z2 -n 60 --kernel C --steps 50 --seed 1 -o t.zarr")
    assert "They still do after 3,200" in command("diagnose t.zarr --starts -o t.png", 1).out
    command("sample prim -g z2 -n 6 -o p.zarr")
    assert "Only a Markov chain of Uniform" in command("diagnose p.zarr --starts", 2).err
