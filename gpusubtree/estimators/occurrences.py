"""How often trees hold each of many items, with errors, in memory that does not grow with them."""

import numpy as np

from gpusubtree.counting.compiled import host_compiled

_HUB = 16  # times a set's size: past this degree, a search for each member beats a scan


class Occurrences:
    """Counts of how often each item occurs.

    Trees come in independent units, and a unit's trees are adjacent.
    """

    def __init__(self, items: int) -> None:
        self._items = items
        # Over finished units: the sums of an item's count, its square, and its product with trees.
        self._counts, self._squares, self._products = np.zeros((3, items))
        self._units, self._trees, self._squared_trees = 0, 0, 0.0
        self._open, self._open_trees, self._open_unit = np.zeros(items), 0, -1

    def add(self, held: np.ndarray, units: np.ndarray | None) -> None:
        """A row of distinct items for each tree, padded with -1. With no units, a tree is one."""
        if units is None:
            counts = np.bincount(held[held >= 0], minlength=self._items)
            self._finish(counts, counts, counts, np.ones(len(held)))
            return
        goes_on = units == self._open_unit
        self._extend_open_unit(held[goes_on])
        if not goes_on.all():
            self._close()
            is_last = units == units[-1]
            self._add_whole_units(held[~goes_on & ~is_last], units[~goes_on & ~is_last])
            self._open_unit = units[-1]
            self._extend_open_unit(held[is_last])

    def probabilities(self) -> tuple[np.ndarray, np.ndarray]:
        """The items' probabilities once all is added, and their errors, which are NaN from one
        unit.
        """
        self._close()
        shares = self._counts / self._trees
        scatter = self._squares - 2 * shares * self._products + shares**2 * self._squared_trees
        unbiased = self._units / (self._units - 1) if self._units > 1 else np.nan
        return shares, np.sqrt(np.maximum(0, scatter) * unbiased) / self._trees

    def _extend_open_unit(self, held: np.ndarray) -> None:
        self._open += np.bincount(held[held >= 0], minlength=self._items)
        self._open_trees += len(held)

    def _close(self) -> None:
        if trees := self._open_trees:
            self._finish(self._open, self._open**2, self._open * trees, np.array([trees]))
            self._open[:], self._open_trees = 0, 0

    def _add_whole_units(self, held: np.ndarray, units: np.ndarray) -> None:
        _, numbers, trees = np.unique(units, return_inverse=True, return_counts=True)
        pairs = (numbers[:, np.newaxis] * self._items + held)[held >= 0]
        pairs, counts = np.unique(pairs, return_counts=True)
        numbers, items = np.divmod(pairs, self._items)
        terms = counts, counts**2.0, counts * 1.0 * trees[numbers]
        counts, squares, products = (np.bincount(items, term, self._items) for term in terms)
        self._finish(counts, squares, products, trees)

    def _finish(
        self, counts: np.ndarray, squares: np.ndarray, products: np.ndarray, trees: np.ndarray
    ) -> None:
        self._counts += counts
        self._squares += squares
        self._products += products
        self._units += len(trees)
        self._trees += int(trees.sum())
        self._squared_trees += float((trees**2.0).sum())


@host_compiled
def arcs_held(
    offsets: np.ndarray,
    heads: np.ndarray,
    parents: np.ndarray,
    vertices: np.ndarray,
    copies: np.ndarray,
) -> np.ndarray:
    """The edge from each slot of each tree to its parent, as the arc from its lower end, or else
    -1.
    """
    arcs = np.full(parents.shape, -1, np.int64)
    for row, slot in np.ndindex(parents.shape):
        if parents[row, slot] >= 0:
            a, b = vertices[row, slot], vertices[row, parents[row, slot]]
            first, last = offsets[min(a, b)], offsets[min(a, b) + 1]
            arc = first + np.searchsorted(heads[first:last], max(a, b)) + copies[row, slot]
            if first <= arc < last and heads[arc] == max(a, b):
                arcs[row, slot] = arc
    return arcs


@host_compiled
def arcs_within(offsets: np.ndarray, heads: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    """The edges within each row of vertices, as arcs from their lower ends, padded with -1."""
    (rows, n), held_by = vertices.shape, np.full(len(offsets), -1)
    arcs = np.full((rows, 0), -1)
    found = np.empty(len(heads) + 1, np.int64)
    for row in range(rows):
        count = 0
        for slot in range(n):
            held_by[vertices[row, slot]] = row
        for slot in range(n):
            vertex = vertices[row, slot]
            first, last = offsets[vertex], offsets[vertex + 1]
            if last - first <= _HUB * n:
                for arc in range(first, last):
                    found[count] = arc
                    count += (held_by[heads[arc]] == row) & (vertex < heads[arc])
                continue
            for head in vertices[row]:
                arc = first + np.searchsorted(heads[first:last], head) if vertex < head else last
                while arc < last and heads[arc] == head:
                    found[count], count, arc = arc, count + 1, arc + 1
        if count > arcs.shape[1]:
            arcs = np.hstack((arcs, np.full((rows, count + count // 4 - arcs.shape[1]), -1)))
        for index in range(count):
            arcs[row, index] = found[index]
    return arcs
