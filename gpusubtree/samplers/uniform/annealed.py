"""Setting up the kernel `anneal`: how its populations begin, and how they grow."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from gpusubtree.errors import TooLargeError
from gpusubtree.graphs import Graph, SparseGraph, root_of
from gpusubtree.models.uniform import Uniform
from gpusubtree.replica.chains.annealing import OwnStart
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.samplers.capacity import start_vertices_for
from gpusubtree.samplers.sampler import Population, Sampler, Schedule
from gpusubtree.samplers.schedules import Calibration
from gpusubtree.samplers.uniform.chains import uniform_chain
from gpusubtree.samplers.uniform.cover import CHEAP_REACH, CountedCover, counted_cover
from gpusubtree.samplers.uniform.ports import own_starts, ports_chain
from gpusubtree.samplers.uniform.regions import regions_of

LEAST_EXACT_POPULATION = 128
"""A smaller population starts from lone vertices, since all of its attempts might be rejected."""

_LEAF_MOVES, _STEP_COST = 8, 3  # it is leaves that reach new places
_SWEEPS = 512
_LARGEST_ANCESTOR, _LEAST_SHARE = 16, 1 / 4
_MOST_ADDED, _VERTICES_PER_ADDED = 16, 64
_FEWEST_LINEAGES, _MOST_LINEAGES, _STEPS_FOR_ALL_LINEAGES = 16, 1024, 2**18


class Growth(NamedTuple):
    """A stage adds some vertices, and then mixes."""

    size: int
    added: int
    steps: int


@dataclasses.dataclass(frozen=True)
class Annealing:
    chain: Sampler
    """The chain that mixes the members of a population, which is `by-degree`."""
    root: int | None
    start_vertices: np.ndarray
    """The vertices that a tree may grow from. It is empty if any will do."""
    is_for_networks: bool
    """Whether to grow many lineages from exact trees.

    On a spec and in version 2, one lineage grows from lone vertices, a vertex at a time.
    """
    start: Callable[[TreeRows], Any] = OwnStart
    """A function that makes the replicas' start from a tree for each, with parents first."""
    by_basins: bool = False
    """Whether populations are put together from the basins that a survey finds."""
    reserves: dict[int, np.ndarray] = dataclasses.field(default_factory=dict)
    """What a run has found of the lineages, by its seed."""
    surveys: dict[int, Any] = dataclasses.field(default_factory=dict)
    """What it has found of the basins, likewise."""

    @property
    def graph(self) -> Graph:
        return self.chain.graph

    @property
    def n(self) -> int:
        return self.chain.width

    def stages(self, size: int) -> Iterator[Growth]:
        """The stages of growth, from ancestors of this size."""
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
    def ancestor_cover(self) -> CountedCover | None:
        """The cover that gives exact ancestors, so small that a dense region does not reject them
        all.
        """
        largest = min(_LARGEST_ANCESTOR, self.n // 2, math.isqrt(4 * self.n))
        for size in range(max(2, largest // 2 * 2), 0, -2) if self.is_for_networks else ():
            with contextlib.suppress(TooLargeError):
                cover = counted_cover(self.graph, size, self.root, CHEAP_REACH, self.n)
                if cover.share_kept(_LEAST_SHARE) >= _LEAST_SHARE:
                    return cover
        return None

    @cached_property
    def lineages(self) -> np.ndarray:
        """The lineage of each root: its region, though the last lineage takes all that are left."""
        assert isinstance(self.graph, SparseGraph)
        if self.root is not None:
            return np.zeros(1, np.int64)
        affordable = _STEPS_FOR_ALL_LINEAGES // self.steps_per_member
        most = min(max(_FEWEST_LINEAGES, affordable), _MOST_LINEAGES)
        return np.minimum(regions_of(self.graph, self.n).of_vertex, most - 1)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Annealed(Schedule):
    """Replicas start from populations that are grown by annealing. A pilot run sets their size."""

    annealing: Annealing
    calibration: Calibration
    """The least burn-in after annealing, and the gap between draws."""

    def usual_steps(self, n: int) -> int:
        return self.calibration.steps

    def shortened(self) -> Self:
        return dataclasses.replace(self, population=Population(LEAST_EXACT_POPULATION, 64))


def annealed_chain(model: Uniform, graph: Graph, *, for_networks: bool = True) -> Sampler:
    """The sampler whose replicas start from annealed populations, and go on by degree."""
    root, n = root_of(graph, model.root), model.n
    start_vertices = start_vertices_for(graph, n, root)
    chain = uniform_chain(
        dataclasses.replace(model, kernel="by-degree"), graph, root, start_vertices
    )
    calibration = Calibration(64 * n, 64 * n)
    if for_networks := for_networks and isinstance(graph, SparseGraph):
        move = chain.program.move._replace(leaf_moves=_LEAF_MOVES)
        chain = chain.with_program(move=move, step_cost=_STEP_COST)
        # It is long so as to find rare shapes, such as two cliques on a path.
        calibration = Calibration(steps=max(min(512 * n, 2**15), 16 * n), thin=16 * n)
    schedule = Annealed(
        steps=model.steps,
        thin=model.thin,
        annealing=Annealing(chain, root, start_vertices, for_networks),
        calibration=calibration,
    )
    advice = "a smaller n, or a root" if root is None else "a smaller n"
    return dataclasses.replace(chain, kernel="anneal", schedule=schedule, advice=advice)


def annealed_ports(model: Uniform, graph: Graph) -> Sampler:
    """Version 4, which only `auto` takes. Replicas go on by ports, and find rare shapes sooner."""
    annealed = annealed_chain(model, graph)
    plan = annealing_of(annealed)
    ports = ports_chain(model, graph, plan.root, plan.start_vertices)
    return dataclasses.replace(annealed, version=4, program=ports.program).with_schedule(
        annealing=dataclasses.replace(plan, start=partial(own_starts, graph)),
        calibration=Calibration(_SWEEPS, _SWEEPS // 16),
    )


def by_basins(annealed: Sampler) -> Sampler:
    """The sampler whose populations come from basins: version 5, or with `ports`, version 6.

    The survey has looked for the rare shapes, so the burn-in is shorter.
    """
    plan, by_ports = annealing_of(annealed), annealed.program.unit == "sweeps"
    sweep = 1 if by_ports else plan.n
    return dataclasses.replace(annealed, version=6 if by_ports else 5).with_schedule(
        annealing=dataclasses.replace(plan, by_basins=True),
        calibration=Calibration(_SWEEPS // 8 * sweep, _SWEEPS // 16 * sweep),
    )


def annealing_of(sampler: Sampler) -> Annealing:
    assert isinstance(sampler.schedule, Annealed)
    return sampler.schedule.annealing
