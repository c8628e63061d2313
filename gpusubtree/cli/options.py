"""Options that several commands share."""

import functools
import inspect
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import gpusubtree as gs

Seed = Annotated[int | None, Option(help="By default, one is drawn and recorded.")]
Device = Annotated[str, Option(help="auto, cpu, cuda or cuda:K.")]
Threads = Annotated[int | None, Option(help="CPU threads; by default, all cores.")]
StorePath = Annotated[Path, Argument(help="A store written by sample.")]
Picture = Annotated[Path | None, Option("--out", "-o", help="A plot: .png, .svg or .pdf.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON in place of a table.")]
AsCsv = Annotated[bool, Option("--csv", help="Print CSV in place of a table.")]

_GRAPH_HELP = "A graph file, or a spec: z2, honeycomb, torus:40..."


def printer(as_json: bool, as_csv: bool) -> Callable[[Any], None]:
    if as_json and as_csv:
        raise gs.InputError("Only one of --json and --csv can be printed. Choose one.")

    def show(found: Any) -> None:
        print(found.to_json() if as_json else found.to_csv() if as_csv else f"{found}\n", end="")
        diagnostics = getattr(found, "diagnostics", None)
        if (as_json or as_csv) and diagnostics and not diagnostics.converged:  # a table has it
            print(diagnostics.message, file=sys.stderr)

    return show


def _read_graph(
    weights: bool | str = False,
    *,
    graph: Annotated[
        str,
        Option("--graph", "-g", help=_GRAPH_HELP),
    ],
    largest_component: Annotated[
        bool, Option("--largest-component", help="Keep only the graph's largest component.")
    ] = False,
    keep_parallel: Annotated[
        bool, Option("--keep-parallel", help="Keep a file's repeated edges distinct.")
    ] = False,
    format: Annotated[str | None, Option(help="The file's format, if not detected.")] = None,
    delimiter: Annotated[str | None, Option(help="The file's separator, if not detected.")] = None,
    encoding: Annotated[str | None, Option(help="The file's encoding, if not detected.")] = None,
    skip_lines: Annotated[int | None, Option(help="The file's lines above its first edge.")] = None,
    columns: Annotated[
        str | None, Option(help="The file's columns for an edge's ends, as 2,3 or from,to.")
    ] = None,
    bipartite: Annotated[
        bool, Option("--bipartite", help="Each of those columns numbers vertices of its own.")
    ] = False,
    decimal: Annotated[str | None, Option(help="The file's decimal mark, . or ,")] = None,
    which: Annotated[
        str | None, Option(help="The graph to take, if the file holds several.")
    ] = None,
) -> "gs.Graph":
    ambient = gs.graph(
        graph,
        keep_parallel=keep_parallel,
        delimiter=delimiter,
        encoding=encoding,
        skip_lines=skip_lines,
        weights=weights,
        format=format,
        columns=columns,
        bipartite=bipartite,
        decimal=decimal,
        which=which,
    )
    return ambient.largest_component() if largest_component else ambient


def with_graph_options(
    command: Callable[..., None], required: bool = True, as_argument: bool = False
) -> Callable[..., None]:
    """Add the options that name a graph. The command's first argument reads it, or else is None."""
    _, graph, *reading = inspect.signature(_read_graph).parameters.values()
    graph = graph if required else graph.replace(default=None)
    if as_argument:
        graph = graph.replace(annotation=Annotated[str, Argument(help=_GRAPH_HELP)])

    def with_graph(**options: Any) -> None:
        given = {option.name: options.pop(option.name) for option in (graph, *reading)}
        reader = None if given["graph"] is None else functools.partial(_read_graph, **given)
        command(reader, **options)

    own = list(inspect.signature(command).parameters.values())[1:]
    arguments_first = sorted([graph, *own, *reading], key=lambda parameter: parameter.kind)
    with_graph.__signature__ = inspect.Signature(arguments_first)  # type: ignore[attr-defined]
    with_graph.__doc__ = command.__doc__
    return with_graph


def number(text: str) -> float:
    """Parse a number, such as 150e6. Whoever needs a whole number checks that it is one."""
    try:
        return int(text) if str(text).isdecimal() else float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number.") from None


def numbers(text: str) -> float | tuple[float, ...]:
    """Parse one number, or several with commas between. A blank after the last means no bound."""
    values = tuple(map(number, re.sub(r"^([^,]+),\s*$", r"\1,inf", str(text)).split(",")))
    return values if len(values) > 1 else values[0]
