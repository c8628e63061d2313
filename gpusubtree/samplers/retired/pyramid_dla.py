"""The kernel `jumps` of DLA, which `long-jumps` has replaced.

A walk jumps only across a square that holds no part of the tree. So it reaches the tree by a plain
step, with the plain walk's law.

Source: Fredes and Marckert, section 7.6.
"""

from typing import NamedTuple

import numpy as np

from gpusubtree.graphs import Graph
from gpusubtree.models.walking import DLA
from gpusubtree.replica.core.compiled import NONE, Row, i64, implements, inlined, u64
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import step
from gpusubtree.replica.direct.walks.walk_growth import launch_site
from gpusubtree.replica.geometry.jumps import Sheet, fold, jump, sheet_of, site
from gpusubtree.replica.state.growing_tree import PHASE, GrowingTree, add_leaf, initialise
from gpusubtree.replica.state.occupancy import slot_at
from gpusubtree.samplers.aggregation import checked_root, point_of
from gpusubtree.samplers.direct import direct_sampler
from gpusubtree.samplers.sampler import Sampler

_X, _Y, _LEVEL = range(1, 4)
_CELLS_PER_VERTEX, _FEWEST_CELLS = 16, 2**12


class External(NamedTuple):
    """A pyramid says which cells of side 2^k have the tree within 2^k of them.

    It is hashed, so as to be O(n). A collision only makes a jump shorter.
    """

    sheet: Sheet
    root_x: int
    root_y: int
    shift: int
    near: Row


def pyramid_dla(model: DLA, graph: Graph) -> Sampler:
    root, bits = (
        checked_root(model, graph),
        max(_FEWEST_CELLS, _CELLS_PER_VERTEX * model.n).bit_length(),
    )
    sheet = sheet_of(graph, reach=max(getattr(graph, "sides", ()), default=0) // 2)
    assert sheet is not None
    pyramid = External(sheet, *point_of(graph, root), 64 - bits, PerReplica(1 << bits, np.uint8))
    return direct_sampler(graph, "jumps", pyramid, model.n, root)


@inlined
def _cell(move: External, x: int, y: int, level: int) -> int:
    key = (x >> level << 34) ^ (y >> level << 4) ^ level
    return i64(u64(key) * u64(0x9E3779B97F4A7C15) >> u64(move.shift))


@inlined
def _warn_round(move: External, x: int, y: int) -> None:
    """Mark the cells that the square round a site meets, by probing a point in each."""
    sheet = move.sheet
    for level in range(1, sheet.top_level + 1):
        for probe in range(16):
            probe_x = _probe(sheet, x, sheet.width, 1 << level, probe >> 2)
            probe_y = _probe(sheet, y, sheet.height, 1 << level, probe & 3)
            move.near[_cell(move, probe_x, probe_y, level)] = 1


@inlined
def _probe(sheet: Sheet, centre: int, side: int, radius: int, index: int) -> int:
    """The square's ends and middle; then, if it wraps round, the last cell, which may be short."""
    if index == 3:
        return side - 1 if sheet.periodic and not radius <= centre < side - radius else centre
    point = centre + (index - 1) * radius
    return fold(sheet, point, side) if sheet.periodic else min(max(point, 0), side - 1)


@implements(step, External)
def _external(move: External, growing: GrowingTree, rng: Row, budget: int) -> tuple[int, bool]:
    sheet, tree, mark, work = move.sheet, growing.tree, growing.mark, 0
    if mark[PHASE] == 0:
        for cell in range(1 << (64 - move.shift)):
            move.near[cell] = 0
        initialise(growing, site(sheet, move.root_x, move.root_y))
        mark[PHASE], mark[_X], mark[_Y], mark[_LEVEL] = 1, move.root_x, move.root_y, NONE
    x, y, level = mark[_X], mark[_Y], mark[_LEVEL]
    while growing.size[0] < tree.n and work < budget:
        if level == NONE:  # the last walker has stuck here
            _warn_round(move, x, y)
            x, y = divmod(launch_site(growing, rng), sheet.height)
            level = sheet.top_level
        level, work = min(level + 1, sheet.top_level), work + 1
        while level > 0 and move.near[_cell(move, x, y, level)]:
            level -= 1
        next_x, next_y = jump(sheet, x, y, level, rng)
        slot = NONE if level else slot_at(tree.sites, site(sheet, next_x, next_y))
        if slot == NONE:
            x, y = next_x, next_y
        else:
            add_leaf(growing, slot, site(sheet, x, y), 0)
            level = NONE
    mark[_X], mark[_Y], mark[_LEVEL] = x, y, level
    return work, growing.size[0] == tree.n
