import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binomtest

import gpusubtree as gs
from gpusubtree.backends import CpuBackend
from gpusubtree.estimators.observables import Observables
from gpusubtree.models import Uniform
from gpusubtree.trees import Diagnostics, Run

may_warn = pytest.mark.filterwarnings("ignore::gpusubtree.errors.ConvergenceWarning")


class Cramped(CpuBackend):
    """Tiny batches, and launches that pause at every chance, in mid-move too."""

    launch_seconds = brief_work = 0

    def batch_memory(self):
        return 1


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def assert_same_trees(actual, *expected_parts):
    for column in (lambda t: t.parents, lambda t: t.vertex_keys(), lambda t: t.copies):
        expected = np.concatenate([column(part) for part in expected_parts])
        np.testing.assert_array_equal(column(actual), expected, strict=True)
    for name in ("edge_labels", "attempts", "edge_weights", "cuts"):
        if getattr(actual, name) is not None:
            expected = np.concatenate([getattr(part, name) for part in expected_parts])
            np.testing.assert_array_equal(getattr(actual, name), expected, strict=True)


def autoregression(rng, time, chains, draws):
    """Stationary chains of unit variance, with this integrated autocorrelation time."""
    memory, noise = (time - 1) / (time + 1), rng.normal(size=(chains, draws))
    noise[:, 1:] *= (1 - memory**2) ** 0.5
    return lfilter([1], [1, -memory], noise)


def synthetic(values, n=100, seed=0, thin=1):
    """Observables with a given `distance`, by replica and draw, as if from a converged chain."""
    replicas, draws = values.shape
    run = Run(Uniform(n), seed, replicas, draws, 0, "by-degree", 1, 10, thin, "cpu")
    ones = np.ones(values.size, int)
    columns = {"size": n * ones, "leaves": 2 * ones, "distance": values.ravel()}
    columns["degree_counts"] = np.outer(ones, [0, 2, n - 2])
    return Observables(columns, gs.graph(f"complete:{n}"), run, Diagnostics(True, "pilot", "Fine."))


def assert_covers(hits, level):
    """Two-sided, so intervals that are too wide fail as well."""
    assert binomtest(int(np.sum(hits)), len(hits), level).pvalue > 1e-3, np.mean(hits)


def open_square(side):
    """The edges round a square of Z^2, but for the last."""
    steps = np.repeat([(1, 0), (0, 1), (-1, 0), (0, -1)], side, axis=0)
    return [*itertools.pairwise(map(tuple, np.cumsum(steps, axis=0).tolist()))]
