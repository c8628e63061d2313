"""`gpusubtree info`."""

import functools
from collections.abc import Callable
from typing import Annotated

from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import AsJson, printer, with_graph_options
from gpusubtree.progress import hushed


@functools.partial(with_graph_options, as_argument=True)
def info(
    read_graph: Callable[..., "gs.Graph"],
    *,
    weights: Annotated[str | None, Option(help="The attribute or column of weights.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show how a graph was read: its size, components, degrees and first edges."""
    with hushed():
        graph = read_graph(weights or False)
    printer(as_json, False)(gs.describe(graph))
