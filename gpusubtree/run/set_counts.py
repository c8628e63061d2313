"""Estimating the number of connected sets: from a cover, by tempering, or size by size."""

import math
from dataclasses import replace

import numpy as np

from gpusubtree.backends import Backend
from gpusubtree.graphs import Graph
from gpusubtree.models import ConnectedSet
from gpusubtree.progress import bar
from gpusubtree.replica.chains.gibbs.energy import UNIT
from gpusubtree.replica.core.streams import Purpose, stage_key, stream_key
from gpusubtree.run.batch import Batch
from gpusubtree.run.burn_in import plan_burn_in
from gpusubtree.run.estimate import CountEstimate
from gpusubtree.run.self_check import check_once
from gpusubtree.samplers.sampler import Sampler
from gpusubtree.samplers.sets.by_ports import is_calibrated
from gpusubtree.samplers.sets.exact import best_cover
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.samplers.uniform.cover import proposals_of

_MOST_KEPT, _MOST_ATTEMPTS = 2**12, 2**17  # of a population that draws from a cover
_MOST_SWEEPS, _FEWEST_SWEEPS, _TEMPERED_MOVES = 2**9, 2**6, 2**23  # of a chain
_VERTICES_SAMPLED = 2**16  # by a population, over all sizes


def estimate_sets(
    model: ConnectedSet,
    graph: Graph,
    backend: Backend,
    threads: int | None,
    seed: int,
    populations: int,
    size: int | None,
) -> CountEstimate:
    """The estimate from populations of this size, or by default of one that suits the method."""
    terms = SetTerms(model, graph)
    if size is None and (cover := best_cover(graph, model.n, terms.root)):
        return _from_cover(cover.with_output(is_set=True), backend, seed, populations)
    if is_calibrated(terms):
        return _size_by_size(terms, backend, seed, populations, size)
    chain = replace(model, kernel="tempering").sampler(graph)
    return _by_tempering(chain, backend, threads, seed, populations, size)


def _from_cover(cover: Sampler, backend: Backend, seed: int, populations: int) -> CountEstimate:
    check_once(cover, backend)
    proposals, attempts = proposals_of(cover), np.zeros(populations, np.int64)
    kept = min(_MOST_KEPT, math.ceil(_MOST_ATTEMPTS * proposals.share_kept))
    with bar("Drawing from the cover", populations) as report:
        for number in range(populations):
            batch = Batch(cover, backend, stream_key(seed, Purpose.COUNT, number * kept), kept)
            batch.run_to(0)
            attempts[number] = backend.fetch(batch.move.taken).sum()
            report(number + 1)
    log_count, error = proposals.counted(kept * populations, int(attempts.sum()))
    spread = float(np.log(attempts).std(ddof=1))
    return CountEstimate(log_count, error, seed, populations, kept, spread, "cover")


def _by_tempering(
    chain: Sampler, backend: Backend, threads: int | None, seed: int, chains: int, size: int | None
) -> CountEstimate:
    """The time that the chain spends at a size is that size's count, times its level's weight."""
    check_once(chain, backend)
    n, burn_in = chain.width, plan_burn_in(chain, seed, None, threads)
    sweeps = size or int(np.clip(_TEMPERED_MOVES // n**2, _FEWEST_SWEEPS, _MOST_SWEEPS))
    sweeps = size or max(sweeps, 4 * burn_in.steps)
    batch, visits = Batch(chain, backend, stream_key(seed, Purpose.COUNT), chains), []
    with bar("Tempering", burn_in.steps + sweeps) as report:
        for steps in (burn_in.steps, burn_in.steps + sweeps):
            batch.run_to(steps, report)
            visits.append(backend.fetch(batch.move.visits)[:, 1])
    alone, levels = np.maximum(1, visits[1] - visits[0]), chain.program.move.levels
    log_ratio = math.log(n * sweeps / alone.mean()) + (levels[1] - levels[n]) / UNIT
    error = float(alone.std(ddof=1) / alone.mean()) / math.sqrt(chains)
    # A chain whose first round trip has not ended says little, but the mean of all still does.
    spread = float(alone.std(ddof=1) / alone.mean()) if alone.max() > 1 else math.inf
    doubt = "" if burn_in.diagnostics.converged else burn_in.diagnostics.message
    log_count = float(log_ratio) + math.log(_lone_vertices(chain))
    return CountEstimate(log_count, error, seed, chains, sweeps, spread, "tempering", doubt)


def _lone_vertices(chain: Sampler) -> int:
    """What the ratio of the counts at the sizes n and 1 is to be multiplied by."""
    placement, graph = chain.program.view.placement, chain.graph
    if placement.rooted:
        return chain.width if placement.translated else 1
    return int(chain.program.start.n_start_vertices or graph.n_vertices or 1)


def _size_by_size(
    terms: SetTerms, backend: Backend, seed: int, populations: int, size: int | None
) -> CountEstimate:
    """Multiply the ratios of the counts at successive sizes, on a lattice.

    Adding an empty neighbour and removing a vertex that is not a cut vertex are inverse, so a
    ratio is the mean number of the first over that of the second, one size up.
    """
    graph, n = terms.graph, terms.model.n
    size = size or max(1, _VERTICES_SAMPLED // n)
    log_count = math.log(n if terms.root is not None else graph.n_vertices or 1)
    deviations = np.zeros(populations)
    with bar("Sampling each size", n) as report:
        for k in range(1, n + 1):
            sampler, each = ConnectedSet(k).sampler(graph), -(-size // k)
            if k == n:
                check_once(sampler, backend)
            key = stage_key(stream_key(seed, Purpose.COUNT), k)
            batch = Batch(sampler, backend, key, populations * each)
            batch.run_to(sampler.usual_steps)
            observed = batch.observe()
            sides = observed["empty_neighbours"], k - observed["cut_vertices"]
            for values, power in zip(sides, (k < n, -(k > 1)), strict=True):
                log_count += power * math.log(values.mean())
                deviations += power * values.reshape(populations, -1).mean(axis=1) / values.mean()
            report(k)
    error = float(deviations.std(ddof=1)) / math.sqrt(populations)
    return CountEstimate(log_count, max(error, 1e-12), seed, populations, size, 0.0, "ratios")
