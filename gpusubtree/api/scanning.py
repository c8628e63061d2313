"""`gs.scan`."""

import json
import logging
import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from gpusubtree.analysis.scan import Scan, summary
from gpusubtree.backends import Backend, choose_backend
from gpusubtree.columns import Columns, columns_of, joined
from gpusubtree.errors import ConvergenceWarning, InputError, as_path, whole_number
from gpusubtree.estimators.extra import Extra, ExtraFunctions
from gpusubtree.io.records import diagnostics_record, model_record
from gpusubtree.io.scan_file import graph_digest, save_scan, saved_scan
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models.base import choice
from gpusubtree.models.gibbs import TERM_OF_WEIGHT, Gibbs, log_weight
from gpusubtree.progress import bar, showing
from gpusubtree.replica.core.lifecycle import TreeRows
from gpusubtree.replica.core.streams import Purpose, host_stream, host_uniforms, stream_key
from gpusubtree.run.annealing.resampling import resampled_in_runs
from gpusubtree.run.burn_in import plan_burn_in
from gpusubtree.run.job import require_result_memory
from gpusubtree.run.request import checked_seed
from gpusubtree.run.scanning import Annealer, Populations
from gpusubtree.run.self_check import check_once
from gpusubtree.samplers.gibbs.auto import chain_of
from gpusubtree.samplers.gibbs.chains import with_weight
from gpusubtree.samplers.gibbs.terms import Terms
from gpusubtree.trees import Diagnostics, Run, Trees

log = logging.getLogger(__name__)

_SUMMARY = "summary/"


def scan(
    graph: Any,
    model: Gibbs,
    weight: str,
    values: Iterable[float],
    *,
    populations: int = 16,
    population_size: int = 128,
    sweeps: int = 10,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    device: str | Backend = "auto",
    threads: int | None = None,
    progress: bool | None = None,
    extra: ExtraFunctions = None,
) -> Scan:
    """Sweep one weight by population annealing, for the free energy, specific heat and size.

    Parameters
    ----------
    graph
        As for `sample`.
    model
        A `~gpusubtree.models.Gibbs`, which gives n and all the other weights.
    weight
        ``"contact"``, ``"branching"``, ``"wall"`` or ``"force"``.
    values
        The weight's values, in order. Begin where trees mix well, as at 0. Stages are added between
        them as needed.
    populations, population_size
        How many independent populations to run, and the trees in each. Errors come from their
        spread.
    sweeps
        How long each tree is mixed at each stage.
    seed, device, threads, progress
        As for `sample`.
    out
        A file in which to save the scan after each value. The same call then goes on from there,
        and further values extend it.
    extra
        Observables of your own, as for `observe`.

    Returns
    -------
    Scan
        With ``estimates`` and ``errors`` along the ``values``. It prints as a table, and
        `~gpusubtree.plot.draw_scan` draws it.

    Warns
    -----
    ConvergenceWarning
        If the populations become too thin to trust.

    References
    ----------
    The manual: :doc:`/weighted`.

    Examples
    --------
    >>> found = gs.scan("z2", gs.models.Gibbs(20), "contact", [0, 0.5, 1], seed=1)
    >>> found.estimates["contacts"].round().tolist(), found.diagnostics.converged
    ([5.0, 7.0, 8.0], True)
    """
    (weight, points), own = _checked(model, weight, values), Extra(extra)
    count = whole_number("populations", populations, 4, 2**12)
    size = whole_number("population_size", population_size, 2, 2**24)
    model, path = model.with_weight(weight, 0), as_path("out", out) if out else None
    with showing(progress):
        ambient = as_graph(graph, weights=model.edge_attribute)
        old, arrays = (path and saved_scan(path)) or ({}, {})
        old = old and {"extra": []} | old
        seed = checked_seed(old.get("seed") if seed is None else seed)
        chain = chain_of(Terms(model, ambient), model.kernel)
        require_result_memory(chain, False, count * size, "Lower population_size.")
        backend = choose_backend(device, threads)
        annealer = Annealer(chain, weight, whole_number("sweeps", sweeps, 1), seed, backend)
        record: dict[str, Any] = {"graph": graph_digest(ambient), "model": model_record(model)}
        record |= {"weight": weight, "extra": sorted(own.functions)}
        record |= {"populations": count, "population_size": size, "sweeps": sweeps, "seed": seed}
        _require_same_scan(path, old, record, points)
        check_once(with_weight(chain, weight, points[-1]), backend)
        record = record | old if old else record | _burn_in(annealer, points[0], threads)
        now, arrays = _carried_through(
            annealer,
            points,
            record,
            arrays,
            path,
            lambda now: _own_values(own, annealer, model, now),
        )
    summaries = {k.removeprefix(_SUMMARY): x for k, x in arrays.items() if k.startswith(_SUMMARY)}
    title = f"A scan of {weight} for n = {model.n:,} on {ambient.name}, seed {seed}"
    burn_in = Diagnostics(**record["burn_in"])
    found = Scan(title, model, weight, np.array(record["values"]), summaries, burn_in)
    found.trees = _last_trees(annealer, now, found)
    if not found.diagnostics.converged:
        warnings.warn(found.diagnostics.message, ConvergenceWarning, stacklevel=2)
    return found


