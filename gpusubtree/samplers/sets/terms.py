"""The terms of a `ConnectedSet` model on one graph, and what is measured only of sets."""

import numpy as np

from gpusubtree.backends import CpuBackend
from gpusubtree.columns import Columns
from gpusubtree.graphs import Graph, Lattice, root_of
from gpusubtree.models.connected_set import ConnectedSet
from gpusubtree.replica.chains.gibbs.energy import in_units
from gpusubtree.replica.chains.sets.weights import SetWeights
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.state.holes import count_holes, holes_layout
from gpusubtree.replica.state.measures import measure, measures_layout
from gpusubtree.replica.state.set_measures import measure_set, set_measures_layout
from gpusubtree.samplers.gibbs.fields import VertexField


class SetTerms:
    """A model's weights, with its labels turned into the graph's numbers."""

    def __init__(self, model: ConnectedSet, graph: Graph) -> None:
        self.model, self.graph, self.root = model, graph, root_of(graph, model.root)
        if graph.n_vertices is None:
            self.root = self.root or 0
        self.field = VertexField.of(model.field, graph)
        self.is_translated = graph.has_translations and not self.field.size
        """Whether only a set's shape has to mix, since its place can be drawn as it is read."""

    def weights(self, largest_ratio: int) -> SetWeights:
        """The weights in a chain's integers, with the logarithms up to a number."""
        contact, empty = in_units([self.model.contact, self.model.empty_neighbour]).tolist()
        logs = in_units(np.log(np.maximum(1, np.arange(largest_ratio + 1))))
        return SetWeights(contact, empty, self.field.for_replicas(self.graph), logs)

    def own(self, trees: TreeRows) -> Columns:
        """The observables that only sets have."""
        host, graph, (count, n) = CpuBackend(), self.graph, trees.parent.shape
        arguments = host.allocate((trees.vertex, *set_measures_layout(graph, n)), count)
        host.launch(measure_set, count, *arguments)
        found = {name: sums[:, 0].copy() for name, sums in arguments[-1]._asdict().items()}
        found["chemical_distance"] = found.pop("distance_sum") / n
        if isinstance(graph, Lattice) and graph.dimension == 2:
            arguments = host.allocate(holes_layout(graph, trees), count)
            host.launch(count_holes, count, *arguments)
            found |= {name: sums[:, 0].copy() for name, sums in arguments[-1]._asdict().items()}
        return found | self.field.measured(trees.vertex)

    def log_weights(self, trees: TreeRows) -> np.ndarray:
        model, host, (count, n) = self.model, CpuBackend(), trees.parent.shape
        if model.is_uniform:
            return np.zeros(count)
        rows, space, measures = host.allocate((trees, *measures_layout(self.graph, n)), count)
        host.launch(measure, count, rows, space, measures)
        own, contacts = self.own(trees), measures.contacts[:, 0]
        logs = model.contact * contacts + model.empty_neighbour * own["empty_neighbours"]
        return np.asarray(logs + own.get("field", 0), float)
