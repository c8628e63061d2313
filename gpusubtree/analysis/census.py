"""What a census finds: how likely each vertex, edge and treelet is, and in how many trees."""

import contextlib
import csv
import dataclasses
import io
import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gpusubtree.analysis.findings import Findings, aligned, finite
from gpusubtree.analysis.measured import Measured
from gpusubtree.analysis.tally import Tally
from gpusubtree.estimators.columns import data_frame
from gpusubtree.estimators.graphlets import Graphlet
from gpusubtree.estimators.rounding import bracketed, scientific
from gpusubtree.estimators.treelets import Treelet
from gpusubtree.graphs.subgraphs import turned
from gpusubtree.io.exports.text import csv_cell, one_line
from gpusubtree.io.records import run_record
from gpusubtree.run.estimate import CountEstimate

if TYPE_CHECKING:
    import pandas

_PRINTED, _FEW_UNITS = 10, 16


class Frequency(NamedTuple):
    probability: float
    error: float
    subtrees: float
    """The estimated number of subtrees that have the item. It is NaN if the total is not known."""
    subtrees_error: float

    @property
    def sets(self) -> float:
        """The same number as `subtrees`, under the name that suits a census of connected sets."""
        return self.subtrees

    @property
    def sets_error(self) -> float:
        return self.subtrees_error


class Frequencies(Mapping[Any, Frequency]):
    """The frequencies of some items, by label, or as arrays in the order of `labels`."""

    def __init__(
        self,
        labels: Callable[[np.ndarray], list[Any]],
        probabilities: np.ndarray,
        errors: np.ndarray,
        total: CountEstimate | None,
    ) -> None:
        self.probabilities, self.errors, self._labels = probabilities, errors, labels
        count, error = (total.count, total.error) if total else (math.nan, math.nan)
        with np.errstate(invalid="ignore"):  # of a total past the range of a float
            self.subtrees = count * probabilities
            self.subtrees_errors = count * np.hypot(errors, error * probabilities)

    @cached_property
    def labels(self) -> list[Any]:
        return self._labels(np.arange(len(self)))

    def most_common(self, number: int | None = None) -> list[tuple[Any, Frequency]]:
        """The likeliest items with their frequencies, in order; by default, all of them."""
        places = np.argsort(-self.probabilities, kind="stable")[:number]
        return [*zip(self._labels(places), map(self._at, places), strict=True)]

    def __getitem__(self, label: Any) -> Frequency:
        return self._at(self._places[label])

    def __iter__(self) -> Iterator[Any]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.probabilities)

    def __repr__(self) -> str:
        return f"<Frequencies of {len(self):,} items>"

    @cached_property
    def _places(self) -> dict[Any, int]:
        return {label: place for place, label in enumerate(self.labels)}

    def _at(self, place: int) -> Frequency:
        columns = self.probabilities, self.errors, self.subtrees, self.subtrees_errors
        return Frequency(*(float(column[place]) for column in columns))


class _EdgeFrequencies(Frequencies):
    def __getitem__(self, label: Any) -> Frequency:
        """The frequency of an edge, whichever end is named first."""
        return super().__getitem__(label if label in self._places else turned(label))


class _GraphletFrequencies(Frequencies):
    def __getitem__(self, label: Any) -> Frequency:
        """The frequency of a shape, however its vertices are numbered."""
        if not isinstance(label, Graphlet):
            with contextlib.suppress(IndexError, TypeError):
                label = Graphlet.like(Graphlet(label).edges if isinstance(label, str) else label)
        return super().__getitem__(label)


