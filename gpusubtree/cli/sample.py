"""`gpusubtree sample MODEL`: a subcommand for each model, with options made from its fields."""

import dataclasses
import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import gpusubtree as gs
from gpusubtree.cli.report import print_summary
from gpusubtree.models import MODELS, Model

app = typer.Typer(help="Sample trees from a model.", no_args_is_help=True, rich_markup_mode=None)


def _sample(
    model: type[Model],
    *,
    graph: Annotated[
        str,
        Option("--graph", "-g", help="An edge-list file, or a spec: z2, torus:40, grid:30x20..."),
    ],
    replicas: Annotated[int, Option(help="The number of independent replicas.")] = 1,
    draws: Annotated[int, Option(help="The number of trees from each replica.")] = 1,
    seed: Annotated[int | None, Option(help="By default, one is drawn and recorded.")] = None,
    out: Annotated[
        Path | None,
        Option("--out", "-o", help="The Zarr store to write; without it, print statistics."),
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the store at --out.")] = False,
    device: Annotated[str, Option(help="auto, cpu, cuda or cuda:K.")] = "auto",
    cuda_kernels: Annotated[str, Option(help="auto, raw (hand-written) or numba.")] = "auto",
    threads: Annotated[int | None, Option(help="CPU threads; by default, all cores.")] = None,
    first_replica: Annotated[int, Option(help="The number of the first replica.")] = 0,
    largest_component: Annotated[
        bool, Option("--largest-component", help="Keep only the graph's largest component.")
    ] = False,
    keep_parallel: Annotated[
        bool, Option("--keep-parallel", help="Keep a file's repeated edges distinct.")
    ] = False,
    delimiter: Annotated[str | None, Option(help="The file's separator, if not detected.")] = None,
    encoding: Annotated[str | None, Option(help="The file's encoding, if not detected.")] = None,
    skip_lines: Annotated[int | None, Option(help="The file's lines above its first edge.")] = None,
    **parameters: Any,
) -> None:
    from gpusubtree.io.sources import start_from_text

    for field in dataclasses.fields(model):
        if field.metadata["kind"] == "tree" and parameters[field.name] is not None:
            parameters[field.name] = start_from_text(parameters[field.name])
    law = model(**parameters)
    host = gs.graph(
        graph,
        keep_parallel=keep_parallel,
        delimiter=delimiter,
        encoding=encoding,
        skip_lines=skip_lines,
    )
    options: dict[str, Any] = {
        "graph": host.largest_component() if largest_component else host,
        "model": law,
        "replicas": replicas,
        "draws": draws,
        "seed": seed,
        "device": device,
        "threads": threads,
        "first_replica": first_replica,
        "cuda_kernels": cuda_kernels,
        "progress": True,
    }
    if out is None:
        print_summary(gs.sample_observables(**options))
    else:
        trees = gs.sample(**options, out=out, overwrite=overwrite)
        caveat = "" if trees.diagnostics.converged else " They have NOT converged."
        count = f"{len(trees):,} trees" if len(trees) > 1 else "1 tree"
        print(f"Wrote {count} to {out} (seed {trees.seed}).{caveat}")


def _count(text: str) -> float:
    """Takes 150e6 too. The model checks that it is whole."""
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number.") from None


def _option(field: dataclasses.Field[Any]) -> inspect.Parameter:
    is_count = field.metadata["kind"] == "count"
    parsing: dict[str, Any] = {"parser": _count, "metavar": "<int>"} if is_count else {}
    flags = [f"-{field.name}"] * (len(field.name) == 1) + [f"--{field.name.replace('_', '-')}"]
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if field.default is dataclasses.MISSING else field.default,
        annotation=Annotated[str, Option(*flags, help=field.metadata["about"], **parsing)],
    )


def _add_command(model: type[Model]) -> None:
    def command(**options: Any) -> None:
        _sample(model, **options)

    shared = list(inspect.signature(_sample).parameters.values())[1:-1]
    own = [_option(field) for field in dataclasses.fields(model)]
    command.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
    app.command(model.name, help=model.__doc__)(command)


for _model in MODELS.values():
    _add_command(_model)
