"""`gpusubtree film`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import Seed, number, with_graph_options


@with_graph_options
def film(
    read_graph: Callable[..., "gs.Graph"],
    *,
    n: Annotated[int, Option("-n", "--n", help="The number of vertices.")] = 400,
    out: Annotated[Path, Option("--out", "-o", help="A .gif, or an .mp4.")] = Path("film.gif"),
    kernel: Annotated[str, Option(help="A Markov chain of the uniform law.")] = "cycle-break",
    start: Annotated[
        str | None, Option(help="line, rectangle:WxH or a file. On a lattice, a rectangle.")
    ] = None,
    root: Annotated[str | None, Option(help="A vertex that the tree must contain.")] = None,
    steps: Annotated[
        int | None, Option(parser=number, metavar="<int>", help="By default, a burn-in, up to 2e8.")
    ] = None,
    frames: Annotated[int, Option(help="How many, at most.")] = 100,
    fps: Annotated[int, Option(help="Frames a second.")] = 12,
    even: Annotated[bool, Option("--even", help="Space the frames evenly in time.")] = False,
    seed: Seed = None,
) -> None:
    """Film a Markov chain as it forgets the rectangle tree."""
    from gpusubtree.graphs.explicit import is_implicit_lattice
    from gpusubtree.io.sources import start_from_text

    graph = read_graph()
    first = start_from_text(start) if start else "rectangle" if is_implicit_lattice(graph) else None
    model = gs.models.Uniform(n, root, kernel, start=first)
    used = gs.film(
        graph, model, out, steps=steps, frames=frames, fps=fps, even=even, seed=seed, progress=True
    )
    print(f"Wrote {out} (seed {used}).")