def _checked(model: Any, weight: str, values: Any) -> tuple[str, list[float]]:
    if not isinstance(model, Gibbs) or model.n < 2 or model.kernel == "exact":
        raise InputError("A scan needs a chain of Gibbs with n > 1, such as gs.models.Gibbs(100).")
    weight = choice("weight", weight, TERM_OF_WEIGHT)
    if weight == "contact" and model.induced:
        raise InputError("Induced trees have no contacts. Scan another weight.")
    is_list = isinstance(values, Iterable) and not isinstance(values, str)
    if not (points := [log_weight(weight, value) for value in values] if is_list else []):
        raise InputError("A scan needs values. Give some, such as numpy.linspace(0, 1, 11).")
    return weight, points


def _require_same_scan(
    path: Any, old: dict[str, Any], record: dict[str, Any], points: list[float]
) -> None:
    if not old:
        return
    wanted = json.loads(json.dumps(record)) | {"values": points[: len(old["values"])]}
    is_as_far = len(points) >= len(old["values"]) and np.allclose(wanted["values"], old["values"])
    for name, value in wanted.items():
        if not (is_as_far if name == "values" else old[name] == value):
            raise InputError(
                f"{path} holds a scan that differs in its {name}. Choose another path."
            )
    log.info("%s has %d of the %d values.", path, len(old["values"]), len(points))


def _burn_in(annealer: Annealer, value: float, threads: int | None) -> dict[str, Any]:
    chain = with_weight(annealer.chain, annealer.weight, value)
    planned = plan_burn_in(chain, annealer.seed, chain.schedule.steps, threads)
    return {
        "steps": planned.steps,
        "burn_in": diagnostics_record(planned.diagnostics),
        "values": [],
    }


def _carried_through(
    annealer: Annealer,
    points: list[float],
    record: dict[str, Any],
    arrays: Columns,
    path: Path | None,
    own_values: Callable[[Populations], Columns],
) -> tuple[Populations, Columns]:
    """The last populations, and all that is saved. The record's values and stages are kept up."""
    if arrays:
        trees = TreeRows(*(arrays[name] for name in TreeRows._fields))
        logs = arrays[_SUMMARY + "log_partition"][-1]
        now = Populations(record["values"][-1], record["stages"], logs, trees)
    else:
        shape = record["populations"], record["population_size"]
        now = annealer.begun(points[0], record["steps"], *shape)
    with bar(f"Scanning {annealer.weight}", len(points)) as report:
        for value in points[len(record["values"]) :]:
            now = annealer.carried_to(now, value)
            observed = annealer.observed(now) | own_values(now)
            for name, row in summary(observed, now.log_partition, annealer.weight).items():
                arrays[_SUMMARY + name] = np.vstack([*arrays.get(_SUMMARY + name, []), row])
            record.update(values=[*record["values"], value], stages=now.stages)
            if path:
                save_scan(path, record, arrays | now.trees._asdict())
            report(len(record["values"]))
    return now, arrays


def _last_trees(annealer: Annealer, now: Populations, found: Scan) -> Trees:
    """The last trees, with each population as often as its weight asks."""
    count = len(now.log_partition)
    size, offset = (
        len(now.trees.parent) // count,
        host_uniforms(host_stream(stream_key(annealer.seed, Purpose.POPULATION), 0), 1),
    )
    weights = np.exp(now.log_partition - now.log_partition.max())
    chosen = resampled_in_runs(weights, np.array([count]), offset)[0]
    rows = (size * chosen[:, np.newaxis] + np.arange(size)).ravel()
    chosen_trees = TreeRows(*(column[rows] for column in now.trees))
    return _as_trees(annealer, found.model, now._replace(trees=chosen_trees), found.diagnostics)


def _own_values(extra: Extra, annealer: Annealer, model: Gibbs, now: Populations) -> Columns:
    pending = Diagnostics(False, "unchecked", "The scan has not finished.")
    return joined(map(extra, _as_trees(annealer, model, now, pending).batches())) if extra else {}


def _as_trees(annealer: Annealer, model: Gibbs, now: Populations, verdict: Diagnostics) -> Trees:
    graph, replicas = annealer.chain.graph, len(now.trees.parent)
    run = Run(
        model=model.with_weight(annealer.weight, now.value),
        seed=annealer.seed,
        replicas=replicas,
        draws=1,
        first_replica=0,
        kernel="scan",
        sampler_version=1,
        steps=annealer.sweeps,
        thin=1,
        device=annealer.backend.name,
        kin=replicas // len(now.log_partition),
        population_size=replicas // len(now.log_partition),
    )
    return Trees(graph, columns_of(graph, *now.trees), run, verdict)
