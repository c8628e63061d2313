"""Printing a run's statistics."""

from __future__ import annotations

import dataclasses
import json
import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpusubtree.stats.summary import Estimate
    from gpusubtree.trees import Trees


def print_summary(trees: Trees) -> None:
    from gpusubtree.stats.summary import summarise

    summary, run = summarise(trees), trees.run
    partial = "" if trees.complete else f" (partial: the run has {run.replicas * run.draws:,})"
    print(f"{len(trees):,} trees{partial} of {run.model!r} on {trees.graph.name}, seed {run.seed}")
    print(trees.diagnostics.message, end="\n\n")
    shares = {f"degree {degree} share": value for degree, value in summary.degree_shares.items()}
    print(f"{'':<18}{'mean':>14}{'std. error':>14}{'median':>14}")
    for name, estimate in [*summary.observables.items(), *list(shares.items())[:8]]:
        print(
            f"{name.replace('_', ' '):<18}", *(f"{cell:>14}" for cell in _cells(estimate)), sep=""
        )
    if len(shares) > 8:
        print(f"({len(shares) - 8} higher degrees occur; stats --json lists them)")


def print_json(trees: Trees) -> None:
    from gpusubtree.io.records import run_record
    from gpusubtree.stats.summary import summarise

    report = {
        "graph": trees.graph.name,
        "trees": len(trees),
        "complete": trees.complete,
        "run": run_record(trees.run),
        "diagnostics": dataclasses.asdict(trees.diagnostics),
    }
    for part, estimates in summarise(trees)._asdict().items():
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
