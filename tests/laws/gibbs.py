"""The law of `Gibbs`, from its definition and plain adjacency."""

import math
from collections import Counter

from tests.laws.exact import subtrees
from tests.laws.graphs import edge


def terms_of(ambient, model, tree):
    vertices, edges = tree
    degrees = Counter(end for a, b, _ in edges for end in (a, b))
    inside = {edge(v, *arc) for v in vertices for arc in ambient.arcs(v) if arc[0] in vertices}
    terms = {"contacts": len(inside - edges), "branch_points": sum(d > 2 for d in degrees.values())}
    if model.field:
        terms["field"] = sum(dict(model.field).get(v, 0) for v in vertices)
    if model.weights:
        terms["log_edge_weight"] = sum(math.log(w) for *e, w in model.weights if (*e,) in edges)
    if model.wall is not None:
        terms["visits"] = sum(v[0] in (0, (model.slit or 1) - 1) for v in vertices)
    if model.force is not None:
        terms["span"] = max(v[0] for v in vertices) - min(v[0] for v in vertices)
    return terms, max(degrees.values(), default=0)


def weights_of(ambient, model):
    factors = {"contacts": model.contact, "branch_points": model.branching}
    factors |= {"visits": model.wall, "span": model.force}
    weights = {}
    for tree in subtrees(ambient, model.n, model.root):
        terms, degree = terms_of(ambient, model, tree)
        has_walls = model.wall is not None or model.slit
        if not (
            (model.induced and terms["contacts"])
            or degree > (model.max_degree or degree)
            or (has_walls and not all(0 <= v[0] < (model.slit or math.inf) for v in tree[0]))
        ):
            weights[tree] = math.exp(sum(factors.get(k, 1) * x for k, x in terms.items()))
    return weights


def law_of(ambient, model):
    weights = weights_of(ambient, model)
    total = sum(weights.values())
    return {tree: weight / total for tree, weight in weights.items()}
