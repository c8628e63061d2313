"""Writing a store so that it is whole at every moment.

Zarr replaces each file by a rename, and the count of trees is written after their rows.
"""

import contextlib
import os
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
import zarr

from gpusubtree.errors import InputError, as_path
from gpusubtree.graphs import Graph
from gpusubtree.io.lock import LockedError, locked
from gpusubtree.io.records import diagnostics_record, model_record, run_record
from gpusubtree.io.store import FORMAT, Store, attributes_of
from gpusubtree.io.stored_columns import ColumnWriter, open_group
from gpusubtree.io.stored_graph import AXES, checksum_of, encode_graph, needs_version_3
from gpusubtree.models import Model
from gpusubtree.trees import Diagnostics, Run
from gpusubtree.version import __version__


class StoreWriter:
    """The writer of a store.

    On entry it takes the lock, and checks all that it can, so that a run does not fail after its
    work.
    """

    def __init__(
        self, path: str | os.PathLike[str], graph: Graph, model: Model, *, overwrite: bool
    ) -> None:
        self._name, self._overwrite = as_path("out", path), overwrite
        self._path = self._name.resolve()
        self.folder = self._path.parent
        self._graph, _ = encode_graph(graph), model_record(model)
        self._least_version = 3 if needs_version_3(graph) else 1
        self._aside = self._path.with_name(f".{self._path.name}.new")
        self._checkpoint = self._path / "checkpoint" / "batch.npz"
        self._exits = contextlib.ExitStack()
        self._columns: ColumnWriter | None = None
        self.existing: Store | None = None
        """The store to go on with, if there is one."""

    def __enter__(self) -> Self:
        with self._writing(), contextlib.ExitStack() as exits:
            self._holds_a_store()
            self._path.parent.mkdir(parents=True, exist_ok=True)
            try:
                exits.enter_context(locked(self._path.with_name(f".{self._path.name}.lock")))
            except LockedError:
                raise InputError(
                    f"Another process is writing {self._name}. Wait for it, or choose another path."
                ) from None
            self._recover()
            if self._holds_a_store() and not self._overwrite:
                self.existing = Store(self._name)
            self._exits = exits.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._exits, contextlib.suppress(OSError):
            self._recover()

    def begin(
        self,
        run: Run,
        diagnostics: Diagnostics,
        *,
        ragged: bool,
        observables: bool,
        extra: Sequence[str] = (),
    ) -> None:
        """A new store appears only once there is something to put in it."""
        needs_version_2 = ragged or observables or run.kin > 1
        self._run = run
        self._attributes: dict[str, Any] = {
            "format": FORMAT,
            "format_version": max(self._least_version, 2 if needs_version_2 else 1),
            "written_by": __version__,
            "graph": self._graph.record,
            "run": run_record(run),
            "diagnostics": diagnostics_record(diagnostics),
            "columns": [],
            "trees_written": 0,
        }
        if observables:
            self._attributes["observables_only"] = True
            self._attributes |= {"extra": [*extra]} if extra else {}
        elif ragged:
            self._attributes["ragged_width"] = 1
        if self.existing:
            with self._writing():
                for leftover in self._path.rglob("*.partial"):
                    leftover.unlink()
                group = open_group(self._path, "r+")
                group.attrs["run"] = group.attrs["run"] | {"replicas": run.replicas}
                self._columns = ColumnWriter(group, run)

    def revise(self, diagnostics: Diagnostics) -> None:
        self._attributes["diagnostics"] = diagnostics_record(diagnostics)
        if self._columns is not None:
            with self._writing():
                group = open_group(self._path, "r+")
                group.attrs["diagnostics"] = self._attributes["diagnostics"]
                self._columns = ColumnWriter(group, self._run, self._columns.rows)

    def append(self, columns: dict[str, np.ndarray]) -> None:
        with self._writing():
            if self._columns is None:
                self._create([columns])
            else:
                self._columns.append(columns)

    @property
    def replicas_written(self) -> int:
        return self._columns.rows // self._run.draws if self._columns else 0

    def replace_whole(self, batches: Iterable[dict[str, np.ndarray]]) -> None:
        """Write all the rows aside, so that the old store can be read until the last."""
        with self._writing():
            self._create(batches)

    def discard_checkpoint(self) -> None:
        shutil.rmtree(self._checkpoint.parent, ignore_errors=True)

    def saved_checkpoints(self, read: Callable[[Mapping[str, np.ndarray]], list[Any]]) -> list[Any]:
        """What `read` makes of the saved arrays; nothing, if there are none or they are damaged."""
        if self.existing:
            with (
                contextlib.suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
                np.load(self._checkpoint) as saved,
            ):
                return read(saved)
        return []

    def save_checkpoint(self, arrays: dict[str, Any]) -> None:
        with self._writing():
            if self._columns is None:
                self._create([])
            zarr.open_group(
                self._checkpoint.parent, mode="a", zarr_format=3
            )  # so that Zarr passes by
            partial = self._checkpoint.with_suffix(".partial")
            try:
                with partial.open("wb") as file:
                    np.savez(file, **arrays)
                partial.replace(self._checkpoint)
            finally:
                partial.unlink(missing_ok=True)

    def _create(self, batches: Iterable[dict[str, np.ndarray]]) -> None:
        """Write aside, then move in: an old store lasts until then."""
        group = zarr.create_group(self._aside / "new", zarr_format=3, attributes=self._attributes)
        for name, array in self._graph.arrays.items():
            group.create_array(f"graph/{name}", data=array, dimension_names=AXES[name])
        group.attrs["checksum"] = checksum_of(dict(group.attrs), group)
        writer = ColumnWriter(group, self._run)
        for columns in batches:
            writer.append(columns)
        if self._holds_a_store():
            self._path.rename(self._aside / "old")
        elif self._path.exists():
            self._path.rmdir()
        (self._aside / "new").rename(self._path)
        self._recover()
        self._columns = ColumnWriter(open_group(self._path, "r+"), self._run, writer.rows)

    def _recover(self) -> None:
        """Clear what a writer left aside, and put back a store that it was about to replace."""
        if (self._aside / "old").exists() and not self._path.exists():
            (self._aside / "old").rename(self._path)
        shutil.rmtree(self._aside, ignore_errors=True)

    def _holds_a_store(self) -> bool:
        path = self._path
        if not path.exists() or (path.is_dir() and not any(path.iterdir())):
            return False
        if attributes_of(path) is None:
            raise InputError(
                f"{self._name} exists and is not a gpusubtree store. Choose another path."
            )
        return True

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"Cannot write {self._name}: {error.strerror}. Make room or choose a writable "
                "folder; the same command then goes on from what was written."
            ) from error


def rewrite(store: Store, batches: Iterable[dict[str, np.ndarray]]) -> None:
    """Replace a store's rows, and keep its record."""
    with StoreWriter(store.path, store.graph, store.run.model, overwrite=True) as writer:
        if Store(store.path).written != store.written:
            raise InputError(f"{store.path} has grown meanwhile. Run the command again.")
        layout = {"ragged": store.is_ragged, "observables": store.observables_only}
        writer.begin(store.run, store.diagnostics, extra=store.extra, **layout)
        writer.replace_whole(batches)
