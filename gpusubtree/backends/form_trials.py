"""Timing the forms of a kernel on the user's own GPU, and remembering the fastest on disk."""

import contextlib
import json
import logging
import math
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from platformdirs import user_cache_path

from gpusubtree.backends.raw.plan import Plan

log = logging.getLogger(__name__)

MOST_SECONDS = 1.0
"""The time allowed to each form's trial. If none ends by then, the likeliest form is kept."""

_MARGIN = 0.9  # a form must beat a likelier one by more than the clock's noise

_chosen: dict[str, str] = {}


def fastest(task: str, plans: Sequence[Plan], trial: Callable[[Plan], Iterator[float]]) -> Plan:
    """A trial does the same work in any form, and yields the seconds of each of its launches."""
    by_form = {plan.form: plan for plan in plans}
    if task not in _chosen:
        _chosen.update(_remembered())
    if _chosen.get(task) not in by_form:
        best, least = plans[0], math.inf
        for plan in plans:
            if (seconds := _total(trial(plan), min(MOST_SECONDS, _MARGIN * least))) < least:
                best, least = plan, seconds
        _chosen[task] = best.form
        log.info("Timed %s: the %s form will run.", task, best.form)
        _remember(task, best.form)
    return by_form[_chosen[task]]


def _total(launches: Iterator[float], most: float) -> float:
    total = 0.0
    for seconds in launches:
        if (total := total + seconds) > most:
            return math.inf
    return total


def _path() -> Path:
    return Path(
        os.environ.get("GPUSUBTREE_CACHE_DIR") or user_cache_path("gpusubtree"), "forms.json"
    )


def _remembered() -> dict[str, str]:
    try:
        return {task: str(form) for task, form in json.loads(_path().read_text("utf-8")).items()}
    except (OSError, ValueError, AttributeError):
        return {}


def _remember(task: str, form: str) -> None:
    """Save the fastest form.

    If that fails, or another process writes too, a trial is only repeated.
    """
    with contextlib.suppress(OSError):
        _path().parent.mkdir(parents=True, exist_ok=True)
        partial = _path().with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(_remembered() | {task: form}, indent=2), "utf-8")
        partial.replace(_path())
