"""Setting up kernels D and E."""

import dataclasses

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, root_of
from gpusubtree.models.rates import SIZE_KERNELS, Rates
from gpusubtree.models.variable_size import VariableSize
from gpusubtree.replica.chains.resizing import Resizing
from gpusubtree.replica.core.probabilities import CERTAIN, SizeProbabilities, as_fixed_point
from gpusubtree.replica.state.parent_starts import GrownStart
from gpusubtree.samplers.capacity import reachable, require_connected
from gpusubtree.samplers.direct import growing_tree_sampler, widening
from gpusubtree.samplers.sampler import Sampler

_MOST_FIRST_SIZES = 128


def variable_size_sampler(model: VariableSize, graph: Graph) -> Sampler:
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
            advice="a narrower window of sizes" + ", or a root" * (root is None),
        )

    return widening(make, largest, smallest + first_sizes)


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
