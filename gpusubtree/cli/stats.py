"""`gpusubtree stats`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gpusubtree.cli.report import Report, print_json, print_summary


def stats(
    store: Annotated[Path, Argument(help="A store written by sample.")],
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of a table.")] = False,
) -> None:
    """Print the mean, standard error and median of each observable."""
    from gpusubtree.io.store import Store

    stored = Store(store).announced()
    report = Report(stored.graph, stored.run, stored.diagnostics, stored.observed_batches())
    (print_json if as_json else print_summary)(report)
