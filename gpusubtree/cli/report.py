"""Printing a run's statistics."""

from __future__ import annotations

import dataclasses
import json
import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpusubtree.stats.observables import Observables
    from gpusubtree.stats.summary import Estimate


def print_summary(observed: Observables) -> None:
    from gpusubtree.stats.summary import summarise

    summary, run, trees = summarise(observed), observed.run, len(observed["size"])
    partial = "" if trees == run.trees else f" (partial: the run has {run.trees:,})"
    print(f"{trees:,} trees{partial} of {run.model!r} on {observed.graph.name}, seed {run.seed}")
    print(observed.diagnostics.message, end="\n\n")
    shares = {f"degree {degree} share": value for degree, value in summary.degree_shares.items()}
    print(f"{'':<18}{'mean':>14}{'std. error':>14}{'median':>14}")
    for name, estimate in [*summary.observables.items(), *list(shares.items())[:8]]:
        print(
            f"{name.replace('_', ' '):<18}", *(f"{cell:>14}" for cell in _cells(estimate)), sep=""
        )
    if len(shares) > 8:
        print(f"({len(shares) - 8} higher degrees occur; stats --json lists them)")


def print_json(observed: Observables) -> None:
    from gpusubtree.io.records import run_record
    from gpusubtree.stats.summary import summarise

    report = {
        "graph": observed.graph.name,
        "trees": len(observed["size"]),
        "complete": len(observed["size"]) == observed.run.trees,
        "run": run_record(observed.run),
        "diagnostics": dataclasses.asdict(observed.diagnostics),
    }
    for part, estimates in summarise(observed)._asdict().items():
        report[part] = {name: estimate._asdict() for name, estimate in estimates.items()}
    print(json.dumps(report, indent=2))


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
