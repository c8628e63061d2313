"""The one statistical test that every sampler passes through."""

from collections import Counter

import numpy as np
from scipy.stats import chisquare

from tests.laws.graphs import edge

SEED = 2026
SIGNIFICANCE = 1e-5  # a few hundred tests share it, so a right sampler fails one in 300 suites


def replicas_for(law):
    """Enough to see a relative bias of 10% or less when there are few trees."""
    return int(np.clip(25 / min(law.values()), 12_000, max(40_000, 25 * len(law))))


def as_sets(tree):
    return frozenset(tree.nodes()), frozenset(edge(*e) for e in tree.edges(keys=True))


def as_aged(tree):
    """Its root, and its edges in the order of their labels."""
    edges = [edge(*e) for e in tree.edges(keys=True)]
    assert sorted(tree.edge_labels) == [*range(len(tree))]
    return tree.nodes()[0], tuple(edges[i] for i in np.argsort(tree.edge_labels[1:]))


def tally(trees, key=as_sets):
    """How often each tree occurs."""
    keys, used = trees.vertex_keys(), trees.parents >= 0
    above = np.take_along_axis(keys, np.maximum(trees.parents, 0), axis=1)
    ends = np.stack([np.minimum(keys, above), np.maximum(keys, above), trees.copies], axis=2)
    used[:, 0] = trees.sizes == 1
    ends = ends * used[..., None]
    if key is as_sets:
        ends = np.take_along_axis(ends, np.lexsort((ends[..., 1], ends[..., 0]))[..., None], axis=1)
    rows = ends.reshape(len(trees), -1)
    if key is as_aged:
        rows = np.column_stack([rows, keys[:, 0], trees.edge_labels])
    _, examples, counts = np.unique(rows, axis=0, return_index=True, return_counts=True)
    found = Counter()
    for example, count in zip(examples, counts, strict=True):
        found[key(trees[example])] += count
    return found


def p_value(trees, law):
    """Trees that are too rare to test one by one share a cell with the next rarest."""
    found = tally(trees, as_sets if isinstance(next(iter(law))[1], frozenset) else as_aged)
    assert found.keys() <= law.keys(), "a sampled tree is impossible under the law"
    cells = [[0, 0]]
    for tree in sorted(law, key=law.get):
        if cells[-1][1] >= 10:
            cells.append([0, 0])
        cells[-1][0] += found[tree]
        cells[-1][1] += len(trees) * float(law[tree])
    assert cells[-1][1] >= 10, "too few trees for a chi-square test"
    return chisquare(*zip(*cells, strict=True)).pvalue if len(cells) > 1 else 1.0


def assert_follows(trees, law):
    assert p_value(trees, law) > SIGNIFICANCE
