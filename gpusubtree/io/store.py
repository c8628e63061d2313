"""Reading the Zarr store of a run. docs/store.md describes the format."""

import contextlib
import dataclasses
import json
import logging
import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np

from gpusubtree.columns import Column, columns_of, joined, total_of
from gpusubtree.errors import InputError, as_path
from gpusubtree.estimators.extra import Extra, kept_name
from gpusubtree.estimators.observables import Observables, completed, observe
from gpusubtree.graphs import Graph
from gpusubtree.io.records import run_from_record, run_record
from gpusubtree.io.stored_columns import open_columns, open_group
from gpusubtree.io.stored_graph import checksum_of, decode_graph, encode_graph
from gpusubtree.trees import Diagnostics, Run, Trees

log = logging.getLogger(__name__)

REPLACE_IT = "Choose another path, or replace it with --overwrite (overwrite=True)."

FORMAT = "gpusubtree"
FORMAT_VERSION = 3

_VALUES_PER_BATCH = 2**19


class DamagedError(InputError):
    """Part of a store cannot be read."""


def open(path: str | os.PathLike[str]) -> Trees:
    """Open a store. Its trees are read as they are used.

    Parameters
    ----------
    path
        Where `sample` wrote it.

    Returns
    -------
    Trees
        An unfinished run gives those that it has. A store that keeps only observables gives them,
        as `sample_observables` does.

    References
    ----------
    The manual: :doc:`/store`.

    Examples
    --------
    >>> written = gs.sample("z2", gs.models.Uniform(10), replicas=3, seed=7, out="trees.zarr")
    >>> stored = gs.open("trees.zarr")
    >>> len(stored), stored.seed, stored.complete
    (3, 7, True)
    """
    store = Store(path).announced()
    return cast(Trees, store.observables()) if store.observables_only else store.trees()


