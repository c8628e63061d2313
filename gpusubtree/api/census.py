"""`gs.census` and `gs.sample_census`."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from gpusubtree.analysis.census import Census
from gpusubtree.analysis.measured import Measured, in_order
from gpusubtree.analysis.tally import Tally
from gpusubtree.api.counting import estimate_count
from gpusubtree.backends import Backend
from gpusubtree.errors import InputError
from gpusubtree.estimators.treelets import LARGEST_TREELET
from gpusubtree.models import ConnectedSet, Model, Uniform
from gpusubtree.progress import bar, showing
from gpusubtree.run.estimate import CountEstimate
from gpusubtree.run.execution import ExecutionOptions
from gpusubtree.run.plan import streamed
from gpusubtree.run.request import Request
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.set_up import sampler_of
from gpusubtree.samplers.uniform.cover import proposals_of
from gpusubtree.trees import Trees


def census(
    trees: Trees | str | os.PathLike[str],
    *,
    counts: bool | None = None,
    progress: bool | None = None,
) -> Census:
    """Estimate how likely a random tree is to hold each vertex and edge, and to have each shape.

    Parameters
    ----------
    trees
        Trees of any model, or the path of a store.
    counts
        Whether to estimate the number of all subtrees or sets, and so of those with each item. It
        needs `~gpusubtree.models.Uniform`, or `~gpusubtree.models.ConnectedSet` with no weights. By
        default it is done if that is quick: for draws from a cover, and up to 32 vertices.
    progress
        Whether to show bars and notes on standard error. By default, on a terminal.

    Returns
    -------
    Census
        With ``vertices``, ``edges``, ``treelets`` or ``graphlets``, and ``total``, each with
        standard errors.

    References
    ----------
    The manual: :doc:`/networks`.

    Examples
    --------
    >>> trees = gs.sample("grid:3", gs.models.Uniform(4), replicas=5000, seed=1)
    >>> print(f"{gs.census(trees).vertices[1, 1].probability:.2f}")
    0.84
    """
    if isinstance(trees, str | os.PathLike):
        from gpusubtree.io.store import Store  # loads Zarr

        trees = Store(trees).announced().trees()
    if not isinstance(trees, Trees) or not len(trees):
        raise InputError("A census needs trees. Give Trees, or the path of a store that has some.")
    _require_countable(trees.run.model, counts)
    if not isinstance(trees.rows, range):  # which need not be a uniform sample
        trees, counts = in_order(trees), bool(counts)
    with showing(progress):
        source = Measured(trees.graph, trees.run, trees.diagnostics, trees.rows, list)
        return _taken(source, _with_progress(trees), counts)


def sample_census(
    graph: Any,
    model: Model,
    *,
    replicas: int = 100_000,
    draws: int = 1,
    seed: int | None = None,
    counts: bool | None = None,
    device: str | Backend = "auto",
    threads: int | None = None,
    first_replica: int = 0,
    cuda_kernels: str = "auto",
    client: Any = None,
    progress: bool | None = None,
) -> Census:
    """Take a `census` of trees as they are sampled, in memory that does not grow with them.

    Parameters
    ----------
    graph, model, replicas, draws, seed, device, threads, first_replica, cuda_kernels
        As for `sample`.
    client, progress
        Likewise.
    counts
        As for `census`.

    Returns
    -------
    Census
        The same as from ``census(sample(...))``.

    References
    ----------
    The manual: :doc:`/networks`.

    Examples
    --------
    >>> found = gs.sample_census("grid:3", gs.models.Uniform(4), replicas=5000, seed=1)
    >>> [shape.degrees for shape, _ in found.treelets.most_common(2)]
    [[2, 2, 1, 1], [3, 1, 1, 1]]
    """
    with showing(progress):
        request = Request(graph, model, replicas, draws, seed, first_replica)
        _require_countable(model, counts)
        graph = request.sampler.graph
        execution = ExecutionOptions(device, threads, cuda_kernels, client)
        run, verdict, batches = streamed(request, execution, False)
        batches = verdict.settled(batches)
        source = Measured(graph, run, verdict.diagnostics, range(run.trees), list)
        trees = (Trees(graph, columns, run, source.diagnostics) for columns in batches)
        return _taken(source, trees, counts, request.sampler, threads)


def _is_uniform(model: Model) -> bool:
    return isinstance(model, Uniform) or (isinstance(model, ConnectedSet) and model.is_uniform)


def _require_countable(model: Model, counts: bool | None) -> None:
    if counts and not _is_uniform(model):
        raise InputError(f"The trees of {model.name} are not uniform. Leave counts unset.")


def _with_progress(trees: Trees) -> Iterator[Trees]:
    done = 0
    with bar("Taking the census", len(trees)) as report:
        for batch in trees.batches():
            yield batch
            report(done := done + len(batch))


def _taken(
    source: Measured,
    batches: Iterable[Trees],
    counts: bool | None,
    sampler: Sampler | None = None,
    threads: int | None = None,
) -> Census:
    graph, run, model, total = source.graph, source.run, source.run.model, None
    tally = Tally(graph, run, source.rows, source.diagnostics.method == "direct", batches)
    if counts is not False and run.kernel in ("cover", "breadth-first", "subsets"):
        proposals = proposals_of(sampler_of(run, graph, sampler))
        log_count, error = proposals.counted(len(source.rows), tally.attempts)
        total = CountEstimate(log_count, error, run.seed, 1, tally.attempts, 0.0, "cover")
    elif _is_uniform(model) and (model.n <= LARGEST_TREELET if counts is None else counts):
        total = estimate_count(
            graph, model.n, model.root, run.seed, sets=model.draws_sets, threads=threads
        )
    return Census(source, tally, total)
