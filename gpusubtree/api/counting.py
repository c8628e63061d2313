"""`gs.count` and `gs.estimate_count`."""

import contextlib
import math
import warnings
from typing import Any, overload

from gpusubtree.backends import Backend, CpuBackend, choose_backend
from gpusubtree.counting.limits import GIB, Limits
from gpusubtree.counting.polynomial import SETS, TREES, subtree_counts
from gpusubtree.errors import (
    ConvergenceWarning,
    InputError,
    TooLargeError,
    real_number,
    refusing,
    whole_number,
)
from gpusubtree.graphs import Graph, root_of
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.memory import free_host_memory
from gpusubtree.models import ConnectedSet, Uniform
from gpusubtree.progress import showing
from gpusubtree.run.estimate import CountEstimate, estimate_by_annealing, estimate_from_cover
from gpusubtree.run.request import checked_seed
from gpusubtree.run.self_check import check_once
from gpusubtree.run.set_counts import estimate_sets
from gpusubtree.samplers.capacity import start_vertices_for
from gpusubtree.samplers.sets.exact import is_like_trees
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.cover import CHEAP_REACH, cover_in_reach


@overload
def count(graph: Any, n: int, root: Any = None, **options: Any) -> int: ...


@overload
def count(graph: Any, n: None = None, root: Any = None, **options: Any) -> list[int]: ...


def count(  # type: ignore[misc]
    graph: Any,
    n: int | None = None,
    root: Any = None,
    *,
    up_to: int | None = None,
    sets: bool = False,
    method: str = "auto",
    memory: float = 8,
    max_trees: float = 1e11,
    threads: int | None = None,
    progress: bool | None = None,
) -> int | list[int]:
    """Count the subtrees of a graph, or its connected sets, exactly, by their number of vertices.

    Parameters
    ----------
    graph
        A spec such as ``"z2"``, a file's path, or anything else that `graph` takes.
    n
        The number of vertices. With none, every size is counted.
    root
        A vertex that the trees must contain. On an infinite graph, the origin by default.
    up_to
        With no `n`, the last size. By default it is the graph's.
    sets
        Whether to count connected sets of vertices. They have only the first two methods.
    method
        ``"auto"``, ``"frontier"``, ``"enumeration"``, ``"determinants"`` or
        ``"deletion-contraction"``.
    memory
        The GiB that the count may take, if that much is free.
    max_trees
        How many trees an enumeration may step through.
    threads
        How many CPU threads to use. By default, one for each core.
    progress
        Whether to show bars and notes on standard error. By default, on a terminal.

    Returns
    -------
    int or list of int
        The count for `n`, or those for the sizes 1, 2, ...

    Raises
    ------
    TooLargeError
        As soon as it is clear that a limit would be passed.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, section 3. The manual: :doc:`/counting`.

    Examples
    --------
    >>> gs.count("grid:2x3")
    [6, 7, 10, 16, 18, 15]
    >>> gs.count("z2", 6)
    2184
    >>> gs.count("z2", 6, sets=True) // 6  # the hexominoes
    216
    """
    if n is not None and up_to is not None:
        raise InputError("Give n for one size, or up_to for a list, but not both.")
    limits = Limits(
        memory=int(min(real_number("memory", memory, above=0) * GIB, free_host_memory())),
        visits=int(real_number("max_trees", max_trees, least=1, most=1e15)),
        threads=CpuBackend(threads).concurrency,
    )
    with showing(progress):
        ambient = as_graph(graph)
        if n is not None:
            last = first = whole_number("n", n, 1)
        elif (up_to := ambient.n_vertices if up_to is None else up_to) is not None:
            first, last = 1, whole_number("up_to", up_to, 1)
        else:
            raise InputError(f"{ambient.name} has trees of every size. Give n, or up_to (--up-to).")
        what, family = ("sets", SETS) if sets else ("trees", TREES)
        cure = f"Ask for smaller {what}, or use gs.estimate_count (count -n N --estimate)."
        with refusing(f"The {what} of {ambient.name} cannot be counted exactly", cure):
            sizes = range(first, last + 1)
            counts = subtree_counts(ambient, root_of(ambient, root), sizes, limits, method, family)
    return counts if n is None else counts[0]


def estimate_count(
    graph: Any,
    n: int,
    root: Any = None,
    seed: int | None = None,
    *,
    sets: bool = False,
    populations: int = 32,
    population_size: int | None = None,
    device: str | Backend = "auto",
    threads: int | None = None,
    progress: bool | None = None,
) -> CountEstimate:
    """Estimate the number of subtrees, or of connected sets, of a size, on any graph.

    Small trees are drawn from the universal cover, and larger ones are annealed in populations.
    Both estimates of the count are unbiased. Larger sets are tempered in their size, or on a
    lattice sampled at each size.

    Parameters
    ----------
    graph, n, root, sets
        As for `count`.
    seed, device, threads, progress
        As for `sample`.
    populations
        How many independent ones to run. The error comes from their spread.
    population_size
        The trees in each, which asks for annealing; for sets, the effort of each. By default it is
        chosen.

    Returns
    -------
    CountEstimate
        With ``count``, ``log_count`` and that logarithm's standard ``error``.

    Warns
    -----
    ConvergenceWarning
        If the populations differ so much that the estimate is probably too low, or if they may have
        missed a dense region.

    References
    ----------
    The manual: :doc:`/counting`.

    Examples
    --------
    >>> estimate = gs.estimate_count("grid:6", 8, seed=1)
    >>> print(f"{estimate.count:.3g}", gs.count("grid:6", 8))
    6.82e+04 68068
    """
    model, seed = ConnectedSet(n, root) if sets else Uniform(n, root, "anneal"), checked_seed(seed)
    populations = whole_number("populations", populations, 2, 2**24)
    if population_size is not None:
        population_size = whole_number("population_size", population_size, 1, 2**30)
    with showing(progress):
        ambient = as_graph(graph)
        start_vertices_for(ambient, model.n, root_of(ambient, root))
        backend, effort = choose_backend(device, threads), (seed, populations, population_size)
        if model.n == 1 or (
            isinstance(model, ConnectedSet) and is_like_trees(SetTerms(model, ambient))
        ):
            exact = math.log(count(ambient, model.n, root, sets=sets))
            return CountEstimate(exact, 0.0, seed, populations, 0, 0.0)
        if isinstance(model, ConnectedSet):
            estimate = estimate_sets(model, ambient, backend, threads, *effort)
        else:
            estimate = _estimate_trees(model, ambient, backend, threads, *effort)
    if not estimate.converged:
        warnings.warn(
            estimate.doubt
            or f"The populations' log counts have a spread of {estimate.spread:.2g}, so the count "
            "and its error are probably too low. Raise the population size from "
            f"{estimate.population_size:,}.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return estimate


def _estimate_trees(
    model: Uniform,
    graph: Graph,
    backend: Backend,
    threads: int | None,
    seed: int,
    populations: int,
    size: int | None,
) -> CountEstimate:
    sampler = model.sampler(graph)
    if size is None:
        with contextlib.suppress(TooLargeError):
            cover = cover_in_reach(graph, model.n, root_of(graph, model.root), CHEAP_REACH)
            check_once(Uniform(2, model.root, "cover").sampler(graph), backend)
            return estimate_from_cover(cover, backend, seed, populations)
    return estimate_by_annealing(sampler, backend, CpuBackend(threads), seed, populations, size)
