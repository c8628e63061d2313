"""A subtree of the source tree through its root, with a weight x for each edge.

The subtrees topped by a vertex weigh Z, the product over its children of 1 + x Z(child). So given
its parent, a child is in the subtree with probability x Z / (1 + x Z), whatever its siblings do.

Source: Duchon, Flajolet, Louchard and Schaeffer (2004); Fredes and Marckert, section 8.2.
"""

from typing import NamedTuple

from gpusubtree.replica.core.compiled import Row, i64, implements
from gpusubtree.replica.core.random import below_wide
from gpusubtree.replica.core.scaled import UNIT, aligned, plus, times
from gpusubtree.replica.direct.extracted.extraction import extract
from gpusubtree.replica.state.growing_tree import GrowingTree
from gpusubtree.replica.state.source_tree import SourceTree, keep_marked


class Branching(NamedTuple):
    x_mantissa: int
    x_exponent: int
    mantissa: Row  # by slot, as are the next two: x Z
    exponent: Row
    marks: Row


@implements(extract, Branching)
def _branch(
    rule: Branching, source: SourceTree, growing: GrowingTree, rng: Row, budget: int
) -> tuple[int, bool]:
    one = i64(UNIT), i64(0)
    for slot in range(source.order):
        rule.mantissa[slot], rule.exponent[slot] = rule.x_mantissa, rule.x_exponent
    for slot in range(source.order - 1, 0, -1):
        parent, either = source.parent[slot], plus(one, (rule.mantissa[slot], rule.exponent[slot]))
        weight = times((rule.mantissa[parent], rule.exponent[parent]), either)
        rule.mantissa[parent], rule.exponent[parent] = weight
    rule.marks[0] = 1
    for slot in range(1, source.order):
        rule.marks[slot] = rule.marks[source.parent[slot]]
        if rule.marks[slot]:
            total, exponent = plus(one, (rule.mantissa[slot], rule.exponent[slot]))
            rule.marks[slot] = below_wide(rng, total) >= aligned(one, exponent)
    return source.order, keep_marked(source, rule.marks, growing)
