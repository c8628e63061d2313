"""`gpusubtree stats`."""

import gpusubtree as gs
from gpusubtree.cli.options import AsCsv, AsJson, StorePath, printer


def stats(store: StorePath, as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """Print each observable's mean, median and deciles, with standard errors."""
    printer(as_json, as_csv)(gs.statistics(store))
