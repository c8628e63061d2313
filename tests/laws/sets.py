"""Connected sets by brute force, and the law of `ConnectedSet` from its definition."""

import math

from tests.laws.graphs import edge


def connected_sets(ambient, n, root=None):
    """Every set of n vertices: through the root if there is one, or the origin on Z^d."""
    if root is None and ambient.vertices is None:
        root = ambient.origin
    sets = {frozenset([v]) for v in (ambient.vertices if root is None else [root])}
    for _ in range(n - 1):
        sets = {own | {other} for own in sets for other in empty_neighbours(ambient, own)}
    return sets


def empty_neighbours(ambient, vertices):
    return {head for v in vertices for head, _ in ambient.arcs(v)} - vertices


def edges_within(ambient, vertices):
    return {edge(v, *arc) for v in vertices for arc in ambient.arcs(v) if arc[0] in vertices}


def weights_of(ambient, model):
    field = dict(model.field or ())
    return {
        own: math.exp(
            model.contact * (len(edges_within(ambient, own)) - model.n + 1)
            + model.empty_neighbour * len(empty_neighbours(ambient, own))
            + sum(field.get(v, 0) for v in own)
        )
        for own in connected_sets(ambient, model.n, model.root)
    }


def law_of(ambient, model):
    weights = weights_of(ambient, model)
    total = sum(weights.values())
    return {own: weight / total for own, weight in weights.items()}
