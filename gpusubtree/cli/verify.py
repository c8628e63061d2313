"""`gpusubtree verify`."""

from typing import Annotated

from typer import Exit, Option

import gpusubtree as gs
from gpusubtree.cli.options import Device, StorePath, Threads


def verify(
    store: StorePath,
    repair: Annotated[bool, Option("--repair", help="Draw the damaged replicas again.")] = False,
    redraw: Annotated[
        bool | None,
        Option(help="Draw every replica again and compare. By default, if there are no checksums."),
    ] = None,
    device: Device = "auto",
    threads: Threads = None,
) -> None:
    """Name a store's damaged replicas. It exits with 1 if any are left."""
    found = gs.verify(
        store, repair=repair, redraw=redraw, device=device, threads=threads, progress=True
    )
    print(found)
    if not found.is_sound:
        raise Exit(1)
