"""Every CUDA kernel of the package, built for each architecture with no GPU."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gpusubtree.backends import CpuBackend, offline
from gpusubtree.backends.architectures import ARCHITECTURES, WARP
from gpusubtree.backends.compile_cache import kind_of
from gpusubtree.backends.raw.chains import shared_bytes_for
from gpusubtree.backends.raw.plan import THREADS_PER_BLOCK, DeviceLimits, fields_of
from gpusubtree.backends.raw.plans import every_variant, plans_for
from gpusubtree.backends.raw.source import Variant
from gpusubtree.columns import has_coordinates
from gpusubtree.graphs import InfiniteLattice
from gpusubtree.models import Uniform
from gpusubtree.replica.chains.annealing import (
    Ancestors,
    Portion,
    Stage,
    anneal,
    factors_layout,
    streams_layout,
)
from gpusubtree.replica.chains.gibbs.energy import Energy
from gpusubtree.replica.chains.ports import Ports
from gpusubtree.replica.chains.release import References, Release, release, vacancies_layout
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.lifecycle import (
    TreeRows,
    advance,
    begin,
    read,
    replica_layout,
    tree_layout,
)
from gpusubtree.replica.core.streams import Purpose, StreamKey, stream_key
from gpusubtree.replica.direct.cover import Cover, Trials, run_trials
from gpusubtree.replica.state.coordinates import locate
from gpusubtree.replica.state.lattice_tree import DepthFirst
from gpusubtree.replica.state.measures import measure, measures_layout
from gpusubtree.run.device_columns import locating_layout
from gpusubtree.samplers.catalogue import one_of_each_sampler
from gpusubtree.samplers.gibbs.chains import own_start
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.schedules import Doubled
from gpusubtree.samplers.uniform.annealed import Annealed, annealing_of

EXAMPLE_N = 1000
"""The size for which shared memory is reported, but for variants that only larger trees use."""


class Kernel(NamedTuple):
    name: str
    build: Callable[[list[int]], Iterator[offline.Resources]]
    parameter_bytes: int
    threads_per_block: int = THREADS_PER_BLOCK
    shared_bytes: int = 0

    def occupancy(self, built: offline.Resources) -> float:
        architecture = ARCHITECTURES[built.target]
        shape = built.registers, self.threads_per_block, self.shared_bytes
        return architecture.resident_warps(*shape) / architecture.warps


def every_kernel() -> list[Kernel]:
    return [*_raw_kernels(), *_numba_kernels()]


def _raw_kernels() -> Iterator[Kernel]:
    for variant in every_variant():
        kernel = Kernel(
            f"raw {variant}",
            partial(offline.build_raw, variant),
            offline.raw_parameter_bytes(variant),
        )
        if variant.name == "batched":
            kernel = kernel._replace(**_shape_of_batched(variant))
        elif "SHARED=1" in variant.macros:
            shared_bytes = shared_bytes_for(EXAMPLE_N)
            kernel = kernel._replace(threads_per_block=WARP, shared_bytes=shared_bytes)
        yield kernel


def _shape_of_batched(variant: Variant) -> dict[str, Any]:
    """The block of the first of some sizes that takes this variant, on the smallest GPU."""
    lattice = InfiniteLattice(3 if "DIMENSION=3" in variant.macros else 2)
    gpu = DeviceLimits(min(limits.shared_bytes for limits in ARCHITECTURES.values()))
    samplers = (Uniform(n * EXAMPLE_N, kernel="batched").stepper(lattice) for n in (1, 5, 20))
    plans = (plans_for(gpu, sampler.program.move, sampler.program.state)[0] for sampler in samplers)
    plan = next(plan for plan in plans if plan.variant.macros[-1] == variant.macros[-1])
    return fields_of(plan, "threads_per_block shared_bytes")


def _numba_kernels() -> Iterator[Kernel]:
    seen, key = set(), stream_key(0, Purpose.SAMPLE)
    for sampler in one_of_each_sampler():
        replica, trees = replica_layout(sampler.program.state), tree_layout(sampler.width)
        launches: list[tuple[Any, Any, tuple[Any, ...]]] = [
            (begin, sampler.program.start, (replica, key)),
            (advance, sampler.program.move, (replica, 0, 0)),
            (read, sampler.program.view, (replica, trees, key)),
            (measure, trees, measures_layout(sampler.graph, sampler.width)),
        ]
        if has_coordinates(sampler.graph):
            launches.append((locate, trees, locating_layout(sampler.graph, sampler.width)))
        if isinstance(sampler.schedule, Doubled):
            launches.append((begin, sampler.schedule.start, (replica, key)))
        if isinstance(sampler.schedule, Annealed):
            launches += _annealing_launches(sampler, key)
        if isinstance(getattr(sampler.program.move, "energy", None), Energy):
            launches.append((begin, own_start(sampler)(trees), (replica, key)))
        if isinstance(getattr(sampler.program.move, "move", None), Cover):
            trials, kept = Trials(key, 1, 1, np.zeros(1, np.int64)), PerReplica(1, np.int64)
            launches += [
                (
                    run_trials,
                    trials,
                    (sampler.program.move.move, sampler.program.state, trees, kept),
                )
            ]
        for routine, subject, others in launches:
            example = CpuBackend().allocate((subject, *others), 1)
            if (routine, kind_of(example)) not in seen:
                seen.add((routine, kind_of(example)))
                name = f"numba {routine.__name__} {_name_of(subject)} {sampler.graph.name}"
                yield Kernel(
                    name,
                    partial(offline.build_numba, routine, example),
                    offline.numba_parameter_bytes(example),
                )


def _annealing_launches(sampler: Sampler, key: StreamKey) -> list[tuple[Any, Any, tuple[Any, ...]]]:
    trees, by_row = tree_layout(sampler.width), np.zeros(1, np.int64)
    end_to_end = TreeRows(*(np.zeros(1, column.dtype) for column in trees))
    chain, edge = annealing_of(sampler).chain, ([[-1, 0]], [[0, 1]], [[0, 0]])
    lone_edge = TreeRows(
        *(np.array(x, column.dtype) for x, column in zip(edge, trees, strict=True))
    )
    ancestors = Ancestors(end_to_end, 1, by_row, by_row)
    paced = Portion(1, True, True), streams_layout()
    return [
        (
            begin,
            annealing_of(sampler).start(lone_edge),
            (replica_layout(sampler.program.state), key),
        ),
        (
            anneal,
            Stage(key, 1, 1),
            (chain.program.move, chain.program.state, ancestors, trees, factors_layout(), *paced),
        ),
        (
            release,
            Release(key, 1, 1, 1.0, end_to_end, by_row),
            (
                chain.program.move,
                chain.program.state,
                References(by_row, by_row, 0),
                trees,
                vacancies_layout(sampler.width),
                *paced,
            ),
        ),
    ]


def _name_of(subject: Any) -> str:
    """The name of a move's class, or of the one that it wraps."""
    if isinstance(getattr(subject, "order", None), DepthFirst):
        return "Regraft, renumbering,"
    if isinstance(subject, Ports) and isinstance(subject.energy, Energy):
        return "Ports, weighted,"
    subject = getattr(subject, "move", subject)
    return type(getattr(subject, "rule", subject)).__name__
