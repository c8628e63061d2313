"""Subtrees by brute force. A tree is a pair of frozensets: its vertices, and its edges."""

from tests.laws.graphs import edge


def subtrees(host, n, root=None):
    """Every subtree of n vertices: through the root if there is one, or the origin on Z^d."""
    if root is None and host.vertices is None:
        root = host.origin
    trees = {(frozenset([v]), frozenset()) for v in (host.vertices if root is None else [root])}
    for _ in range(n - 1):
        trees = {
            (vertices | {head}, edges | {edge(tail, head, copy)})
            for vertices, edges in trees
            for tail in vertices
            for head, copy in host.arcs(tail)
            if head not in vertices
        }
    return trees


def uniform_law(host, n, root=None):
    trees = subtrees(host, n, root)
    return dict.fromkeys(trees, 1 / len(trees))
