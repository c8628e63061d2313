"""Setting up kernels D and E, and the quicker chain that has their laws."""

import dataclasses

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.rates import SIZE_KERNELS, Rates, size_factor
from gpusubtree.models.variable_size import VariableSize
from gpusubtree.replica.chains.resizing import Resizing
from gpusubtree.replica.chains.resizing_ports import (
    AnySize,
    ResizablePortTree,
    ResizedView,
    ResizingPorts,
)
from gpusubtree.replica.core.layout import PerReplica
from gpusubtree.replica.core.probabilities import CERTAIN, SizeProbabilities, as_fixed_point
from gpusubtree.replica.state.parent_starts import GrownStart
from gpusubtree.samplers.capacity import reachable, require_connected
from gpusubtree.samplers.direct import growing_tree_sampler, widening
from gpusubtree.samplers.sampler import Output, Sampler
from gpusubtree.samplers.uniform.auto import takes_ports
from gpusubtree.samplers.uniform.ports import pilot_of_sweeps, ports_program

_MOST_FIRST_SIZES = 128
_LARGEST_BY_PORTS = 2048  # a step costs like the largest size, even if trees stay far smaller
_TRIES = 4  # to add or remove a leaf in a sweep, for each vertex of the largest size


def variable_size_sampler(
    model: VariableSize, graph: Graph, kernel: str | None = None, *, by_hand: bool = False
) -> Sampler:
    """The paper's own chain if the user counts its steps, and otherwise usually `ports`."""
    root = root_of(graph, model.root)
    if graph.n_vertices is None:
        root = root or 0
        if model.kernel == "edge":
            raise InputError(
                f"The kernel edge draws a uniform edge, and {graph.name} has infinitely many. "
                "Use a torus, or the kernel local."
            )
    most = (
        require_connected(graph, "With no root, variable-size")
        if root is None
        else reachable(graph, root)
    )
    if most == 1:
        raise InputError("There is no edge to add. Use another root, or a larger graph.")
    rates = Rates(model.p, model.r, model.sizes).within(most)
    smallest, largest = rates.sizes
    if largest == 2 and smallest == 1 and rates.add(1) == rates.remove(2) == 1:
        raise InputError("With p(1) = r(2) = 1 the chain can be periodic. Lower one of them.")
    start_vertices = np.array([] if root is None else [root], np.int64)
    if largest <= _LARGEST_BY_PORTS and takes_ports(model, graph, kernel, by_hand):
        return _by_ports(model.kernel, rates, graph, root, start_vertices)
    first_sizes = min(len(rates.window), _MOST_FIRST_SIZES)
    move = Resizing(
        SIZE_KERNELS.index(model.kernel),
        graph.is_regular,
        size_probabilities(rates),
        smallest,
        largest,
        GrownStart(len(start_vertices), start_vertices),
        first_sizes,
    )

    def make(slots: int) -> Sampler:
        chain = growing_tree_sampler(graph, model.kernel, move, slots, root)
        return dataclasses.replace(
            chain.with_schedule(steps=model.steps, thin=model.thin),
            advice=_advice(root),
        )

    return widening(make, largest, smallest + first_sizes)


def _by_ports(
    law: str, rates: Rates, graph: Graph, root: int | None, start_vertices: np.ndarray
) -> Sampler:
    smallest, n = rates.sizes
    program, _ = ports_program(
        graph, n, root, start_vertices, graph.has_translations, redraws=False
    )
    adds, removes = np.zeros((2, n + 1))
    for size in range(smallest + 1, n + 1):
        gain = size_factor(law, size, root is not None) * rates.add(size - 1) / rates.remove(size)
        fewer = (size - 1) / size  # slots to draw from; and with no root, choices of one
        ratio = gain * program.state.graph.ports * fewer ** (1 + (root is None))
        adds[size - 1], removes[size] = min(1, ratio), min(1, 1 / ratio)
    cell, start = PerReplica(1, np.int64), AnySize(smallest, program.start)
    program = dataclasses.replace(
        program,
        state=ResizablePortTree(program.state, cell, cell),
        start=start,
        move=ResizingPorts(_TRIES * n, as_fixed_point(adds), as_fixed_point(removes), program.move),
        view=ResizedView(program.view),
    )
    return Sampler(
        graph=graph,
        kernel="ports",
        version=1,
        width=n,
        program=program,
        schedule=pilot_of_sweeps(n, start),
        output=Output(sizes_vary=True),
        advice=_advice(root),
    )


def _advice(root: int | None) -> str:
    return "a narrower window of sizes" + ", or a root" * (root is None)


def size_probabilities(rates: Rates) -> SizeProbabilities:
    """The probabilities for sizes up to the window's end. The move itself keeps to the window."""
    if rates.are_constant:
        add, remove = np.full(1, rates.p), np.full(1, rates.r)
    else:
        sizes = range(1, rates.window.stop)
        add = np.array([0, *map(rates.add, sizes)], float)
        remove = np.array([0, *map(rates.remove, sizes)], float)
    add_below = as_fixed_point(add)
    return SizeProbabilities(
        len(add) - 1, add_below, np.maximum(add_below, CERTAIN - as_fixed_point(remove))
    )
