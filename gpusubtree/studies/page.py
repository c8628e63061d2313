"""The studies as one HTML page, which holds its own pictures."""

from collections.abc import Sequence
from importlib.resources import files
from itertools import groupby
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from gpusubtree.estimators.rounding import bracketed, decimals_for
from gpusubtree.models import Model
from gpusubtree.plot.files import data_url
from gpusubtree.plot.scaling import draw_collapse, draw_fit
from gpusubtree.studies.comparison import DISAGREEMENT, Comparison, Outcome
from gpusubtree.studies.conjectures.charts import draw
from gpusubtree.studies.conjectures.verdicts import MARGIN, Assessment
from gpusubtree.studies.figures import PaperFigure
from gpusubtree.studies.panels import Panel

_NAMES = {
    "extent": "width",
    "pair_distance": "distance between two vertices",
    "root_distance": "distance to the root",
    **{f"degree_{degree}_share": f"share of degree {degree}" for degree in range(1, 5)},
}


class Example(NamedTuple):
    graph: str
    model: Model
    picture: str


def render(
    outcomes: Sequence[Outcome],
    conjectures: dict[int, Assessment],
    figures: Sequence[tuple[PaperFigure, list[Panel]]],
    examples: Sequence[Example],
    about: dict[str, Any],
) -> str:
    pages = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = pages.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.render(
        outcomes=outcomes,
        conjectures=conjectures,
        figures=figures,
        examples=examples,
        names=_NAMES,
        limit=DISAGREEMENT,
        bracketed=bracketed,
        by_row=_by_row,
        plots=_plots,
        charts=lambda assessment: data_url(draw(assessment.charts), 110),
        margin=MARGIN,
        decimals_for=decimals_for,
        **about,
    )


def _by_row(comparisons: list[Comparison]) -> list[list[Comparison]]:
    return [[*row] for _, row in groupby(comparisons, lambda own: own[:2])]


def _plots(outcome: Outcome) -> str:
    figure = Figure(figsize=(15, 6.6), layout=ConstrainedLayoutEngine(rect=(0, 0, 0.985, 1)))
    for row, (name, scaling) in zip(figure.subplots(2, 5), outcome.scalings.items(), strict=True):
        row[0].plot(scaling.sizes, outcome.study.values[name, "mean"], "C3x", label="the paper")
        draw_fit(row[0], scaling, _NAMES[name])
        draw_collapse(row[1], scaling, name=_NAMES[name])
        row[1].set_title("by our exponent", size=10)
        for axes, shift in zip(row[2:], (-0.01, 0, 0.01), strict=True):
            draw_collapse(
                axes, scaling, exponent := outcome.study.collapses[name] + shift, _NAMES[name]
            )
            axes.set_title(f"by the paper's {exponent:.2f}", size=10)
    return data_url(figure, 140)
