"""Subtrees by brute force. A tree is a pair of frozensets: its vertices, and its edges."""

from tests.laws.graphs import edge


def subtrees(ambient, n, root=None):
    """Every subtree of n vertices: through the root if there is one, or the origin on Z^d."""
    if root is None and ambient.vertices is None:
        root = ambient.origin
    trees = {(frozenset([v]), frozenset()) for v in (ambient.vertices if root is None else [root])}
    for _ in range(n - 1):
        trees = {
            (vertices | {head}, edges | {edge(tail, head, copy)})
            for vertices, edges in trees
            for tail in vertices
            for head, copy in ambient.arcs(tail)
            if head not in vertices
        }
    return trees


def uniform_law(ambient, n, root=None):
    trees = subtrees(ambient, n, root)
    return dict.fromkeys(trees, 1 / len(trees))
