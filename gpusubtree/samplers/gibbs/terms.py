"""The terms of a `Gibbs` model on one graph, checked, and measured on the host."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.columns import Columns
from gpusubtree.errors import InputError
from gpusubtree.graphs import Graph, Lattice, root_of
from gpusubtree.models.gibbs import TERM_OF_WEIGHT, Gibbs
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.state.measures import measure, measures_layout
from gpusubtree.samplers.gibbs.fields import VertexField
from gpusubtree.samplers.weights import given_weights

_last: list[Any] = []


class Terms:
    """A model's weights, with its labels turned into the graph's numbers."""

    def __init__(self, model: Gibbs, graph: Graph) -> None:
        self.model, self.graph, self.root = model, graph, root_of(graph, model.root)
        if graph.n_vertices is None:
            self.root = self.root or 0
        self.has_walls = graph.n_vertices is None and (model.wall, model.slit) != (None, None)
        self._require_room()
        self.field = VertexField.of(model.field, graph)
        self.edges = None if model.weights is None else given_weights(model, graph)
        """The graph written out, and the weight of each of its arcs."""

    @property
    def is_uniform_in_space(self) -> bool:
        return not (self.has_walls or self.field.size or self.edges)

    @property
    def measurer(self) -> Callable[[TreeRows], Columns] | None:
        """`own`, if there are any such terms. If not, trees need not leave their device."""
        is_plain = (self.model.wall, self.model.force) == (None, None)
        return None if is_plain and not (self.field.size or self.edges) else self.own

    def layers(self, vertices: np.ndarray) -> np.ndarray:
        return self.graph.coordinates(vertices)[..., 0]

    def is_inside(self, vertices: np.ndarray) -> np.ndarray:
        """Whether each vertex lies between the walls."""
        if not self.has_walls:
            return np.ones(vertices.shape, bool)
        layers = self.layers(vertices)
        return np.asarray((layers >= 0) & (layers < (self.model.slit or np.inf)))

    def own(self, trees: TreeRows) -> Columns:
        """The terms of some trees that only this model has, by their names as observables."""
        model, found = self.model, self.field.measured(trees.vertex)
        if self.edges:
            above = np.take_along_axis(trees.vertex, trees.parent[:, 1:], axis=1)
            arcs = self.edges[0].arcs_between(above, trees.vertex[:, 1:]) + trees.copy[:, 1:]
            found["log_edge_weight"] = np.log(self.edges[1][arcs]).sum(axis=1)
        if model.wall is not None:
            found["visits"] = np.isin(self.layers(trees.vertex), (0, (model.slit or 1) - 1)).sum(1)
        if model.force is not None:
            found["span"] = np.ptp(self.layers(trees.vertex), axis=1).astype(np.int64)
        return found

    def log_weights(self, trees: TreeRows) -> np.ndarray:
        """The log weight of each tree, which is -inf if it breaks a rule."""
        model, host, (count, n) = self.model, CpuBackend(), trees.parent.shape
        rows, space, measures = host.allocate((trees, *measures_layout(self.graph, n)), count)
        host.launch(measure, count, rows, space, measures)
        degrees, terms = measures.degree_counts, self.own(trees)
        terms |= {"contacts": measures.contacts[:, 0], "branch_points": degrees[:, 3:].sum(axis=1)}
        factors = {term: getattr(model, weight) for weight, term in TERM_OF_WEIGHT.items()}
        total = sum(factors.get(name, 1) * values for name, values in terms.items())
        is_lawful = self.is_inside(trees.vertex).all(axis=1)
        is_lawful &= ~degrees[:, (model.max_degree or n) + 1 :].any(axis=1)
        is_lawful &= (terms["contacts"] == 0) | (not model.induced)
        return np.where(is_lawful, total, -np.inf)

    def _require_room(self) -> None:
        model, graph = self.model, self.graph
        named = [name for name in ("wall", "slit", "force") if getattr(model, name) is not None]
        if not named:
            return
        if not isinstance(graph, Lattice) or (graph.has_translations and graph.n_vertices):
            raise InputError(
                f"A {named[0]} needs a lattice that does not wrap round, and {graph.name} is none. "
                "Use one such as z2, or give a field."
            )
        if model.slit and graph.n_vertices is not None:
            raise InputError(f"{graph.name} has walls already. Leave slit unset, or use z2.")
        if model.n > graph.bounds[0].stop * 2 and graph.n_vertices is None:
            most = 2 * graph.bounds[0].stop
            raise InputError(f"With a {named[0]}, {graph.name} has room for n = {most:,}. Lower n.")
        if model.slit == 1 and model.n > 1 and graph.steps[..., 0].all():
            raise InputError(f"One layer of {graph.name} has no edges. Widen the slit.")
        if not self.is_inside(np.array(self.root or 0)):
            last = f"from 0 to {model.slit - 1}" if model.slit else "0 or more"
            raise InputError(f"The root is behind a wall. Its first coordinate must be {last}.")


def terms_of(model: Any, graph: Graph, kind: Callable[[Any, Graph], Any] = Terms) -> Any:
    """The terms. The last are kept, since a store's batches ask for them one after another."""
    if not (_last and _last[0].model is model and _last[0].graph is graph):
        _last[:] = [kind(model, graph)]
    return _last[0]
