"""Samplers whose every step is a fresh tree of the exact law."""

import dataclasses
from collections.abc import Callable
from typing import Any

from gpusubtree.graphs import Graph
from gpusubtree.models.room import require_slots
from gpusubtree.models.sampler import Calibration, Sampler
from gpusubtree.replica.placement import Placement
from gpusubtree.replica.sapling import SaplingView, Unsown, sapling_layout
from gpusubtree.replica.topology import topology_of

VERSION = 2

_FIRST_SLOTS = 256


def direct_sampler(
    graph: Graph, kernel: str, move: Any, width: int, root: int | None, *, translated: bool = False
) -> Sampler:
    """A move with a root puts it in slot 0, unless its trees are translated there when read."""
    require_slots(width)
    pinned = root is not None and not translated
    placement = Placement(topology_of(graph), root or 0, pinned, translated, root is not None)
    return Sampler(
        graph=graph,
        kernel=kernel,
        version=VERSION,
        width=width,
        state=sapling_layout(graph, width, pinned=pinned),
        start=Unsown(),
        move=move,
        view=SaplingView(placement),
        lead=1,
        brief_run=1,
        direct=True,
        calibration=Calibration(steps=0, thin=1),
    )


def widening(
    make: Callable[[int], Sampler], most: int | None, slots: int = _FIRST_SLOTS
) -> Sampler:
    """For trees of unknown size: start with few slots, and take more when a replica runs out.

    The trees must not depend on the number of slots.
    """
    if most is not None and slots >= most:
        return dataclasses.replace(make(most), sizes_vary=True)
    return dataclasses.replace(
        make(slots), sizes_vary=True, widened=lambda: widening(make, most, 4 * slots)
    )
