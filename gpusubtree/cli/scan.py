"""`gpusubtree scan`."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import gpusubtree as gs
from gpusubtree.cli.model_options import model_from, model_options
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
from gpusubtree.errors import whole_number
from gpusubtree.models import Gibbs

_OF_A_RUN = ("steps", "thin", "sweeps")


def _values(text: str) -> list[float]:
    if text.count(":") != 2:
        return [*map(number, text.split(","))]
    first, last, count = map(number, text.split(":"))
    if (count := whole_number("The number of values", count, 1, 10**5)) == 1:
        raise typer.BadParameter("FIRST:LAST:COUNT needs a count of 2 or more.")
    return [first + (last - first) * index / (count - 1) for index in range(count)]


def _scan(
    read_graph: Callable[..., "gs.Graph"],
    weight: Annotated[str, Argument(help="contact, branching, wall or force.")],
    *,
    values: Annotated[
        Any, Option(parser=_values, metavar="<a,b,...>", help="Or FIRST:LAST:COUNT.")
    ],
    populations: Annotated[int, Option(help="Independent populations, for the errors.")] = 16,
    population_size: Annotated[int, Option(help="The trees in each.")] = 128,
    sweeps: Annotated[int, Option(help="How long each tree is mixed at each stage.")] = 10,
    save: Annotated[Path | None, Option(help="A file to save the scan in, or go on from.")] = None,
    out: Picture = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    seed: Seed = None,
    device: Device = "auto",
    threads: Threads = None,
    **parameters: Any,
) -> None:
    """Sweep one weight of the model gibbs, for the free energy, specific heat and size."""
    show, out = printer(as_json, as_csv), out and gs.plot.picture_path(out)
    model = model_from(Gibbs, parameters)
    run: dict[str, Any] = {"populations": populations, "population_size": population_size}
    run |= {"sweeps": sweeps, "seed": seed, "out": save, "device": device, "threads": threads}
    graph = read_graph(weights=model.edge_attribute)
    show(found := gs.scan(graph, model, weight, values, progress=True, **run))
    if out:
        gs.plot.save_figure(gs.plot.draw_scan(found), out)


*_shared, _ = inspect.signature(_scan).parameters.values()
_own = [option for option in model_options(Gibbs) if option.name not in _OF_A_RUN]
_scan.__signature__ = inspect.Signature([*_shared, *_own])  # type: ignore[attr-defined]
scan = with_graph_options(_scan)
