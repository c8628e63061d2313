"""Sampling a study's trees a part at a time, and keeping only their measurements."""

import dataclasses
import hashlib
import logging
import math
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpusubtree.analysis.samples import Sample
from gpusubtree.api.sampling import sample
from gpusubtree.backends import Backend
from gpusubtree.columns import Columns, joined
from gpusubtree.estimators.distances import sampled_distances
from gpusubtree.estimators.observables import observe
from gpusubtree.io.replacing import replacing
from gpusubtree.io.sources import graph as as_graph
from gpusubtree.models import Model, Uniform
from gpusubtree.progress import bar, hushed
from gpusubtree.samplers.schedules import Calibrated
from gpusubtree.studies.paper import SAMPLES_PER_TREE, Study
from gpusubtree.trees import Trees

log = logging.getLogger(__name__)

_DRAWS = 8, 32  # from each replica of a chain: the fewest, and the most
_FEWEST_REPLICAS = 32
_VERTICES_PER_PART = 2**22, 2**25  # the fewest, and the most


class Setting(NamedTuple):
    seed: int
    backend: Backend
    folder: Path | None
    """Where finished parts are kept, so that a study can go on after a stop."""


def paper_measures(trees: Trees) -> Columns:
    """What the paper measures on each tree: its extent, its distances and its degrees."""
    seen = observe(trees)
    shares = seen["degree_counts"].T / seen["size"]
    return {
        "extent": np.column_stack([seen["width"], seen["height"]]),
        "distance": seen["distance"],
        "depth": seen["depth"],
        **sampled_distances(trees, SAMPLES_PER_TREE),
        **{f"degree_{degree}_share": shares[degree] for degree in range(1, 5)},
    }


class Experiment(NamedTuple):
    """Some trees of one model at one size, and what is measured on each."""

    name: str
    graph: str
    model: Model
    n: int
    trees: int
    measure: Callable[[Trees], Columns] = paper_measures


def experiment_of(study: Study, n: int, trees: int) -> Experiment:
    """One size of one of the paper's studies."""
    return Experiment(study.name, study.graph, study.model(n), n, trees)


def collect(experiment: Experiment, setting: Setting) -> Sample:
    """Run an experiment, or as much of it as the setting's folder does not hold yet."""
    name, graph, model, n, trees, measure = experiment
    sampler, draws = model.sampler(as_graph(graph)), 1
    calibration = sampler.schedule.calibration if isinstance(sampler.schedule, Calibrated) else None
    if isinstance(model, Uniform) and calibration:
        model = dataclasses.replace(model, thin=model.thin or math.ceil(calibration.thin / 2))
        draws = int(np.clip(trees // _FEWEST_REPLICAS, *_DRAWS))
    identity = repr((graph, model, sampler.version, calibration, draws, setting.seed))
    stem = f"{name}-{n}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    vertices = int(np.clip(setting.backend.concurrency * draws * n, *_VERTICES_PER_PART))
    length, replicas = max(1, vertices // (draws * n)), math.ceil(trees / draws)
    done, parts = 0, []
    with bar(f"{model.name} on {graph}, n = {n:,}", replicas) as report:
        while done < replicas:
            file = setting.folder and setting.folder / f"{stem}-{done}.npz"
            if not (part := _saved(file)):
                numbers = range(done, min(done + length, replicas))
                drawn = _sample(graph, model, numbers, draws, setting)
                _save(part := joined(map(measure, drawn.batches())), file)
            parts.append(part)
            report(done := done + len(next(iter(part.values()))) // draws)
    values = {name: column[:trees] for name, column in joined(parts).items()}
    return Sample(n, values, np.arange(trees) // draws, (setting.seed, 0))


def _sample(graph: str, model: Model, replicas: range, draws: int, setting: Setting) -> Trees:
    with hushed():
        return sample(
            graph,
            model,
            replicas=len(replicas),
            first_replica=replicas.start,
            draws=draws,
            seed=setting.seed,
            device=setting.backend,
            progress=False,
        )


def _saved(file: Path | None) -> Columns | None:
    if file is None or not file.exists():
        return None
    try:
        with file.open("rb") as opened:
            return dict(np.load(opened))
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        log.warning("%s is damaged, so its trees are sampled again.", file)
        return None


def _save(part: Columns, file: Path | None) -> None:
    if file:
        with replacing(file) as partial:
            np.savez_compressed(partial, **part)  # type: ignore[arg-type]
