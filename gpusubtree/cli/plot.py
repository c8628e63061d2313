"""`gpusubtree plot`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import gpusubtree as gs


def plot(
    store: Annotated[Path, Argument(help="A store written by sample.")],
    out: Annotated[
        Path | None,
        Option("--out", "-o", help="A .png, .svg or .pdf; by default, STORE's name as .png."),
    ] = None,
    first: Annotated[int, Option(min=0, help="The first tree to draw.")] = 0,
    count: Annotated[int, Option(min=1, help="How many trees to draw.")] = 6,
) -> None:
    """Draw stored trees, coloured by their distance from the root."""
    from gpusubtree.io.store import Store
    from gpusubtree.plot import draw_trees, save_figure

    trees = Store(store).announced().trees()
    if first >= len(trees):
        raise gs.InputError(f"{store} has {len(trees):,} trees, numbered from 0. Lower --first.")
    out = out or store.resolve().with_suffix(".png")
    save_figure(draw_trees(trees[first : first + count]), out)
    print(f"Wrote {out}.")
