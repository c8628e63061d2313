"""`gs.film`."""

import os
from typing import Any

import numpy as np

from gpusubtree.api.ensemble import Ensemble
from gpusubtree.backends import Backend
from gpusubtree.errors import InputError, whole_number
from gpusubtree.models import Model
from gpusubtree.plot.films import film_path, write_film
from gpusubtree.progress import bar, showing

_MOST_STEPS = 2 * 10**8  # by default: ten seconds or so
_QUICKENING = 3  # frame k comes at a time in proportion to this power of k


def film(
    graph: Any,
    model: Model,
    path: str | os.PathLike[str],
    *,
    steps: int | None = None,
    frames: int = 100,
    fps: int = 12,
    even: bool = False,
    seed: int | None = None,
    device: str | Backend = "auto",
    progress: bool | None = None,
) -> int:
    """Film one replica of a Markov chain from its start.

    Parameters
    ----------
    graph, model, seed, device, progress
        As for `sample`.
    path
        A ``.gif``; or an ``.mp4``, if ffmpeg is installed.
    steps
        The film's length. By default the model's ``steps``, or a usual burn-in, up to 2e8.
    frames, fps
        How many frames to draw, and to show each second.
    even
        Whether frames are evenly spaced. By default time speeds up, since a tree changes fastest at
        first.

    Returns
    -------
    int
        The seed.

    References
    ----------
    The manual: :doc:`/pictures`.

    Examples
    --------
    >>> gs.film("z2", gs.models.Uniform(30, start="line"), "line.gif", frames=4, seed=1)
    1
    """
    path, frames = film_path(path), whole_number("frames", frames, 2, 2000)
    fps = whole_number("fps", fps, 1, 50)
    with showing(progress):
        ensemble = Ensemble(graph, model, seed=seed, device=device)
        sampler = ensemble.sampler
        if sampler.schedule.is_direct:
            raise InputError(f"{model!r} is drawn directly, so it has no film. Use a Markov chain.")
        if steps is None:
            steps = sampler.schedule.steps or min(sampler.usual_steps, _MOST_STEPS)
        steps = whole_number("steps", steps, 1)
        fractions = np.linspace(0, 1, frames) ** (1 if even else _QUICKENING)
        times = np.unique(np.maximum(np.round(steps * fractions), np.arange(frames)).clip(0, steps))
        trees = []
        with bar("Running", steps) as report:
            for time in map(int, times):
                trees.append(ensemble.advance(time - ensemble.steps).trees()[0])
                report(time)
        captions = [f"{sampler.kernel}: {time:,.0f} {sampler.program.unit}" for time in times]
        drifts = sampler.program.translated or sampler.graph.n_vertices is None
        write_film(trees, captions, path, fps, drifts=drifts)
    return ensemble.seed
