"""The `gpusubtree` command."""

import gc
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from gpusubtree.cli import (
    bench,
    census,
    count,
    diagnose,
    doctor,
    exponents,
    export,
    film,
    info,
    merge,
    plot,
    reproduce,
    sample,
    scan,
    stats,
    verify,
    warm,
)
from gpusubtree.errors import ConvergenceWarning, DeviceError, InputError
from gpusubtree.progress import printed_notes
from gpusubtree.version import __version__

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.add_typer(sample.app, name="sample")
app.command("info")(info.info)
app.command("count")(count.count)
app.command()(stats.stats)
app.command("census")(census.census)
app.command("scan")(scan.scan)
app.command()(diagnose.diagnose)
app.command()(exponents.exponents)
app.command()(plot.plot)
app.command("film")(film.film)
app.command()(reproduce.reproduce)
app.command()(export.export)
app.command()(merge.merge)
app.command()(verify.verify)
app.command()(bench.bench)
app.command()(warm.warm)
app.command()(doctor.doctor)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gpusubtree {__version__}")
        raise typer.Exit


@app.callback(no_args_is_help=True)
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Sample ensembles of random subtrees of a graph, on CUDA GPUs or CPU cores."""


def _print_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    try:
        with printed_notes(), warnings.catch_warnings():
            warnings.simplefilter("always", ConvergenceWarning)
            warnings.showwarning = _print_warning
            return app(arguments, prog_name="gpusubtree", standalone_mode=False) or 0
    except (InputError, DeviceError) as error:
        message = f"Error: {error}"
    except MemoryError:
        message = "Error: Out of memory. Lower n, replicas or draws."
    except typer.TyperException as error:
        message = error.format_message()
        if not message.startswith("Usage:"):
            message = f"Error: {message} See --help."
    print(message, file=sys.stderr)
    return 2


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a label must not crash an ASCII terminal
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    status = run()
    gc.freeze()  # or exiting spends half a second collecting numba's objects
    sys.exit(status)
