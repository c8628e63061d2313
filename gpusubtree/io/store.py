"""The Zarr store of a run. docs/store.md describes the format."""

import contextlib
import dataclasses
import json
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from gpusubtree import __version__
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph
from gpusubtree.io.records import model_record, run_from_record, run_record
from gpusubtree.io.stored_columns import append_columns, create_columns, open_columns
from gpusubtree.io.stored_graph import AXES, decode_graph, encode_graph
from gpusubtree.models import Model
from gpusubtree.trees import Diagnostics, Run, Trees

log = logging.getLogger(__name__)

FORMAT = "gpusubtree"
FORMAT_VERSION = 2


def open(path: str | os.PathLike[str]) -> Trees:
    """Open stored trees, to be read as they are used. An unfinished run gives those it has."""
    path = Path(path).expanduser()
    if not path.exists():
        raise InputError(f"There is no store {path}. Check the path, or make one with sample.")
    attributes = _attributes(path)
    if attributes is None:
        raise InputError(f"{path} is not a gpusubtree store. Give the folder that sample wrote.")
    with _reading(path):
        if attributes["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written in a newer format. Upgrade gpusubtree.")
        group = zarr.open_group(path.resolve(), mode="r")
        run, written = run_from_record(attributes["run"]), attributes["trees_written"]
        columns = open_columns(group, attributes, lambda: _reading(path))
        graph = decode_graph(attributes["graph"], group)
        trees = Trees(graph, columns, run, Diagnostics(**attributes["diagnostics"]), range(written))
    if not trees.complete:
        log.warning("%s is partial: it has %d of %d trees.", path, written, run.trees)
    return trees


class StoreWriter:
    """Checks all that it can when it is made, so that a run does not fail after its work."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        graph: Graph,
        model: Model,
        *,
        overwrite: bool,
        ragged: bool = False,
    ) -> None:
        self._path, self._overwrite = Path(path).expanduser(), overwrite
        self._graph, self._ragged = encode_graph(graph), ragged
        model_record(model)
        with self._writing():
            self._is_replacing()
            self._path.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._path.parent).close()

    def write(
        self, run: Run, diagnostics: Diagnostics, batches: Iterable[dict[str, np.ndarray]]
    ) -> Trees:
        attributes = {
            "format": FORMAT,
            "format_version": 2 if self._ragged or run.kin > 1 else 1,  # the oldest that will do
            "written_by": __version__,
            "graph": self._graph.record,
            "run": run_record(run),
            "diagnostics": {
                name: value
                for name, value in dataclasses.asdict(diagnostics).items()
                if name != "acceptance_rate"
            },
        }
        if self._ragged:
            attributes["ragged_width"] = 1
        group = None
        for columns in batches:
            with self._writing():
                if group is None:
                    group = self._create(attributes, columns)
                else:
                    append_columns(group, columns)
        return open(self._path)

    def _create(self, attributes: dict[str, Any], columns: dict[str, np.ndarray]) -> zarr.Group:
        """Write the first batch aside, then move it in: an old store lasts until then."""
        target = self._path.resolve()
        with tempfile.TemporaryDirectory(prefix=f".{target.name}.", dir=target.parent) as aside:
            new = Path(aside, "new")
            progress = {"columns": list(columns), "trees_written": 0}
            group = zarr.create_group(new, zarr_format=3, attributes=attributes | progress)
            for name, array in self._graph.arrays.items():
                group.create_array(f"graph/{name}", data=array, dimension_names=AXES[name])
            create_columns(group, columns)
            append_columns(group, columns)
            if self._is_replacing():
                target.rename(Path(aside, "old"))
            elif target.exists():
                target.rmdir()
            new.rename(target)
        return zarr.open_group(target, mode="r+")

    def _is_replacing(self) -> bool:
        path = self._path
        if not path.exists() or (path.is_dir() and not any(path.iterdir())):
            return False
        if _attributes(path) is None:
            raise InputError(f"{path} exists and is not a gpusubtree store. Choose another path.")
        if not self._overwrite:
            raise InputError(
                f"{path} already holds a run. Choose another path, or replace it with --overwrite "
                "(overwrite=True)."
            )
        return True

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"Cannot write {self._path}: {error.strerror}. Choose a writable folder with room."
            ) from error


def _attributes(path: Path) -> dict[str, Any] | None:
    """The attributes of a gpusubtree store, or None if `path` is anything else."""
    try:
        attributes = json.loads((path / "zarr.json").read_bytes())["attributes"]
        return attributes if attributes["format"] == FORMAT else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it, or sample again.") from error
