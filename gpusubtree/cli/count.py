"""`gpusubtree count`."""

import dataclasses
import json
import sys
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

import gpusubtree as gs
from gpusubtree.cli.options import Device, Seed, Threads, with_graph_options


@with_graph_options
def count(
    read_graph: Callable[[], "gs.Graph"],
    *,
    n: Annotated[int | None, Option("-n", "--n", help="The size; by default, every size.")] = None,
    up_to: Annotated[int | None, Option(help="Count every size up to this one.")] = None,
    root: Annotated[str | None, Option(help="A vertex that the trees must contain.")] = None,
    sets: Annotated[bool, Option("--sets", help="Count connected sets of vertices.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of a table.")] = False,
    method: Annotated[
        str, Option(help="auto, frontier, enumeration, determinants or deletion-contraction.")
    ] = "auto",
    memory: Annotated[float, Option(help="The GiB that an exact count may take.")] = 8,
    max_trees: Annotated[float, Option(help="The trees that an enumeration may visit.")] = 1e11,
    estimate: Annotated[bool, Option("--estimate", help="Estimate it, with an error.")] = False,
    populations: Annotated[int, Option(help="Independent populations of an estimate.")] = 32,
    population_size: Annotated[int | None, Option(help="Anneal populations this large.")] = None,
    seed: Seed = None,
    device: Device = "auto",
    threads: Threads = None,
) -> None:
    """Count a graph's subtrees, or its connected sets, by their size, exactly or by sampling."""
    if estimate and (n is None or up_to is not None):
        raise gs.InputError("An estimate is for one size. Give -n, and no --up-to.")
    graph = read_graph()
    request = {"graph": graph.name, "root": root, "n": n} | ({"sets": True} if sets else {})
    shared: dict[str, Any] = {"root": root, "sets": sets, "threads": threads, "progress": True}
    if estimate and n is not None:
        shared |= {"populations": populations, "population_size": population_size}
        found = gs.estimate_count(graph, n, seed=seed, device=device, **shared)
        if as_json:
            print(json.dumps(request | dataclasses.asdict(found) | {"converged": found.converged}))
        else:
            print(
                f"{found} (log count {found.log_count:.6g} +- {found.error:.2g}; seed {found.seed})"
            )
        return
    limits = {"method": method, "memory": memory, "max_trees": max_trees}
    counts = gs.count(graph, n, up_to=up_to, **limits | shared)
    sys.set_int_max_str_digits(0)  # or Python refuses to print a long count
    if isinstance(counts, int):
        print(json.dumps(request | {"count": counts}) if as_json else counts)
    elif as_json:
        print(json.dumps(request | {"counts": counts, "total": sum(counts)}))
    else:
        _print_table(
            [
                ("vertices", "sets" if sets else "subtrees"),
                *enumerate(counts, 1),
                ("all", sum(counts)),
            ]
        )


def _print_table(rows: list[tuple[Any, Any]]) -> None:
    width = min(60, len(str(rows[-1][1])))
    for size, trees in rows:
        print(f"{size:>8}  {trees:>{max(8, width)}}")
