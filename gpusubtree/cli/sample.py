"""`gpusubtree sample MODEL`: a subcommand for each model, with options made from its fields."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option
from typer.core import TyperGroup

import gpusubtree as gs
from gpusubtree.cli.model_options import model_from, model_options
from gpusubtree.cli.options import Seed, Threads, number, with_graph_options
from gpusubtree.cli.report import print_written
from gpusubtree.models import MODELS, Model
from gpusubtree.progress import showing


class _Models(TyperGroup):
    """The models' commands. Each is made only when it is wanted, since making them all is slow."""

    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(MODELS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return _command_for(MODELS[cmd_name]) if cmd_name in MODELS else None


app = typer.Typer(
    cls=_Models, help="Sample trees from a model.", no_args_is_help=True, rich_markup_mode=None
)


def _sample(
    model: type[Model],
    read_graph: Callable[..., "gs.Graph"],
    *,
    replicas: Annotated[
        Any, Option(parser=number, metavar="<int>", help="The number of independent replicas.")
    ] = 1,
    draws: Annotated[
        Any, Option(parser=number, metavar="<int>", help="The number of trees from each replica.")
    ] = 1,
    seed: Seed = None,
    out: Annotated[
        Path | None,
        Option("--out", "-o", help="The Zarr store to write or go on with; else print statistics."),
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the store at --out.")] = False,
    observables_only: Annotated[
        bool, Option("--observables-only", help="Store each tree's observables, and not the tree.")
    ] = False,
    checkpoint_every: Annotated[float, Option(help="Seconds between saves in mid-batch.")] = 120,
    device: Annotated[
        str, Option(help="auto, cpu, cuda, cuda:K, or several as cuda:0,1.")
    ] = "auto",
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    cuda_kernels: Annotated[str, Option(help="auto, raw, numba, warp, shared or thread.")] = "auto",
    threads: Threads = None,
    first_replica: Annotated[int, Option(help="The number of the first replica.")] = 0,
    **parameters: Any,
) -> None:
    from gpusubtree.analysis.measured import Measured
    from gpusubtree.analysis.statistics import Statistics
    from gpusubtree.run.execution import ExecutionOptions
    from gpusubtree.run.parallel.cluster import connected
    from gpusubtree.run.plan import Destination, stored, streamed
    from gpusubtree.run.request import Request

    law = model_from(model, parameters)
    with showing(True), connected(scheduler) as client:
        graph = read_graph(weights=law.edge_attribute)
        request = Request(graph, law, replicas, draws, seed, first_replica)
        execution = ExecutionOptions(device, threads, cuda_kernels, client)
        if out is None:
            run, verdict, batches = streamed(request, execution, observables_only=True)
            batches, rows = verdict.settled(batches), range(run.trees)
            print(Statistics(Measured(graph, run, verdict.diagnostics, rows, lambda: batches)))
        else:
            destination = Destination(out, observables_only, overwrite, checkpoint_every)
            print_written(stored(request, execution, destination))


def _command_for(model: type[Model]) -> Any:
    def command(read_graph: Callable[..., "gs.Graph"], **options: Any) -> None:
        _sample(model, read_graph, **options)

    _, reader, *shared, _ = inspect.signature(_sample).parameters.values()
    own = model_options(model)
    command.__signature__ = inspect.Signature([reader, *own, *shared])  # type: ignore[attr-defined]
    alone = typer.Typer(add_completion=False, rich_markup_mode=None)
    summary = (model.__doc__ or "").partition("\n")[0]
    alone.command(model.name, help=summary)(with_graph_options(command))
    return typer.main.get_command(alone)
