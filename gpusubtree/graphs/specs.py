"""The short names of implicit graphs, such as `z2` and `torus:40`."""

import re

from gpusubtree.errors import InputError
from gpusubtree.graphs.base import Graph
from gpusubtree.graphs.complete import CompleteGraph
from gpusubtree.graphs.infinite_tree import InfiniteTree
from gpusubtree.graphs.lattices import BoxLattice, InfiniteLattice

SPEC_EXAMPLES = "z2, z3, torus:40, torus:8x8x8, grid:30x20, complete:50, cycle:50, path:50, tree:2"


def parse_spec(text: str) -> Graph | None:
    """The graph that `text` names, or None if it is not meant as a spec."""
    kind, colon, size = text.strip().lower().partition(":")
    if not colon:
        return InfiniteLattice(int(kind[1:])) if re.fullmatch(r"z\d", kind) else None
    if kind not in ("torus", "grid", "complete", "cycle", "path", "tree"):
        return None
    is_box = kind in ("torus", "grid")
    if not re.fullmatch(r"\d{1,20}(x\d{1,20})*" if is_box else r"\d{1,20}", size):
        raise InputError(f"Cannot read the size in {text!r}. Specs look like {SPEC_EXAMPLES}.")
    sides = tuple(map(int, size.split("x")))
    if kind == "complete":
        return CompleteGraph(sides[0])
    if kind == "tree":
        return InfiniteTree(sides[0])
    if is_box and len(sides) == 1:
        sides *= 2
    return BoxLattice(sides, periodic=kind in ("torus", "cycle"))
