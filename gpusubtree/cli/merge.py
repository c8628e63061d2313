"""`gpusubtree merge`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gpusubtree.cli.report import print_written
from gpusubtree.progress import showing


def merge(
    stores: Annotated[list[Path], Argument(help="The parts, made with --first-replica.")],
    out: Annotated[Path, Option("--out", "-o", help="The store to write.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the store at --out.")] = False,
) -> None:
    """Join the parts of one run, checking that they match and neither overlap nor leave gaps."""
    from gpusubtree.io.merging import merged

    with showing(True):
        print_written(merged(stores, out, overwrite))
