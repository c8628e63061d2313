"""Observables of the user's own: functions of a batch of trees, and checks on what they give."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias
from urllib.parse import quote, unquote

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.columns import Columns
from gpusubtree.errors import InputError
from gpusubtree.estimators.checked_rows import checked_rows
from gpusubtree.graphs import Graph
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.trees import Trees

ExtraFunctions: TypeAlias = Mapping[str, Callable[[Trees], Any]] | None

BUILT_IN = frozenset(
    """size leaves degree_counts distance diameter depth perimeter contacts branch_points width
    height gyration2 attempts cuts field log_edge_weight visits span empty_neighbours cut_vertices
    chemical_distance holes hole_sites leaf_share extent pair_distance root_distance replica draw
    free_energy specific_heat log_partition""".split()  # noqa: SIM905
)
"""The names that our own observables and estimates have, under any model."""

_KEPT_PREFIX = "extra_"


class DeviceObservable(ABC):
    """An observable that can be measured where the trees are, so that they need not leave a GPU."""

    needs_edges = True
    """Whether it depends on the tree's edges, and so means nothing for a connected set."""

    @abstractmethod
    def on_device(self, graph: Graph, trees: TreeRows, backend: Backend) -> np.ndarray: ...

    def __call__(self, trees: Trees) -> np.ndarray:
        if not isinstance(trees, Trees):
            raise InputError(f"{self!r} takes Trees. For one tree use a slice, such as trees[:1].")
        self.require_suitable(trees.run.model)
        batches = map(checked_rows, trees.batches() if len(trees) else [trees])
        return np.concatenate([self.on_device(trees.graph, x, CpuBackend()) for x in batches])

    def require_suitable(self, model: Any) -> None:
        if self.needs_edges and model.draws_sets:
            raise InputError(f"{self!r} needs a tree's edges, and these are sets. Leave it out.")


class Extra:
    """The `extra` of one call. Each function's rows must be alike from batch to batch."""

    def __init__(self, functions: ExtraFunctions = None) -> None:
        if not isinstance(functions, Mapping | None):
            raise InputError("extra is not a mapping. Give one such as {'name': function}.")
        self.functions = dict(functions or {})
        self._row_shapes: dict[str, tuple[int, ...]] = {}
        for name, function in self.functions.items():
            if not (isinstance(name, str) and name.isprintable() and name) or "[" in name:
                raise InputError(f"{name!r} cannot name an observable. Give text, with no [.")
            if name in BUILT_IN:
                raise InputError(f"There is already an observable {name!r}. Choose another name.")
            if isinstance(function, type) or not callable(function):
                raise InputError(
                    f"extra[{name!r}] is not a function of trees. Give one; a class needs its ()."
                )

    def __bool__(self) -> bool:
        return bool(self.functions)

    def __call__(self, trees: Trees) -> Columns:
        """The values for one batch of trees."""
        return {name: self.measured(name, trees) for name in self.functions}

    def measured(self, name: str, trees: Trees) -> np.ndarray:
        if not len(trees):
            return np.zeros(0)
        try:
            given = self.functions[name](trees)
        except Exception as error:
            error.add_note(f"This is from extra[{name!r}], which was given {trees!r}.")
            raise
        values = _as_numbers(name, given)
        if values.ndim not in (1, 2) or len(values) != len(trees) or not values.size:
            raise InputError(
                f"extra[{name!r}] gave the shape {values.shape} for {len(trees):,} trees. Give one "
                f"number or one row for each tree: ({len(trees)},) or ({len(trees)}, k)."
            )
        self.require_alike(name, values.shape[1:])
        if not (is_finite := np.isfinite(values)).all():
            place = tuple(np.argwhere(~is_finite)[0])
            raise InputError(
                f"extra[{name!r}] gave {values[place]} for tree {trees.rows[place[0]]}. Give "
                "finite numbers. If some trees have none, select the others, or take a ratio."
            )
        return values

    def require_alike(self, name: str, row_shape: tuple[int, ...]) -> None:
        if (first := self._row_shapes.setdefault(name, row_shape)) != row_shape:
            raise InputError(
                f"extra[{name!r}] gave rows of shape {first}, and then {row_shape}. Give every "
                "batch the same length of row, as np.bincount does with minlength."
            )

    def require_none(self) -> None:
        if self.functions:
            raise InputError(
                "extra needs the trees, and only observables were kept. Give it to "
                "sample_observables, or keep the trees with sample."
            )

    def checked(self, batches: Iterable[Columns]) -> Iterable[Columns]:
        """The batches of a run, which may come from workers that have not seen each other's."""
        for batch in batches:
            for name in self.functions:
                self.require_alike(name, batch[kept_name(name)].shape[1:])
            yield batch


def _as_numbers(name: str, given: Any) -> np.ndarray:
    """A copy, since a view would keep the batch's trees alive."""
    try:
        values = np.ma.filled(given.astype(float), np.nan) if np.ma.isMA(given) else np.array(given)
    except (TypeError, ValueError):
        raise InputError(f"extra[{name!r}] gave rows of unequal lengths. Pad them.") from None
    if values.dtype.kind not in "biuf":
        raise InputError(f"extra[{name!r}] gave {given!r:.40}. Give an array of real numbers.")
    return values.astype(np.int64 if np.can_cast(values.dtype, np.int64) else np.float64)


def own_numbers(names: Iterable[str]) -> list[str]:
    """The names of the user's own observables that are one number, and not a row's entry."""
    return [name for name in names if name not in BUILT_IN and "[" not in name]


def kept_name(name: str) -> str:
    """The name of the column in which a run keeps an extra observable. Any file system takes it."""
    return _KEPT_PREFIX + quote(name, safe="").replace(".", "%2E")


def given_name(column: str) -> str:
    return unquote(column[len(_KEPT_PREFIX) :]) if column.startswith(_KEPT_PREFIX) else column


def with_given_names(columns: Columns) -> Columns:
    return {given_name(column): values for column, values in columns.items()}
