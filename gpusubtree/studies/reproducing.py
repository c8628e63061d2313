"""`gs.reproduce`."""

import json
import os
import time
from collections.abc import Sequence
from typing import Any

from gpusubtree.analysis.findings import finite
from gpusubtree.backends import Backend, choose_backend
from gpusubtree.errors import InputError, as_path
from gpusubtree.io.replacing import replacing
from gpusubtree.models.base import choice
from gpusubtree.models.registry import examples
from gpusubtree.plot.files import data_url
from gpusubtree.progress import bar, hushed, showing
from gpusubtree.run.request import checked_seed
from gpusubtree.studies.collecting import Setting, collect, experiment_of
from gpusubtree.studies.comparison import Outcome, compare
from gpusubtree.studies.conjectures import CONJECTURES
from gpusubtree.studies.conjectures.laboratory import Laboratory
from gpusubtree.studies.conjectures.verdicts import Assessment
from gpusubtree.studies.figures import FIGURES, PaperFigure
from gpusubtree.studies.gallery import draw_example
from gpusubtree.studies.page import Example, render
from gpusubtree.studies.panels import Panel, panels_of
from gpusubtree.studies.paper import STUDIES, Study
from gpusubtree.version import __version__

_GALLERY, _FIGURES, _CONJECTURES = "gallery", "figures", "conjectures"


def reproduce(
    path: str | os.PathLike[str] = "reproduction.html",
    *,
    full: bool = False,
    figures: bool = False,
    only: str | Sequence[str] | None = None,
    seed: int = 1,
    device: str | Backend = "auto",
    threads: int | None = None,
    progress: bool | None = None,
) -> dict[str, Any]:
    """Run the paper's studies again, and set its figures beside ours.

    Parameters
    ----------
    path
        The page to write. The results go beside it, as JSON.
    full
        Whether to take as many trees as the paper, and for the conjectures, the manual's sizes.
        Finished parts are then kept in a folder beside the page, and the same call goes on from
        them.
    figures
        Whether to draw the counterpart of each of the paper's pictures, at its size.
    only
        Some of ``"uniform"``, ``"dla"``, ``"kruskal"``, ``"gallery"``, ``"figures"`` and
        ``"conjectures"``. The conjectures are tested only if they are named here.
    seed, device, threads, progress
        As for `sample`.

    Returns
    -------
    dict
        What the JSON holds.

    References
    ----------
    Fredes and Marckert, arXiv:2102.12738, sections 5.4, 7.6.1 and 7.8.3. The manual:
    :doc:`/reproduction` and :doc:`/conjectures`.

    Examples
    --------
    >>> results = gs.reproduce("dla.html", only="dla")
    >>> sorted(results)
    ['device', 'full', 'seconds', 'seed', 'studies', 'version']
    """
    path, parts = as_path("path", path), [*STUDIES, _GALLERY, _FIGURES, _CONJECTURES]
    usual = [*STUDIES, _FIGURES if figures else _GALLERY]
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The page is HTML. End {path.name!r} with .html.")
    wanted = {
        choice("part", x, parts) for x in ([only] if isinstance(only, str) else only or usual)
    } | ({_FIGURES} if figures else set())
    folder, started = path.with_name(f"{path.stem}-parts") if full else None, time.perf_counter()
    with showing(progress), replacing(path) as page:
        setting = Setting(checked_seed(seed), choose_backend(device, threads, "auto"), folder)
        outcomes = [_run(study, full, setting) for name, study in STUDIES.items() if name in wanted]
        examples = _examples(setting.seed) if _GALLERY in wanted else []
        pictures = _figures(setting) if _FIGURES in wanted else []
        laboratory, tests = Laboratory(setting, full), CONJECTURES if _CONJECTURES in wanted else {}
        assessments = {number: test(laboratory) for number, test in tests.items()}
        about = {
            "version": __version__,
            "device": setting.backend.description,
            "seed": setting.seed,
            "full": full,
        }
        page.write_text(render(outcomes, assessments, pictures, examples, about), "utf-8")
        found = {"studies": {outcome.study.name: _record(outcome) for outcome in outcomes}}
        found |= _conjectures_record(assessments, laboratory) if assessments else {}
        record = finite(about | {"seconds": time.perf_counter() - started} | found)
        with replacing(path.with_suffix(".json")) as numbers:
            numbers.write_text(json.dumps(record, indent=2) + "\n")
    return record


def _run(study: Study, full: bool, setting: Setting) -> Outcome:
    counts = study.trees if full else [study.quick_trees] * len(study.sizes)
    sizes = zip(study.sizes, counts, strict=True)
    return compare(study, [collect(experiment_of(study, *size), setting) for size in sizes])


def _examples(seed: int) -> list[Example]:
    drawn = []
    with bar("The gallery of models", len(examples())) as report:
        for graph, model in examples():
            with hushed():
                picture = data_url(draw_example(graph, model, seed), 160)
            drawn.append(Example(graph, model, picture))
            report(len(drawn))
    return drawn


def _figures(setting: Setting) -> list[tuple[PaperFigure, list[Panel]]]:
    drawn = []
    with bar("The paper's pictures", len(FIGURES)) as report:
        for figure in FIGURES:
            with hushed():
                drawn.append((figure, [*panels_of(figure, setting.seed, setting.backend)]))
            report(len(drawn))
    return drawn


def _record(outcome: Outcome) -> dict[str, Any]:
    return {
        "graph": outcome.study.graph,
        "sizes": outcome.study.sizes,
        "trees": outcome.trees,
        "paper_trees": outcome.study.trees,
        "values": [own._asdict() for own in outcome.values],
        "exponents": [own._asdict() for own in outcome.exponents],
        "all_exponents": [row for scaling in outcome.scalings.values() for row in scaling.rows()],
    }


def _conjectures_record(
    assessments: dict[int, Assessment], laboratory: Laboratory
) -> dict[str, Any]:
    findings = {
        str(number): [
            {"claim": own.claim, "quantity": own.quantity, "verdict": own.verdict}
            | own.estimate._asdict()
            for own in assessment.findings
        ]
        for number, assessment in assessments.items()
    }
    trees = {
        name: {str(sample.n): len(sample.labels) for sample in samples}
        for name, samples in laboratory.samples.items()
    }
    return {"conjectures": findings, "conjecture_trees": trees}
