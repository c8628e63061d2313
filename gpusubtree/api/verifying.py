"""`gs.verify`: finding a store's damaged replicas, and drawing them again."""

import dataclasses
import os
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from gpusubtree.backends import Backend, choose_backend
from gpusubtree.columns import Columns, joined
from gpusubtree.errors import InputError
from gpusubtree.estimators.extra import Extra, ExtraFunctions
from gpusubtree.io.store import DamagedError, Store
from gpusubtree.io.store_writer import rewrite
from gpusubtree.progress import bar, hushed, showing
from gpusubtree.run.job import Job, run_batches
from gpusubtree.samplers.set_up import sampler_of

_NOT_REPEATABLE = "regraft", 1  # whose earliest stores had other moves under the same number
_RANGES_SHOWN = 12


class Verification(NamedTuple):
    """What `verify` found."""

    replicas: int
    """The number of replicas that were checked."""
    damaged: list[range]
    """The numbers of the replicas that are damaged, or that share a chunk with one that is."""
    method: str
    """How the replicas were checked, in words."""
    repaired: bool
    """Whether damaged replicas were found and drawn again."""

    @property
    def is_sound(self) -> bool:
        """Whether the store now has no damage that the check can see."""
        return self.repaired or not self.damaged

    def __str__(self) -> str:
        checked = f"Checked {self.replicas:,} replicas by {self.method}."
        if not self.damaged:
            return f"{checked} None is damaged."
        spans = [f"{x[0]}" + f" to {x[-1]}" * (len(x) > 1) for x in self.damaged[:_RANGES_SHOWN]]
        spans += ["and more"] * (len(self.damaged) > _RANGES_SHOWN)
        cure = "They were drawn again." if self.repaired else "--repair draws them again."
        return f"{checked} These are damaged: {', '.join(spans)}. {cure}"


def verify(
    path: str | os.PathLike[str],
    *,
    repair: bool = False,
    redraw: bool | None = None,
    extra: ExtraFunctions = None,
    device: str | Backend = "auto",
    threads: int | None = None,
    progress: bool | None = None,
) -> Verification:
    """Find the damaged replicas of a store, and if asked, draw them again bit for bit.

    Parameters
    ----------
    path
        The store.
    repair
        Whether to replace what is damaged. The store is written anew beside itself, and is swapped
        in only when that is whole.
    redraw
        Whether to draw every replica again and compare, which takes as long as the run did. By
        default that is done only for an older store, which has no checksums.
    extra
        The observables of your own that the store keeps, if they are to be drawn again.
    device, threads, progress
        As for `sample`.

    Returns
    -------
    Verification
        With ``damaged``, a list of ranges of replicas, and ``is_sound``.

    References
    ----------
    The manual: :doc:`/store`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(10), replicas=3, out="trees.zarr")
    >>> print(gs.verify("trees.zarr"))
    Checked 3 replicas by their checksums. None is damaged.
    """
    store = Store(path).announced()
    run, drawn = store.run, _redrawer(store, Extra(extra), device, threads)
    if redraw is None:
        redraw = not store.has_checksums and (run.kernel, run.sampler_version) != _NOT_REPEATABLE
    damaged: list[range] = []
    with showing(progress), bar("Checking", store.written) as report:
        for rows in store.batch_rows(unit=run.draws):
            numbers = run.first_replica + np.arange(rows.start, rows.stop) // run.draws
            try:
                stored = store.columns(rows)
                numbers = numbers[_differ(stored, drawn(rows))] if redraw else numbers[:0]
            except DamagedError:
                pass
            _extend(damaged, np.unique(numbers).tolist())
            report(rows.stop)
        if repair and damaged:
            rewrite(store, _mended(store, damaged, drawn))
    method = "their checksums" if store.has_checksums else "reading them, as they have no checksums"
    method = "drawing them again" if redraw else method
    return Verification(store.written // run.draws, damaged, method, repair and bool(damaged))


def _redrawer(
    store: Store, extra: Extra, device: str | Backend, threads: int | None
) -> Callable[[range], Columns]:
    """A function that draws some of the store's rows again. It is set up only if it is used."""

    @cache
    def set_up() -> tuple[Job, Backend]:
        store.require_same_extra(extra.functions, "Give gs.verify the same extra.")
        if any(map(callable, store.run.model.parameters().values())):
            raise InputError(f"{store.path} keeps only the names of its functions. Sample again.")
        job = Job(
            sampler_of(store.run, store.graph), store.run, store.observables_only, extra=extra
        )
        return job, choose_backend(device, threads)

    def drawn(rows: range) -> Columns:
        (job, backend), draws = set_up(), store.run.draws
        job = job._replace(run=dataclasses.replace(job.run, replicas=rows.stop // draws))
        with hushed():
            columns = joined(run_batches(job, backend, rows.start // draws))
        return {name: x for name, x in columns.items() if name in store.column_names}

    return drawn


def _differ(stored: Columns, drawn: Columns) -> np.ndarray:
    """Which rows differ. Observables that are floats may be rounded otherwise by another NumPy."""
    both = joined([dict(stored), drawn])  # which pads them alike
    count = len(stored["sizes" if "sizes" in stored else "size"])
    faults = np.zeros(count, bool)
    for values in both.values():
        first, second = values.reshape(2, count, -1)
        is_same = (
            np.isclose(first, second, 1e-13, 1e-9) if values.dtype.kind == "f" else first == second
        )
        faults |= ~is_same.all(axis=1)
    return faults


def _extend(spans: list[range], numbers: list[int]) -> None:
    for number in numbers:
        first = spans.pop().start if spans and spans[-1].stop == number else number
        spans.append(range(first, number + 1))


def _mended(
    store: Store, damaged: list[range], drawn: Callable[[range], Columns]
) -> Iterator[Columns]:
    run = store.run
    with bar("Repairing", store.written) as report:
        for rows in store.batch_rows(unit=run.draws):
            first, last = (run.first_replica + row // run.draws for row in (rows[0], rows[-1]))
            is_damaged = any(span.start <= last and first < span.stop for span in damaged)
            yield drawn(rows) if is_damaged else store.columns(rows)
            report(rows.stop)