class Store:
    """A store as it stood when it was opened; with `replicas`, no more than those."""

    def __init__(self, path: str | os.PathLike[str], replicas: int | None = None) -> None:
        self.path = path = as_path("path", path)
        if not path.exists():
            raise InputError(f"There is no store {path}. Check the path, or make one with sample.")
        if (attributes := attributes_of(path)) is None:
            raise InputError(
                f"{path} is not a gpusubtree store. Give the folder that sample wrote."
            )
        with self._reading():
            if attributes["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path} was written in a newer format. Upgrade gpusubtree.")
            group = open_group(path.resolve(), "r")
            run = run_from_record(attributes["run"])
            self.run = dataclasses.replace(run, replicas=replicas or run.replicas)
            self.written: int = min(attributes["trees_written"], self.run.trees)
            self.observables_only = bool(attributes.get("observables_only"))
            self.extra: list[str] = attributes.get("extra", [])
            self.is_ragged = "ragged_width" in attributes
            self.graph = decode_graph(attributes["graph"], group)
            self.has_checksums = "checksum" in attributes
            if self.has_checksums and attributes["checksum"] != checksum_of(attributes, group):
                raise ValueError("its graph or its record of the run has changed")
            self.diagnostics = Diagnostics(**attributes["diagnostics"])
            self._columns = open_columns(group, attributes, self._reading) or self._no_trees()

    @property
    def complete(self) -> bool:
        return self.written == self.run.trees

    @property
    def column_names(self) -> set[str]:
        return {*self._columns}

    def require_same_extra(self, names: Iterable[str], cure: str = REPLACE_IT) -> None:
        if {*self.extra} != {*names}:
            raise InputError(f"{self.path} has the extra {self.extra}, not {[*names]}. {cure}")

    def hold_to_its_rows(self, extra: Extra) -> None:
        """Make a run that goes on give each extra observable the length of row that it has here."""
        for name in self.extra if self.written else ():
            extra.require_alike(name, self._columns[kept_name(name)].shape[1:])

    def announced(self) -> "Store":
        if not self.complete:
            log.warning(
                "%s is partial: it has %d of %d trees. The command that made it will go on.",
                self.path,
                self.written,
                self.run.trees,
            )
        return self

    def trees(self) -> Trees:
        if self.observables_only:
            raise InputError(f"{self.path} keeps only observables. Sample again for the trees.")
        return self._trees

    def batch_rows(self, first: int = 0, unit: int = 1) -> Iterator[range]:
        """Yield the store's rows, from one on, in multiples of `unit`."""
        widest = max(int(np.prod(column.shape[1:])) for column in self._columns.values())
        length = max(1, _VALUES_PER_BATCH // (widest * unit)) * unit
        for start in range(first, self.written, length):
            yield range(start, min(start + length, self.written))

    def columns(self, rows: range) -> dict[str, np.ndarray]:
        """Some rows of the store's own columns."""
        found = {name: column[rows.start : rows.stop] for name, column in self._columns.items()}
        with self._reading(np.array(rows)):  # a lost chunk of this column reads as zeros
            if "degree_counts" in found and (found["degree_counts"].sum(1) != found["size"]).any():
                raise ValueError("part of degree_counts is missing")
        return found

    def batches(self, first: int = 0) -> Iterator[dict[str, np.ndarray]]:
        return map(self.columns, self.batch_rows(first))

    def require_sound(self) -> None:
        for _ in self.batches():
            pass

    def observed_batches(self) -> Iterator[dict[str, np.ndarray]]:
        if not self.written:
            raise InputError(f"{self.path} has no trees yet. Run the command that made it again.")
        if self.observables_only:
            return (completed(self.graph, batch) for batch in self.batches())
        return map(observe, self._trees.batches())

    def acceptance_rate(self) -> float | None:
        if "attempts" not in self._columns:
            return None
        return self.written / total_of(self._columns["attempts"], range(self.written))

    def observables(self) -> Observables:
        return Observables(joined(self.observed_batches()), self.graph, self.run, self.diagnostics)

    @cached_property
    def _trees(self) -> Trees:
        return Trees(self.graph, self._columns, self.run, self.diagnostics, range(self.written))

    def _no_trees(self) -> dict[str, Column]:
        slots = np.zeros((0, 1), np.int32)
        return {**columns_of(self.graph, slots, slots.astype(np.int64), slots)}

    @contextlib.contextmanager
    def _reading(self, rows: np.ndarray | None = None) -> Iterator[None]:
        """Name the replicas of these rows, if they cannot be read. No rows stand for the whole."""
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
            cause, cure = f"({str(error)[:80]})", "Restore it, or sample again."
            if rows is not None and len(rows):
                first, last = (
                    self.run.first_replica + np.array([rows.min(), rows.max()]) // self.run.draws
                )
                cause = f"among the replicas {first} to {last} {cause}"
                cure = f"To draw them again: gpusubtree verify {self.path} --repair"
            raise DamagedError(f"{self.path} is damaged {cause}. {cure}") from error


def attributes_of(path: Path) -> dict[str, Any] | None:
    """The attributes of a gpusubtree store, or None if `path` is anything else."""
    try:
        attributes = json.loads((path / "zarr.json").read_bytes())["attributes"]
        return attributes if attributes["format"] == FORMAT else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def require_same_run(
    store: Store, graph: Graph, run: Run, observables_only: bool, cure: str = REPLACE_IT
) -> None:
    """Refuse a store unless its trees are this run's, however many there are and wherever made."""
    own, other = _identity(store.run, store.observables_only), _identity(run, observables_only)
    for name, value in own.items():
        if value != other.get(name):
            stored, wanted = (repr(x)[:60] for x in (value, other.get(name)))
            raise InputError(
                f"{store.path} holds another run: its {name} is {stored}, not {wanted}. {cure}"
            )
    if any(map(callable, run.model.parameters().values())):
        raise InputError(f"{store.path} keeps only the names of its model's functions. {cure}")
    if not encode_graph(store.graph).equals(encode_graph(graph)):
        raise InputError(f"{store.path} holds a run on another graph, {store.graph.name}. {cure}")


def _identity(run: Run, observables_only: bool) -> dict[str, Any]:
    record = json.loads(json.dumps(run_record(run)))
    model = record.pop("model")
    del record["replicas"], record["device"]
    if (root := model["parameters"].get("root")) is not None:  # typed or not, it is one vertex
        model["parameters"]["root"] = "".join(str(root).strip("()[]").split())
    parameters = {f"parameter {name}": value for name, value in model["parameters"].items()}
    return {"model": model["name"], **parameters, **record, "observables-only": observables_only}
