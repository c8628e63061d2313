"""Random first trees for the pilot run of `batched`, some stringy and some bushy."""

from typing import Any, NamedTuple

from gpusubtree.replica.chains.batched.places import file_entry, likely_entry
from gpusubtree.replica.core.compiled import NONE, Row, implements
from gpusubtree.replica.core.lifecycle import set_first_tree
from gpusubtree.replica.core.random import below, next_word
from gpusubtree.replica.geometry.sites import beside, field_bits
from gpusubtree.replica.state.lattice_tree import LatticeTree, directions
from gpusubtree.replica.state.occupancy import clear


class GrownOnTorus(NamedTuple):
    wrap: Any


@implements(set_first_tree, GrownOnTorus)
def _grow(start: GrownOnTorus, tree: LatticeTree, rng: Row) -> None:
    """Add leaves to the newest vertex or to a uniform one, in a ratio that each replica draws."""
    stringiness, size = next_word(rng), 1
    clear(tree.sites)
    file_entry(start.wrap, tree, 0, 0)
    tree.parent[0] = NONE
    while size < tree.n:
        parent = size - 1 if next_word(rng) < stringiness else below(rng, size)
        direction = below(rng, directions(tree))
        site = beside(tree.sites.vertex[parent], direction, field_bits(tree.lattice))
        if not likely_entry(start.wrap, tree, site)[1]:
            file_entry(start.wrap, tree, size, site)
            tree.parent[size], size = parent, size + 1
