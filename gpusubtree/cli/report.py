"""Printing a run's statistics."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpusubtree.graphs import Graph
    from gpusubtree.io.store import Store
    from gpusubtree.stats.summary import Estimate
    from gpusubtree.trees import Diagnostics, Run


class Report:
    """The statistics of a run, from its batches of observables."""

    def __init__(
        self, graph: Graph, run: Run, diagnostics: Diagnostics, batches: Iterable[dict[str, Any]]
    ) -> None:
        from gpusubtree.stats.summary import summarise_batches

        self.graph, self.run, self.diagnostics, self.trees = graph, run, diagnostics, 0
        self.summary = summarise_batches(self._counted(batches), run)
        if attempts := self.summary.observables.get("attempts"):
            self.diagnostics = dataclasses.replace(diagnostics, acceptance_rate=1 / attempts.mean)

    def _counted(self, batches: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        for batch in batches:
            self.trees += len(batch["size"])
            yield batch


def print_written(store: Store) -> None:
    caveat = "" if store.diagnostics.converged else " They have NOT converged."
    count = f"{store.written:,} trees" if store.written > 1 else "1 tree"
    what = f"the observables of {count}" if store.observables_only else count
    print(f"Wrote {what} to {store.path} (seed {store.run.seed}).{caveat}")
    if not store.observables_only:
        _print_acceptance(store.trees().diagnostics)


def _print_acceptance(diagnostics: Diagnostics) -> None:
    if diagnostics.acceptance_rate is not None:
        print(f"Acceptance rate: {diagnostics.acceptance_rate:.3g}.")


def print_summary(report: Report) -> None:
    summary, run, trees = report.summary, report.run, report.trees
    partial = "" if trees == run.trees else f" (partial: the run has {run.trees:,})"
    print(f"{trees:,} trees{partial} of {run.model!r} on {report.graph.name}, seed {run.seed}")
    _print_acceptance(report.diagnostics)
    print(report.diagnostics.message, end="\n\n")
    shares = {f"degree {degree} share": value for degree, value in summary.degree_shares.items()}
    print(f"{'':<18}{'mean':>14}{'std. error':>14}{'median':>14}")
    for name, estimate in [*summary.observables.items(), *list(shares.items())[:8]]:
        print(
            f"{name.replace('_', ' '):<18}", *(f"{cell:>14}" for cell in _cells(estimate)), sep=""
        )
    if len(shares) > 8:
        print(f"({len(shares) - 8} higher degrees occur; stats --json lists them)")


def print_json(report: Report) -> None:
    from gpusubtree.io.records import run_record

    record = {
        "graph": report.graph.name,
        "trees": report.trees,
        "complete": report.trees == report.run.trees,
        "run": run_record(report.run),
        "diagnostics": dataclasses.asdict(report.diagnostics),
    }
    for part, estimates in report.summary._asdict().items():
        record[part] = {name: estimate._asdict() for name, estimate in estimates.items()}
    print(json.dumps(record, indent=2))


def _cells(estimate: Estimate) -> list[str]:
    """Round to two digits of the error."""
    if not estimate.error or estimate.error < 1e-12 * abs(estimate.mean):
        return [
            f"{estimate.mean:.7g}",
            "-" if estimate.error is None else "0",
            f"{estimate.median:.7g}",
        ]
    decimals = max(0, 1 - math.floor(math.log10(estimate.error)))
    return [f"{value:.{decimals}f}" for value in estimate]
