"""The cycle that an arc closes in a parent tree.

Its vertices are numbered along the tree from the arc's tail to its head. Edge i joins vertices
i and i + 1, and the last edge is the arc itself.
"""

from typing import Any, NamedTuple

from gpusubtree.replica.core.compiled import NONE, i64, inlined
from gpusubtree.replica.state.parent_tree import Arc, ParentTree, reverse_path


class Cycle(NamedTuple):
    arc: Arc
    rise: int  # edges from the tail up to the common ancestor
    length: int


@inlined
def cycle_closed_by(tree: Any, arc: Arc) -> Cycle:
    """Climb from both ends in turn, until one steps on the other's trail."""
    start = tree.clock[0] + 1
    tail, head, tail_steps, head_steps = arc.tail, arc.head, 0, 0
    tree.tail_path[0], tree.head_path[0] = tail, head
    tree.visited[tail] = tree.visited[head] = start
    while True:
        if tree.parent[tail] != NONE:
            tail, tail_steps = i64(tree.parent[tail]), tail_steps + 1
            tree.tail_path[tail_steps] = tail
            if tree.visited[tail] >= start:
                head_steps = tree.visited[tail] - start
                break
            tree.visited[tail] = start + tail_steps
        if tree.parent[head] != NONE:
            head, head_steps = i64(tree.parent[head]), head_steps + 1
            tree.head_path[head_steps] = head
            if tree.visited[head] >= start:
                tail_steps = tree.visited[head] - start
                break
            tree.visited[head] = start + head_steps
    tree.clock[0] = start + tree.n
    return Cycle(arc, tail_steps, tail_steps + head_steps + 1)


@inlined
def cycle_slot(tree: Any, cycle: Cycle, index: int) -> int:
    if index <= cycle.rise:
        return i64(tree.tail_path[index])
    return i64(tree.head_path[cycle.length - 1 - index])


@inlined
def break_cycle(tree: ParentTree, cycle: Cycle, edge: int) -> None:
    """Add the arc to the tree, and remove an edge of its cycle."""
    if edge == cycle.length - 1:
        return
    arc = cycle.arc
    before, after = cycle_slot(tree, cycle, edge), cycle_slot(tree, cycle, edge + 1)
    tree.tree_degree[before] -= 1
    tree.tree_degree[after] -= 1
    tree.tree_degree[arc.tail] += 1
    tree.tree_degree[arc.head] += 1
    if edge < cycle.rise:
        reverse_path(tree, arc.tail, after, arc.head, arc.copy)
    else:
        reverse_path(tree, arc.head, before, arc.tail, arc.copy)
