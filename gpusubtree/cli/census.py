"""`gpusubtree census`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import gpusubtree as gs
from gpusubtree.cli.options import (
    AsCsv,
    AsJson,
    Device,
    Picture,
    Seed,
    Threads,
    number,
    printer,
    with_graph_options,
)


@partial(with_graph_options, required=False)
def census(
    read_graph: Callable[[], "gs.Graph"] | None,
    store: Annotated[Path | None, Argument(help="A store; or give --graph and -n.")] = None,
    *,
    n: Annotated[int | None, Option("-n", "--n", help="The number of vertices.")] = None,
    root: Annotated[str | None, Option(help="A vertex that the trees must contain.")] = None,
    replicas: Annotated[
        Any, Option(parser=number, metavar="<int>", help="How many trees; 1e8 will do.")
    ] = 100_000,
    sets: Annotated[bool, Option("--sets", help="Draw connected sets, for graphlets.")] = False,
    kernel: Annotated[str, Option(help="As for sample uniform or connected-set.")] = "auto",
    counts: Annotated[
        bool | None, Option(help="Estimate their numbers; by default, if that is quick.")
    ] = None,
    out: Picture = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    seed: Seed = None,
    device: Device = "auto",
    threads: Threads = None,
) -> None:
    """Estimate how likely each vertex, edge and shape is, in stored or fresh trees or sets."""
    show, out = printer(as_json, as_csv), out and gs.plot.picture_path(out)
    if store and not read_graph and (n, root, seed) == (None, None, None):
        found = gs.census(store, counts=counts, progress=True)
    elif read_graph and n is not None and not store:
        model = (gs.models.ConnectedSet if sets else gs.models.Uniform)(n, root, kernel=kernel)
        run: dict[str, Any] = {"seed": seed, "device": device, "threads": threads, "progress": True}
        found = gs.sample_census(read_graph(), model, replicas=replicas, counts=counts, **run)
    else:
        raise gs.InputError(
            "A census is of a store, or of fresh trees. Give STORE alone, or -g and -n."
        )
    show(found)
    if out:
        gs.plot.save_figure(gs.plot.draw_census(found), out)
