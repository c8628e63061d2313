def lines(text):
    return text.replace(" / ", "\n") + "\n"


def edges_of(graph):
    return {frozenset(graph.labels(pair)) for pair in graph.edge_ends()}


def described(graph):
    weights = graph.edge_weights()
    ends = [graph.labels(pair) for pair in graph.edge_ends()]
    edges = ends if weights is None else [[*e, w] for e, w in zip(ends, weights, strict=True)]
    return [*graph.vertex_labels], [*map(tuple, edges)]
