"""`gpusubtree sample MODEL`: a subcommand for each model, with options made from its fields."""

import dataclasses
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import Device, Seed, Threads, number, numbers, with_graph_options
from gpusubtree.cli.report import print_summary
from gpusubtree.models import MODELS, Model
from gpusubtree.models.base import fields_of

app = typer.Typer(help="Sample trees from a model.", no_args_is_help=True, rich_markup_mode=None)


_PARSERS: dict[str, dict[str, Any]] = {
    "count": {"parser": number, "metavar": "<int>"},
    "number": {"parser": number, "metavar": "<float>"},
    "numbers": {"parser": numbers, "metavar": "<a,b,...>"},
}


def _sample(
    model: type[Model],
    read_graph: Callable[..., "gs.Graph"],
    *,
    replicas: Annotated[int, Option(help="The number of independent replicas.")] = 1,
    draws: Annotated[int, Option(help="The number of trees from each replica.")] = 1,
    seed: Seed = None,
    out: Annotated[
        Path | None,
        Option("--out", "-o", help="The Zarr store to write; without it, print statistics."),
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the store at --out.")] = False,
    device: Device = "auto",
    cuda_kernels: Annotated[str, Option(help="auto, raw (hand-written) or numba.")] = "auto",
    threads: Threads = None,
    first_replica: Annotated[int, Option(help="The number of the first replica.")] = 0,
    **parameters: Any,
) -> None:
    from gpusubtree.io.sources import arcs_from_file, start_from_text

    for field in dataclasses.fields(model):
        read = {"tree": start_from_text, "arcs": arcs_from_file}.get(field.metadata["kind"])
        if read and parameters[field.name] is not None:
            parameters[field.name] = read(parameters[field.name])
    law = model(**parameters)
    options: dict[str, Any] = {
        "graph": read_graph(weights=law.edge_attribute),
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


def _option(field: dataclasses.Field[Any]) -> inspect.Parameter:
    parsing = _PARSERS.get(field.metadata["kind"], {})
    flags = [f"-{field.name}"] * (len(field.name) == 1) + [f"--{field.name.replace('_', '-')}"]
    is_flag = field.metadata["kind"] == "flag"
    option = Option(*flags * (not is_flag), help=field.metadata["about"], **parsing)
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if field.default is dataclasses.MISSING else field.default,
        annotation=Annotated[bool if is_flag else str, option],
    )


def _add_command(model: type[Model]) -> None:
    def command(read_graph: Callable[..., "gs.Graph"], **options: Any) -> None:
        _sample(model, read_graph, **options)

    _, reader, *shared, _ = inspect.signature(_sample).parameters.values()
    own = [_option(field) for field in fields_of(model) if field.metadata["kind"] != "function"]
    command.__signature__ = inspect.Signature([reader, *own, *shared])  # type: ignore[attr-defined]
    app.command(model.name, help=model.__doc__)(with_graph_options(command))


for _model in MODELS.values():
    _add_command(_model)
