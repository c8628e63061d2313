import json
import math

import numpy as np
import pytest
from scipy.stats import norm

from gpusubtree.estimators.bootstrap import resampled
from gpusubtree.studies.conjectures.fits import CORRECTED, PLAIN, Estimate, Form, exponent, limit
from gpusubtree.studies.conjectures.pixels import area_and_largest_hole
from gpusubtree.studies.conjectures.torus_dla import total_variation_bound
from gpusubtree.studies.conjectures.verdicts import Finding, limit_law

SIZES = 100, 300, 1000, 3000, 10_000


def by_size(draw):
    rng, trees = np.random.default_rng(1), 4000
    return {n: resampled(draw(n, rng.normal(size=trees)), np.arange(trees), 100, n) for n in SIZES}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("### #.. ###", (7, 0)),
        ("###### #.#..# ######", (15, 2)),
        (".#. #.# .#.", (4, 1)),  # pixels that touch at their corners enclose one
    ],
)
def test_a_pictures_area_and_largest_hole(rows, expected):
    pixels = np.argwhere(np.array([[*row] for row in rows.split()]) == "#")
    assert area_and_largest_hole(np.vstack([pixels, pixels])) == expected


@pytest.mark.parametrize("shift", [0, 0.5, 2])
def test_the_bound_finds_the_distance_between_two_normal_laws(shift):
    """Twenty columns of noise would exaggerate it, if the same rows chose the event."""
    first, second = np.random.default_rng(1).normal(size=(2, 2000, 21)) * np.geomspace(1, 1e6, 21)
    first[:, 0] += shift
    bound, error = total_variation_bound(first, second)
    assert abs(bound - (2 * norm.cdf(shift / 2) - 1)) < 3 * error < 0.08


def test_a_correction_to_scaling_shows_in_the_range_over_forms():
    scaled = by_size(lambda n, noise: n**0.64 * (1 + 10 / n) * (1 + noise / 10))
    found = exponent(scaled, CORRECTED)
    assert abs(found.value - 0.64) < 3 * found.error < 0.004
    assert found.lowest < 0.635
    assert exponent(scaled, PLAIN).value < 0.63


def test_a_limit_is_extrapolated():
    found = limit(by_size(lambda n, noise: 0.25 + 1 / n + noise / 100), [Form(0, (1,)), Form(2)])
    assert abs(found.value - 0.25) < 3 * found.error < 0.0005
    assert found.highest == pytest.approx(0.25 + np.mean(1 / np.array(SIZES[2:])), abs=0.0003)


@pytest.mark.parametrize(("drift", "verdict"), [(0, "supported"), (-0.1, "undecided")])
def test_a_limit_law_needs_a_shape_that_has_settled(drift, verdict):
    scaled = by_size(lambda n, noise: n**0.64 * (1 + noise * n**drift / 5))
    finding = limit_law("width", scaled)._replace(allowed=(-0.04, 0.04))  # for so few trees
    assert abs(finding.estimate.value - drift) < 3 * finding.estimate.error
    assert finding.verdict == verdict


@pytest.mark.parametrize(
    ("estimate", "verdict", "as_a_bound"),
    [
        (Estimate(0.5, 0.1, 0.4, 0.6), "supported", "undecided"),
        (Estimate(0.5, 0.2, 0.5, 0.5), "undecided", "undecided"),
        (Estimate(1.5, 0.1, 1.2, 1.5), "undecided", "undecided"),
        (Estimate(1.5, 0.1, 1.4, 1.5), "contradicted", "contradicted"),
        (Estimate(*[math.nan] * 4), "undecided", "undecided"),
    ],
)
def test_a_verdict_needs_every_form_of_fit_and_a_margin(estimate, verdict, as_a_bound):
    assert Finding("", "", estimate, (0, 1)).verdict == verdict
    assert Finding("", "", estimate, (0, 1), ("contradicted",)).verdict == as_a_bound


def test_the_small_version_tests_all_seven(command, tmp_path):
    command("reproduce --only conjectures -o conjectures.html")
    found = json.loads((tmp_path / "conjectures.json").read_text())["conjectures"]
    assert [*found] == [*"1234567"]
    assert (tmp_path / "conjectures.html").read_text("utf-8").count("<img") == 7
    width, _, _, leaves, *_ = found["1"]
    assert abs(width["value"] - 0.64115) < 4 * width["error"] < 0.1  # Jensen's exponent
    assert leaves["verdict"] == "contradicted"
