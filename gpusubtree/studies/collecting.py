"""Sampling a study's trees a part at a time, and keeping only their measurements."""

import dataclasses
import hashlib
import logging
import math
import zipfile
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
_TREES_PER_PART = 512, 8192


class Setting(NamedTuple):
    seed: int
    backend: Backend
    folder: Path | None
    """Where finished parts are kept, so that a study can go on after a stop."""


def collect(study: Study, n: int, trees: int, setting: Setting) -> Sample:
    model, draws = study.model(n), 1
    sampler = model.sampler(as_graph(study.graph))
    calibration = sampler.schedule.calibration if isinstance(sampler.schedule, Calibrated) else None
    if isinstance(model, Uniform) and calibration:
        model = dataclasses.replace(model, thin=math.ceil(calibration.thin / 2))
        draws = int(np.clip(trees // _FEWEST_REPLICAS, *_DRAWS))
    identity = repr((study.graph, model, sampler.version, calibration, draws, setting.seed))
    stem = f"{study.name}-{n}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    length = int(np.clip(setting.backend.concurrency * draws, *_TREES_PER_PART)) // draws
    replicas, done, parts = math.ceil(trees / draws), 0, []
    with bar(f"{study.title}, n = {n:,}", replicas) as report:
        while done < replicas:
            file = setting.folder and setting.folder / f"{stem}-{done}.npz"
            if not (part := _saved(file)):
                count = min(length, replicas - done)
                part = _measure(_sample(study, model, range(done, done + count), draws, setting))
                _save(part, file)
            parts.append(part)
            report(done := done + len(part["extent"]) // draws)
    values = {name: column[:trees] for name, column in joined(parts).items()}
    return Sample(n, values, np.arange(trees) // draws, (setting.seed, 0))


def _sample(study: Study, model: Model, replicas: range, draws: int, setting: Setting) -> Trees:
    with hushed():
        return sample(
            study.graph,
            model,
            replicas=len(replicas),
            first_replica=replicas.start,
            draws=draws,
            seed=setting.seed,
            device=setting.backend,
            progress=False,
        )


def _measure(trees: Trees) -> Columns:
    seen = observe(trees)
    shares = seen["degree_counts"].T / seen["size"]
    return {
        "extent": np.column_stack([seen["width"], seen["height"]]),
        "distance": seen["distance"],
        "depth": seen["depth"],
        **sampled_distances(trees, SAMPLES_PER_TREE),
        **{f"degree_{degree}_share": shares[degree] for degree in range(1, 5)},
    }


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
