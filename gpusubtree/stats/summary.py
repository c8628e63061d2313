"""Means with standard errors, and medians, in memory that does not grow with the run."""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.stats.observables import Observables
from gpusubtree.trees import Run

Blocks = Callable[[], Iterator[np.ndarray]]
"""Makes a pass over a table, some rows at a time."""

_BYTES_IN_MEMORY = 2**23


class Estimate(NamedTuple):
    mean: float
    error: float | None
    """One standard error; None with a single replica."""
    median: float


class Summary(NamedTuple):
    observables: dict[str, Estimate]
    degree_shares: dict[int, Estimate]


def estimate(values: np.ndarray, replicas: np.ndarray) -> Estimate:
    """The error comes from the spread between replicas, so correlated draws do not shrink it."""
    order, mean = np.argsort(replicas, kind="stable"), float(values.mean())
    deviations = [(values[order, np.newaxis] - mean, replicas[order])]
    error = _errors(deviations, len(values))
    return Estimate(mean, None if error is None else float(error[0]), float(np.median(values)))


def summarise(observables: Observables) -> Summary:
    """For the rows of a run, from its first."""
    return summarise_batches([observables], observables.run)


def summarise_batches(batches: Iterable[dict[str, np.ndarray]], run: Run) -> Summary:
    """The values wait in a temporary file, since a median takes several passes."""
    with tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY) as spill:
        names, lengths, width = list[str](), list[int](), 0
        for batch in batches:
            observed = dict(batch)
            counts, size = observed.pop("degree_counts"), observed["size"]
            observed["leaf_share"] = observed["leaves"] / size
            counts = counts[:, : 1 + np.flatnonzero(counts.any(axis=0))[-1]]
            table = np.column_stack([*observed.values(), counts / size[:, np.newaxis]])
            np.save(spill, table)
            names, width = [*observed], max(width, table.shape[1])
            lengths.append(len(table))

        def blocks() -> Iterator[np.ndarray]:
            spill.seek(0)
            for _ in lengths:
                block = np.load(spill)
                yield np.pad(block, [(0, 0), (0, width - block.shape[1])])

        estimates = _estimates(blocks, sum(lengths), run)
    shares = enumerate(estimates[len(names) :])
    return Summary(
        dict(zip(names, estimates, strict=False)),
        {degree: share for degree, share in shares if share.mean},
    )


def _estimates(blocks: Blocks, count: int, run: Run) -> list[Estimate]:
    means = np.asarray(sum(block.sum(axis=0) for block in blocks())) / count

    def deviations(kin: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        row = 0
        for block in blocks():
            rows, row = np.arange(row, row + len(block)), row + len(block)
            yield block - means, (run.first_replica + rows // run.draws) // kin

    # Kin are correlated; but a few families alone would give a noisy error.
    found = [e for kin in {1, run.kin} if (e := _errors(deviations(kin), count)) is not None]
    errors = np.max(found, axis=0).tolist() if found else [None] * len(means)
    middles = [_ranked(blocks, rank, len(means)) for rank in {(count - 1) // 2, count // 2}]
    return [*map(Estimate, means.tolist(), errors, np.mean(middles, axis=0).tolist())]


def _errors(deviations: Iterable[tuple[np.ndarray, np.ndarray]], count: int) -> np.ndarray | None:
    """From rows of deviations from the mean, each with its group. Groups come in order."""
    squares, unfinished, groups, last = 0.0, 0.0, 0, None
    for block, labels in deviations:
        totals = np.add.reduceat(block, np.unique(labels, return_index=True)[1])
        if labels[0] == last:
            totals[0] += unfinished
        else:
            squares += unfinished**2
        groups += len(totals) - int(labels[0] == last)
        squares, unfinished, last = squares + (totals[:-1] ** 2).sum(axis=0), totals[-1], labels[-1]
    if groups < 2:
        return None
    return np.asarray(np.sqrt(squares + unfinished**2) * math.sqrt(groups / (groups - 1)) / count)


def _ranked(blocks: Blocks, rank: int, width: int) -> np.ndarray:
    """Each column's value of a rank, a byte at a time: floats from 0 up sort as their bits do."""
    found, ranks, columns = np.zeros(width, np.int64), np.full(width, rank), np.arange(width)
    for shift in range(56, -8, -8):
        counts = np.zeros(256 * width, np.int64)
        for block in blocks():
            bits = (np.abs(block).view(np.int64) >> shift) - (found << 8)
            cells = (bits + 256 * columns)[(bits >= 0) & (bits < 256)]
            counts += np.bincount(cells, minlength=len(counts))
        below = np.cumsum(counts.reshape(width, 256), axis=1)
        digit = (below <= ranks[:, np.newaxis]).sum(axis=1)
        ranks -= np.where(digit > 0, below[columns, digit - 1], 0)
        found = found << 8 | digit
    return found.view(np.float64)
