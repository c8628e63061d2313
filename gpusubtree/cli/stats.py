"""`gpusubtree stats`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import gpusubtree as gs
from gpusubtree.cli.report import print_json, print_summary


def stats(
    store: Annotated[Path, Argument(help="A store written by sample.")],
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of a table.")] = False,
) -> None:
    """Print the mean, standard error and median of each observable."""
    from gpusubtree.stats.observables import Observables

    trees = gs.open(store)
    observed = Observables(gs.observe(trees), trees.graph, trees.run, trees.diagnostics)
    (print_json if as_json else print_summary)(observed)
