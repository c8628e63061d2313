"""Observables by replica and draw."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gpusubtree.analysis.measured import Measured, Source, measured
from gpusubtree.columns import as_array, joined
from gpusubtree.errors import InputError
from gpusubtree.estimators.columns import scalars
from gpusubtree.estimators.extra import ExtraFunctions
from gpusubtree.io.replacing import replacing
from gpusubtree.samplers.set_up import sampler_of

if TYPE_CHECKING:
    import xarray


class Traces(NamedTuple):
    values: dict[str, np.ndarray]
    """The values of each observable, in an array of shape (replicas, draws)."""
    replicas: np.ndarray
    steps: np.ndarray
    """The step at which each draw was taken."""
    unit: str


def traces_of(source: Measured, most_trees: int | None = None) -> Traces:
    """The traces of whole replicas: of the first few, if there are more than `most_trees` trees."""
    run, rows = source.run, source.rows
    replicas = min(len(rows), max(most_trees or len(rows), 2 * run.draws)) // run.draws
    first_rows = as_array(rows[: replicas * run.draws]).reshape(replicas, run.draws)
    if (
        not replicas
        or (first_rows != first_rows[:, :1] // run.draws * run.draws + range(run.draws)).any()
    ):
        raise InputError(f"Traces need whole replicas. Slice in multiples of {run.draws:,} trees.")
    parts, wanted = [], replicas * run.draws
    for batch in source.batches():
        parts.append({name: values[:wanted] for name, values in scalars(batch).items()})
        if not (wanted := wanted - len(parts[-1]["size"])):
            break
    return Traces(
        {name: values.reshape(replicas, -1) for name, values in joined(parts).items()},
        run.first_replica + first_rows[:, 0] // run.draws,
        run.steps + run.thin * np.arange(run.draws),
        _unit_of(source),
    )


def _unit_of(source: Measured) -> str:
    if source.diagnostics.method != "direct":  # a direct sampler can take long to set up
        with contextlib.suppress(InputError):  # if the model's own code is not at hand
            return sampler_of(source.run, source.graph).program.unit
    return "steps"


def traces(source: Source, *, extra: ExtraFunctions = None) -> "xarray.Dataset":
    """Arrange a run's observables by chain and draw, as ArviZ takes them.

    Parameters
    ----------
    source
        Trees, observables, or the path of a store.
    extra
        Observables of your own, as for `observe`.

    Returns
    -------
    xarray.Dataset
        With the dimensions ``chain`` and ``draw``. It needs the extra ``xarray``.

    References
    ----------
    The manual: :doc:`/diagnostics`.

    Examples
    --------
    >>> trees = gs.sample("z2", gs.models.Uniform(20), replicas=4, draws=10, seed=1)
    >>> gs.traces(trees).width.shape
    (4, 10)
    """
    try:
        import xarray
    except ImportError:
        raise InputError("Traces need xarray. Install it: pip install xarray") from None
    opened = measured(source, extra=extra)
    found, run = traces_of(opened), opened.run
    coordinates: dict[str, Any] = {"chain": found.replicas, "draw": np.arange(run.draws)}
    return xarray.Dataset(
        {name: (("chain", "draw"), values) for name, values in found.values.items()},
        coordinates | {"step": ("draw", found.steps, {"units": found.unit})},
        {"graph": opened.graph.name, "model": repr(run.model), "seed": str(run.seed)},
    )


def write_traces(source: Source, path: Path) -> None:
    """Write the traces as NetCDF 3, which SciPy can do alone. Its whole numbers have 32 bits."""
    if path.suffix.lower() != ".nc":
        raise InputError(f"Traces are written as NetCDF. End {path.name!r} with .nc.")
    dataset = traces(source)
    large = {
        name: values.astype(float)
        for name, values in dataset.variables.items()
        if values.dtype.kind == "i" and values.max() >= 2**31
    }
    with replacing(path) as partial:
        dataset.assign(large).to_netcdf(partial, engine="scipy")
