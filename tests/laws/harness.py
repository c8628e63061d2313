"""The package's law harness, for laws whose trees are labelled as in `tests/laws/graphs.py`."""

import numpy as np

from gpusubtree.extend import harness
from gpusubtree.extend.harness import SIGNIFICANCE
from gpusubtree.extend.harness import replicas_for as replicas_for
from tests.laws.graphs import edge

SEED = 2026


def as_sets(tree):
    return frozenset(tree.nodes()), frozenset(edge(*e) for e in tree.edges(keys=True))


def as_aged(tree):
    """Its root, and its edges in the order of their labels."""
    edges = [edge(*e) for e in tree.edges(keys=True)]
    assert sorted(tree.edge_labels) == [*range(len(tree))]
    return tree.nodes()[0], tuple(edges[i] for i in np.argsort(tree.edge_labels[1:]))


def tally(trees, key=as_sets):
    return harness.tally(trees, key)


def p_value(trees, law):
    if trees.run.model.draws_sets:
        found = tally(trees, lambda tree: frozenset(tree.nodes()))
    else:
        found = tally(trees, as_sets if isinstance(next(iter(law))[1], frozenset) else as_aged)
    assert found.keys() <= law.keys(), "a sampled tree is impossible under the law"
    return harness.compared(found, law).p_value


def assert_follows(trees, law):
    assert p_value(trees, law) > SIGNIFICANCE
