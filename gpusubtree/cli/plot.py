"""`gpusubtree plot`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import StorePath, numbers


def plot(
    store: StorePath,
    out: Annotated[
        Path | None,
        Option("--out", "-o", help="A .png, .svg or .pdf; by default, STORE's name as .png."),
    ] = None,
    first: Annotated[int, Option(min=0, help="The first tree to draw.")] = 0,
    count: Annotated[int, Option(min=1, help="How many trees to draw.")] = 6,
    colour: Annotated[
        str,
        Option("--colour", "--color", help="depth; age, for a model that grows; or one, as black."),
    ] = "depth",
    host: Annotated[
        bool | None, Option(help="Draw the graph behind; by default, if it has coordinates.")
    ] = None,
    view: Annotated[
        Any, Option(parser=numbers, metavar="<a,b>", help="In 3D: azimuth and elevation.")
    ] = "32,22",
    scale_bar: Annotated[bool, Option("--scale-bar", help="Show a length on a lattice.")] = False,
    bare: Annotated[bool, Option("--bare", help="Leave out the titles and the key.")] = False,
    inches: Annotated[float | None, Option(min=1, max=30, help="The width of a panel.")] = None,
    dpi: Annotated[float, Option(min=20, max=1200, help="Pixels an inch.")] = 160,
) -> None:
    """Draw stored trees, with strokes weighted by branch size."""
    from gpusubtree.io.store import Store

    trees = Store(store).announced().trees()
    if first >= len(trees):
        raise gs.InputError(f"{store} has {len(trees):,} trees, numbered from 0. Lower --first.")
    out = gs.plot.picture_path(out or store.resolve().with_suffix(".png"))
    shown = trees[first : first + count]
    figure = gs.plot.draw_trees(
        shown, colour=colour, host=host, view=view, bare=bare, inches=inches, scale_bar=scale_bar
    )
    gs.plot.save_figure(figure, out, dpi)
    print(f"Wrote {out}.")
