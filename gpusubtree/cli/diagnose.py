"""`gpusubtree diagnose`."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import AsCsv, AsJson, Picture, StorePath, printer


def diagnose(
    store: StorePath,
    starts: Annotated[
        bool, Option("--starts", help="Compare its Markov chain from a line and from a square.")
    ] = False,
    acceptance: Annotated[
        bool, Option(help="Run 8 more replicas of a chain, to count accepted moves.")
    ] = True,
    traces: Annotated[
        Path | None, Option(help="A .nc file to write the traces to, for xarray and ArviZ.")
    ] = None,
    out: Picture = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Judge a run by R-hat, effective sample size and autocorrelation. If it fails, exit with 1."""
    from gpusubtree.analysis.traces import write_traces
    from gpusubtree.io.store import Store

    show, out = printer(as_json, as_csv), out and gs.plot.picture_path(out)
    if traces:
        write_traces(store, traces)
    found: Any
    if starts:
        stored = Store(store)
        model = stored.run.model
        if isinstance(model, gs.models.Uniform) and stored.run.kernel in gs.models.uniform.KERNELS:
            model = dataclasses.replace(
                model, kernel=stored.run.kernel, steps=stored.run.steps, sweeps=None
            )
        found = gs.compare_starts(stored.graph, model, seed=stored.run.seed, progress=True)
    else:
        found = gs.diagnose(store, acceptance=acceptance, progress=True)
    show(found)
    if out:
        gs.plot.save_figure(gs.plot.draw_traces(found.traces), out)
    raise typer.Exit(0 if found.passed else 1)
