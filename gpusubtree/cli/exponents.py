"""`gpusubtree exponents`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import gpusubtree as gs
from gpusubtree.cli.options import AsCsv, AsJson, Picture, printer


def exponents(
    stores: Annotated[list[Path], Argument(help="Stores of one model, at two sizes or more.")],
    observable: Annotated[
        list[str] | None,
        Option(help="Repeat it for several. By default, extent and pair-distance."),
    ] = None,
    correction: Annotated[float, Option(help="The d of the fit's correction, b / n^d.")] = 1,
    level: Annotated[float, Option(help="The intervals' level of confidence.")] = 0.95,
    resamples: Annotated[int, Option(help="How many the bootstrap takes.")] = 1000,
    seed: Annotated[int, Option(help="The bootstrap's.")] = 0,
    out: Picture = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Estimate how observables grow with the size, with bootstrap intervals."""
    show, out = printer(as_json, as_csv), out and gs.plot.picture_path(out)
    found = gs.exponents(
        stores,
        observable,
        correction=correction,
        level=level,
        resamples=resamples,
        seed=seed,
        progress=True,
    )
    show(found)
    if out:
        gs.plot.save_figure(gs.plot.draw_scaling(found), out)
