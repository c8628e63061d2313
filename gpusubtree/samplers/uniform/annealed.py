"""Setting up the kernel `anneal`: how its populations begin, and how they grow."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph, SparseGraph
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.annealing import OwnStart
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.samplers.sampler import Calibration, Sampler
from gpusubtree.samplers.uniform.chains import uniform_chain
from gpusubtree.samplers.uniform.cover import CHEAP_REACH, CountedCover, counted_cover
from gpusubtree.samplers.uniform.ports import own_starts, ports_chain
from gpusubtree.samplers.uniform.regions import regions_of

_LEAF_MOVES, _STEP_COST = 8, 3  # it is leaves that reach new places
_SWEEPS = 512
_LARGEST_FOUNDER, _LEAST_SHARE = 16, 1 / 4
_MOST_ADDED, _VERTICES_PER_ADDED = 16, 64
_FEWEST_FAMILIES, _MOST_FAMILIES, _STEPS_FOR_ALL_FAMILIES = 16, 1024, 2**18


class Growth(NamedTuple):
    """A stage adds some vertices, and then mixes."""

    size: int
    added: int
    steps: int


@dataclasses.dataclass(frozen=True)
class Annealing:
    chain: Sampler
    """By degree. It is what mixes the members."""
    root: int | None
    is_for_networks: bool
    """If not, as on a spec and in version 2, one family grows singly from lone vertices."""
    start: Callable[[TreeRows], Any] = OwnStart
    """Makes the replicas' start from a tree for each, with parents first."""
    surveys: dict[int, np.ndarray] = dataclasses.field(default_factory=dict)
    """What a run has found of the families, by its seed."""

    @property
    def graph(self) -> Graph:
        return self.chain.graph

    @property
    def n(self) -> int:
        return self.chain.width

    def stages(self, size: int) -> Iterator[Growth]:
        """For founders of this size."""
        yield Growth(size, 0, 0)
        while size < self.n:
            if self.is_for_networks:  # a stage copies each tree, which costs as much as its size
                added = min(1 + size // _VERTICES_PER_ADDED, _MOST_ADDED, self.n - size)
                steps = added * min(8 + 6 * math.isqrt(size), 96)
            else:  # from 3 to 12 steps a vertex, variance times time is about at its least
                added, steps = 1, 8 + 5 * (size + 1)
            size += added
            yield Growth(size, added, steps)

    @cached_property
    def steps_per_member(self) -> int:
        return sum(stage.steps for stage in self.stages(1))

    @cached_property
    def founders(self) -> CountedCover | None:
        """For exact trees, so small that a dense region does not reject them all."""
        largest = min(_LARGEST_FOUNDER, self.n // 2, math.isqrt(4 * self.n))
        for size in range(max(2, largest // 2 * 2), 0, -2) if self.is_for_networks else ():
            with contextlib.suppress(TooLargeError):
                cover = counted_cover(self.graph, size, self.root, CHEAP_REACH, self.n)
                if cover.share_kept(_LEAST_SHARE) >= _LEAST_SHARE:
                    return cover
        return None

    @cached_property
    def families(self) -> np.ndarray:
        """By the founders' root: its region, though the last family takes all that are left."""
        assert isinstance(self.graph, SparseGraph)
        if self.root is not None:
            return np.zeros(1, np.int64)
        affordable = _STEPS_FOR_ALL_FAMILIES // self.steps_per_member
        most = min(max(_FEWEST_FAMILIES, affordable), _MOST_FAMILIES)
        return np.minimum(regions_of(self.graph, self.n).of_vertex, most - 1)


def annealed_chain(
    model: Uniform, graph: Graph, root: int | None, start_vertices: np.ndarray, version: int = 0
) -> Sampler:
    """Replicas start from annealed populations, and go on by degree."""
    by_degree, n = dataclasses.replace(model, kernel="by-degree"), model.n
    chain = uniform_chain(by_degree, graph, root, start_vertices)
    is_for_networks = isinstance(graph, SparseGraph) and version != 2
    calibration = Calibration(64 * n, 64 * n)
    if is_for_networks:
        move = chain.move._replace(leaf_moves=_LEAF_MOVES) if n > 1 else chain.move
        chain = dataclasses.replace(chain, move=move, step_cost=_STEP_COST)
        # It is long so as to find rare shapes, such as two cliques on a path.
        calibration = Calibration(steps=max(min(512 * n, 2**15), 16 * n), thin=16 * n)
    return dataclasses.replace(
        chain,
        kernel="anneal",
        version=version,
        calibration=calibration,
        annealing=Annealing(chain, root, is_for_networks),
        advice="a smaller n, or a root" if root is None else "a smaller n",
    )


def annealed_ports(
    model: Uniform, graph: Graph, root: int | None, start_vertices: np.ndarray
) -> Sampler:
    """Version 4, which only `auto` takes. Replicas go on by ports, and find rare shapes sooner."""
    annealed = annealed_chain(model, graph, root, start_vertices)
    return dataclasses.replace(
        ports_chain(model, graph, root, start_vertices),
        kernel="anneal",
        version=4,
        calibration=Calibration(_SWEEPS, _SWEEPS // 16),
        annealing=dataclasses.replace(annealed.annealing, start=partial(own_starts, graph)),
        advice=annealed.advice,
    )
