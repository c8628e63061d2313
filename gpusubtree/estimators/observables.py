"""Numbers that describe each tree."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gpusubtree.backends import Backend, CpuBackend
from gpusubtree.columns import Columns, Rows, as_array, joined
from gpusubtree.errors import InputError
from gpusubtree.estimators.checked_rows import checked_rows
from gpusubtree.estimators.columns import data_frame, entries
from gpusubtree.estimators.extra import Extra, ExtraFunctions, with_given_names
from gpusubtree.graphs import Graph, Lattice, Tiling
from gpusubtree.models import ConnectedSet, Gibbs, Model
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.state.measures import Measures, measure, measures_layout
from gpusubtree.samplers.gibbs.terms import Terms, terms_of
from gpusubtree.samplers.sets.terms import SetTerms
from gpusubtree.trees import Diagnostics, Run, Trees

if TYPE_CHECKING:
    import pandas

_OF_THE_TREE = "leaves", "degree_counts", "distance", "diameter", "depth", "branch_points"


class Observables(dict[str, np.ndarray]):
    """What `observe` gives, with the `graph`, `run`, `rows` and `diagnostics` of the trees."""

    def __init__(
        self,
        values: dict[str, np.ndarray],
        graph: Graph,
        run: Run,
        diagnostics: Diagnostics | Callable[[], Diagnostics],
        rows: Rows | None = None,
    ) -> None:
        super().__init__(values)
        self.graph, self.run, self._diagnostics = graph, run, diagnostics
        self.rows = range(len(values["size"])) if rows is None else rows

    @cached_property
    def diagnostics(self) -> Diagnostics:
        found = self._diagnostics() if callable(self._diagnostics) else self._diagnostics
        if "attempts" not in self:
            return found
        return found.with_attempts(len(self.rows), self["attempts"].sum())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_diagnostics": self.diagnostics}

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each tree, with its replica and draw. A row of values takes several columns."""
        rows = as_array(self.rows)
        replicas, draws = np.divmod(rows, self.run.draws)
        places = {"replica": self.run.first_replica + replicas, "draw": draws}
        return data_frame(places | entries(self), index=rows).rename_axis("tree")


def observe(trees: Trees, *, extra: ExtraFunctions = None) -> Observables:
    """Measure each tree.

    Parameters
    ----------
    trees
        Of any model.
    extra
        Observables of your own, or from `gpusubtree.polymer`, as ``{"name": function}``. A function
        takes a batch of `Trees`, and gives one number, or one row, for each tree.

    Returns
    -------
    Observables
        A dict with ``to_dataframe()``. Each array has an entry, or a row, for each tree: ``size``,
        ``leaves``, ``degree_counts``, ``distance``,
        ``diameter``, ``depth``, ``perimeter``, ``contacts`` and ``branch_points``; on lattices
        ``width``, ``height`` and ``gyration2``; and ``attempts``, ``cuts`` or the other terms of
        `~gpusubtree.models.Gibbs`, if the model has them. The manual defines each. A
        `~gpusubtree.models.ConnectedSet` has observables of its own, and none of a tree's.

    References
    ----------
    The manual: :doc:`/sampling`.

    Examples
    --------
    >>> trees = gs.sample("path:9", gs.models.Uniform(4), replicas=2, seed=1)
    >>> gs.observe(trees)["diameter"].tolist()
    [3, 3]
    >>> gs.observe(trees, extra={"top": lambda batch: batch.vertices.max(axis=1)})["top"].shape
    (2,)
    """
    own = Extra(extra)
    if isinstance(trees, Observables):  # from a store that keeps nothing else
        own.require_none()
        return trees
    if not isinstance(trees, Trees):
        raise InputError("observe takes Trees. For one tree use a slice, such as trees[:1].")
    terms = _own_terms(trees.run.model, trees.graph)
    batches = trees.batches() if len(trees) else [trees]
    observed = joined(_of_batch(batch, terms) | own(batch) for batch in batches)
    return Observables(observed, trees.graph, trees.run, trees._diagnostics, trees.rows)


def _of_batch(trees: Trees, terms: Callable[[TreeRows], Columns]) -> Columns:
    rows = checked_rows(trees)
    observed = observe_rows(trees.graph, rows, CpuBackend()) | terms(rows)
    if (observed["size"] != trees.sizes).any():
        raise InputError("These trees are damaged: they do not fit the graph. Sample them again.")
    if trees.run.model.draws_sets:
        observed = of_the_set(observed)
    recorded = {"attempts": trees.attempts, "cuts": trees.cuts}
    return observed | {name: values for name, values in recorded.items() if values is not None}


def _own_terms(model: Model, graph: Graph) -> Callable[[TreeRows], Columns]:
    """A function that measures the observables that only this model has."""
    if isinstance(model, Gibbs | ConnectedSet):
        return terms_of(model, graph, SetTerms if model.draws_sets else Terms).own
    return lambda _: {}


def of_the_set(observed: Columns) -> Columns:
    """The observables that do not depend on which of a set's spanning trees was measured."""
    return {name: values for name, values in observed.items() if name not in _OF_THE_TREE}


def completed(graph: Graph, stored: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Stored observables, with those that an older store lacks but that follow from its others."""
    stored = with_given_names(stored)
    if "degree_counts" not in stored:  # sets, which no older store has
        return stored
    derived = {"branch_points": stored["degree_counts"][:, 3:].sum(axis=1)}
    if graph.is_regular:
        size = stored["size"]
        derived["contacts"] = (graph.max_degree * size - stored["perimeter"]) // 2 - (size - 1)
    return stored | {name: values for name, values in derived.items() if name not in stored}


def observe_rows(graph: Graph, trees: TreeRows, backend: Backend) -> dict[str, np.ndarray]:
    count, width = trees.parent.shape
    trees, space, measures = backend.allocate((trees, *measures_layout(graph, width)), count)
    backend.launch(measure, count, trees, space, measures)
    return _observables(graph, Measures(*map(backend.fetch, measures)))


def _observables(graph: Graph, sums: Measures) -> dict[str, np.ndarray]:
    size = sums.degree_counts.sum(axis=1)
    observables = {
        "size": size,
        "leaves": sums.degree_counts[:, 1].astype(np.int64),
        "degree_counts": sums.degree_counts,
        "distance": 2 * sums.distance_sum[:, 0] / size**2,
        "diameter": sums.diameter[:, 0],
        "depth": sums.depth_sum[:, 0] / size,
        "perimeter": sums.perimeter[:, 0],
        "contacts": sums.contacts[:, 0],
        "branch_points": sums.degree_counts[:, 3:].sum(axis=1),
    }
    if isinstance(graph, Lattice):
        observables |= _geometry(graph, sums, size[:, np.newaxis])
    return observables


def _geometry(lattice: Lattice, sums: Measures, size: np.ndarray) -> dict[str, np.ndarray]:
    spacing = lattice.pattern.spacing if isinstance(lattice, Tiling) else 1
    extent = (sums.extent - 1) * spacing + 1
    if lattice.periodic:
        extent = np.minimum(extent, lattice.positions(np.diag(lattice.sides)).diagonal())
    centre, squares = sums.coordinate_sum * spacing / size, sums.square_sum * spacing**2
    return {
        "width": extent[:, 0],
        "height": extent[:, 1] if lattice.dimension > 1 else np.ones_like(size[:, 0]),
        "gyration2": squares.sum(axis=1) / size[:, 0] - (centre**2).sum(axis=1),
    }
