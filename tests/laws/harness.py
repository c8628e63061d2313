"""The one statistical test that every sampler passes through."""

from collections import Counter

import numpy as np
from scipy.stats import chisquare

from tests.laws.hosts import edge

SEED = 2026
SIGNIFICANCE = 1e-5  # a few hundred tests share it, so a right sampler fails one in 300 suites


def replicas_for(law):
    """Enough to see a relative bias of 10% or less when there are few trees."""
    return max(12_000, int(25 / min(law.values())))


def tally(trees):
    """How often each tree occurs, as (vertices, edges)."""
    keys = trees.vertex_keys()
    above = np.take_along_axis(keys, np.maximum(trees.parents, 0), axis=1)
    ends = np.stack([np.minimum(keys, above), np.maximum(keys, above), trees.copies], axis=2)
    ends = ends[:, 1:] if trees.width > 1 else ends
    order = np.lexsort((ends[..., 1], ends[..., 0]))
    rows = np.take_along_axis(ends, order[..., None], axis=1).reshape(len(trees), -1)
    _, examples, counts = np.unique(rows, axis=0, return_index=True, return_counts=True)
    found = Counter()
    for example, count in zip(examples, counts, strict=True):
        tree = trees[example]
        found[frozenset(tree.nodes()), frozenset(edge(*e) for e in tree.edges(keys=True))] += count
    return found


def p_value(trees, law):
    found = tally(trees)
    assert found.keys() <= law.keys(), "a sampled tree is impossible under the law"
    if len(law) == 1:
        return 1.0
    expected = len(trees) * np.array(list(law.values()))
    assert expected.min() >= 10, "too few trees for a chi-square test"
    return chisquare([found[tree] for tree in law], expected).pvalue


def assert_follows(trees, law):
    assert p_value(trees, law) > SIGNIFICANCE
