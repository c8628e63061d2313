"""Default settings on Z^2, against long runs of an independent C program and exact enumeration."""

import math

import pytest

import gpusubtree as gs
from tests.laws.harness import SEED

# n: (replicas, {observable: (mean, its standard error)})
REFERENCE = {
    10: (200_000, {"leaves": (3.755191, 0)}),
    16: (200_000, {"leaves": (5.350868, 0)}),
    100: (20_000, {"width": (18.897, 0.006), "distance": (16.199, 0.006), "leaves": (27.52, 0.01)}),
    1000: (
        2_000,
        {
            "width": (81.89, 0.05),
            "distance": (88.59, 0.07),
            "leaves": (264.80, 0.06),
            "perimeter": (1362.4, 0.4),
            "gyration2": (880, 3),
        },
    ),
    8100: (100, {"width": (311.7, 0.4), "distance": (415.5, 0.7), "leaves": (2137.5, 0.4)}),
}


@pytest.mark.parametrize("n", REFERENCE)
@pytest.mark.parametrize("kernel", ["auto", "batched"])
def test_means_match_within_monte_carlo_error(kernel, n):
    replicas, expected = REFERENCE[n]
    model = gs.models.Uniform(n, kernel=kernel)
    observed = gs.observe(gs.sample("z2", model, replicas=replicas, seed=SEED))
    for name, (mean, error) in expected.items():
        own_error = observed[name].std(ddof=1) / math.sqrt(replicas)
        assert observed[name].mean() == pytest.approx(mean, abs=4 * math.hypot(error, own_error))
