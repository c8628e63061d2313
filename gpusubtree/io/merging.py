"""`gs.merge`: joining the stores of a run that was split by replica."""

import dataclasses
import itertools
import os
from collections.abc import Iterable

from gpusubtree.errors import InputError, as_path, require_kind
from gpusubtree.io import store
from gpusubtree.io.store import REPLACE_IT, Store, require_same_run
from gpusubtree.io.store_writer import StoreWriter
from gpusubtree.progress import bar, showing
from gpusubtree.trees import Trees

Where = str | os.PathLike[str]


def merge(
    stores: Iterable[Where], out: Where, *, overwrite: bool = False, progress: bool | None = None
) -> Trees:
    """Join the stored parts of one run into the store that it would have made.

    Parameters
    ----------
    stores
        Their paths, in any order.
    out
        The path of the new store.
    overwrite
        Whether to replace what is already there.
    progress
        Whether to show bars and notes on standard error. By default, on a terminal.

    Returns
    -------
    Trees
        Those of the new store.

    Raises
    ------
    InputError
        If a part is unfinished or of another run, or if their replicas overlap or leave a gap.

    References
    ----------
    The manual: :doc:`/long-runs`.

    Examples
    --------
    >>> model = gs.models.Uniform(10)
    >>> first = gs.sample("z2", model, replicas=2, seed=1, out="a.zarr")
    >>> second = gs.sample("z2", model, replicas=3, first_replica=2, seed=1, out="b.zarr")
    >>> len(gs.merge(["a.zarr", "b.zarr"], "all.zarr"))
    5
    """
    with showing(progress):
        return store.open(merged(stores, out, overwrite).path)


def merged(stores: Iterable[Where], out: Where, overwrite: bool) -> Store:
    require_kind("stores", stores, Iterable | os.PathLike, "a list of paths")
    out = as_path("out", out)
    paths = [stores] if isinstance(stores, str | os.PathLike) else stores
    parts = sorted(map(Store, paths), key=lambda part: part.run.first_replica)
    _require_one_run(parts)
    first = parts[0]
    if any(os.path.exists(out) and os.path.samefile(out, part.path) for part in parts):
        raise InputError(f"{out} is one of the parts. Merge into another path.")
    run = dataclasses.replace(first.run, replicas=sum(part.run.replicas for part in parts))
    with StoreWriter(out, first.graph, run.model, overwrite=overwrite) as writer:
        done = 0
        if old := writer.existing:
            require_same_run(old, first.graph, run, first.observables_only)
            old.require_same_extra(first.extra)
            if (done := old.written) > run.trees:
                raise InputError(f"{out} already has more trees than these parts. {REPLACE_IT}")
        # Parts that judged their own replicas may differ. One that failed speaks for them all.
        verdicts = (part.diagnostics for part in parts)
        worst = min(verdicts, key=lambda found: (found.method == "unchecked", found.converged))
        shared = set.intersection(*(part.column_names for part in parts))
        writer.begin(
            run,
            worst,
            ragged=first.is_ragged,
            observables=first.observables_only,
            extra=first.extra,
        )
        with bar("Merging", run.trees) as report:
            for part in parts:
                before = (part.run.first_replica - run.first_replica) * run.draws
                report(before)
                for columns in part.batches(max(0, done - before)):
                    writer.append({name: x for name, x in columns.items() if name in shared})
    return Store(out)


def _require_one_run(parts: list[Store]) -> None:
    if not parts:
        raise InputError("There is nothing to merge. Give the parts' stores.")
    first = parts[0]
    for part in parts:
        run = dataclasses.replace(first.run, first_replica=part.run.first_replica)
        cure = f"To merge with {first.path}, sample it with the same parameters and --seed."
        require_same_run(part, first.graph, run, first.observables_only, cure)
        part.require_same_extra(first.extra, cure)
        if not part.complete:
            raise InputError(f"{part.path} is partial. Run the command that made it again.")
    for before, after in itertools.pairwise(parts):
        end, start = before.run.first_replica + before.run.replicas, after.run.first_replica
        if start < end:
            raise InputError(
                f"{before.path} and {after.path} overlap: both have replica {start}. Leave one out."
            )
        if start > end:
            raise InputError(
                f"Replicas {end} to {start - 1} are missing. Sample them with "
                f"--first-replica {end} --replicas {start - end}."
            )