class Census(Findings):
    """The probability that the tree holds each vertex and each edge, and that it has each shape."""

    vertices: Frequencies
    edges: Frequencies
    """The frequency of each edge, by its ends' labels, and on a multigraph its copy.

    A set holds every edge between its vertices. On an infinite graph this and `vertices` are
    empty.
    """
    treelets: Frequencies
    """The frequency of each shape seen, commonest first.

    Only trees of up to 32 vertices have one.
    """
    graphlets: Frequencies
    """The same for connected sets, which have no treelets.

    Look one up by a `Graphlet`, a NetworkX graph or a list of edges.
    """
    total: CountEstimate | None
    """The number of all the subtrees or sets, for a uniform law."""

    def __init__(self, source: Measured, tally: Tally, total: CountEstimate | None) -> None:
        graph = self.graph = source.graph
        self.run, self.diagnostics, self.trees = source.run, source.diagnostics, len(source.rows)
        self.total, self.independent_units = total, tally.independent_units
        if tally.attempts:
            self.diagnostics = self.diagnostics.with_attempts(self.trees, tally.attempts)
        self._title, nothing = str(source), np.zeros(0)
        self._are_sets = self.run.model.draws_sets
        self._counted = "sets" if self._are_sets else "subtrees"
        self.vertices = self.edges = none = Frequencies(lambda _: [], nothing, nothing, total)
        if sparse := tally.sparse:
            self.vertices = Frequencies(graph.labels, *tally.probabilities("vertices"), total)
            table, is_upward = sparse.edge_table(), sparse.tails < sparse.heads

            def edge_labels(places: np.ndarray) -> list[Any]:
                tails, heads, copies = table[places].T
                copy = [copies.tolist()] * graph.is_multigraph
                return [*zip(graph.labels(tails), graph.labels(heads), *copy, strict=True)]

            shares, errors = tally.probabilities("arcs")
            self.edges = _EdgeFrequencies(edge_labels, shares[is_upward], errors[is_upward], total)
        shapes, (shares, errors) = [*tally.shapes], tally.probabilities("shapes")
        by_name = np.argsort(np.array(shapes, str if self._are_sets else np.uint64))
        order = by_name[np.argsort(-shares[by_name], kind="stable")]
        named = (lambda graphlet: graphlet) if self._are_sets else Treelet.from_code
        found = (_GraphletFrequencies if self._are_sets else Frequencies)(
            lambda places: [named(shapes[place]) for place in order[places].tolist()],
            shares[order],
            errors[order],
            total,
        )
        self.treelets, self.graphlets = (none, found) if self._are_sets else (found, none)

    def to_dict(self) -> dict[str, Any]:
        return {
            "graph": self.graph.name,
            "trees": self.trees,
            "independent_units": self.independent_units,
            "run": run_record(self.run),
            "diagnostics": dataclasses.asdict(self.diagnostics),
            "total": self.total and dataclasses.asdict(self.total),
            **{
                part: [{kind: _plain(label)} | self._cells(own) for label, own in found.items()]
                for part, kind, found in self._parts()
            },
        }

    def rows(self) -> list[dict[str, Any]]:
        blank = dict.fromkeys(["label", "other_end", "copy"][: 2 + self.graph.is_multigraph])
        return [
            {"kind": kind}
            | blank
            | dict(zip(blank, label if kind == "edge" else [label], strict=False))
            | self._cells(own)
            for _, kind, found in self._parts()
            for label, own in found.items()
        ]

    def to_dataframe(self) -> "pandas.DataFrame":
        """The `rows`, as a pandas DataFrame. Labels keep their types."""
        table = data_frame(self.rows(), dtype=object)
        return table.astype(dict.fromkeys(table.columns[-len(Frequency._fields) :], float))

    def to_csv(self) -> str:
        """A label stays text, as in an export."""
        text, rows = io.StringIO(), self.rows()
        csv.writer(text, lineterminator="\n").writerow(rows[0])
        cells = ((finite(x) if isinstance(x, float) else x for x in row.values()) for row in rows)
        writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows(["" if x is None else csv_cell(x) for x in row] for row in cells)
        return text.getvalue()

    def __str__(self) -> str:
        heading = [self._title, self.diagnostics.message]
        if self.total:
            heading.append(f"There are {self.total} {self._counted}.")
        if self.independent_units < _FEW_UNITS:
            heading.append(f"The errors are rough: raise replicas to {_FEW_UNITS} or more.")
        tables = (self._table(*part) for part in self._parts() if part[2])
        return "\n\n".join(["\n".join(heading), *tables])

    def _cells(self, own: Frequency) -> dict[str, float]:
        names = "probability", "error", self._counted, f"{self._counted}_error"
        return dict(zip(names, own, strict=True))

    def _parts(self) -> list[tuple[str, str, Frequencies]]:
        return [
            ("graphlets", "graphlet", self.graphlets)
            if self._are_sets
            else ("treelets", "treelet", self.treelets),
            ("vertices", "vertex", self.vertices),
            ("edges", "edge", self.edges),
        ]

    def _table(self, part: str, kind: str, found: Frequencies) -> str:
        rows = [[kind, "probability", self._counted * bool(self.total)]]
        for label, own in found.most_common(_PRINTED):
            name = " - ".join(map(one_line, label)) if kind == "edge" else one_line(label)
            name += f"  {label.name}" if kind == "graphlet" else ""
            count = ""
            if self.total and own.probability:
                error = math.hypot(self.total.error, np.nan_to_num(own.error) / own.probability)
                count = scientific(self.total.log_count + math.log(own.probability), error)
            rows.append([name, bracketed(own.probability, own.error), count])
        more = len(found) - _PRINTED
        return aligned(rows) + f"\n({more:,} more {part}; --csv and --json list them)" * (more > 0)


def _plain(label: Any) -> Any:
    if isinstance(label, tuple):
        return [*map(_plain, label)]
    return label if isinstance(label, int | float) else str(label)
