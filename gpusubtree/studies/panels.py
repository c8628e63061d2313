"""Drawing a figure's panels, each with the line of Python that makes its tree."""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from gpusubtree.api import Ensemble, sample
from gpusubtree.backends import Backend
from gpusubtree.models import Model
from gpusubtree.models.base import fields_of
from gpusubtree.plot.files import data_url
from gpusubtree.plot.tree import draw_tree
from gpusubtree.studies.figures import PaperFigure
from gpusubtree.trees import Trees


class Panel(NamedTuple):
    line: str
    caption: str
    picture: str
    """The picture, as a data URL."""


def panels_of(figure: PaperFigure, seed: int, device: Backend) -> Iterator[Panel]:
    for index, (graph, model) in enumerate(figure.runs):
        arguments = f"{graph!r}, {as_typed(model)}, seed={seed}"
        if not figure.times:
            trees = sample(graph, model, seed=seed, device=device, progress=False)
            yield Panel(f"gs.sample({arguments})", _counted(trees), _drawn(trees, figure))
            continue
        chain = Ensemble(graph, model, seed=seed, device=device)
        for time in figure.times[index]:
            trees = chain.advance(time - chain.steps).trees()
            line = f"gs.Ensemble({arguments}).advance({time:_}).trees()"
            yield Panel(line, chain.sampler.in_words(time), _drawn(trees, figure))


def as_typed(model: Model) -> str:
    values = ((field, getattr(model, field.name)) for field in fields_of(type(model)))
    given = ", ".join(f"{field.name}={x!r}" for field, x in values if x != field.default)
    return f"models.{type(model).__name__}({given})"


def _counted(trees: Trees) -> str:
    counts = {"vertices": trees.sizes, "attempts": trees.attempts, "cuts": trees.cuts}
    return "; ".join(f"{name}: {x[0]:,}" for name, x in counts.items() if x is not None)


def _drawn(trees: Trees, style: PaperFigure) -> str:
    figure, colour = Figure(figsize=(3.6, 3.6)), "depth" if trees.arrival is None else "age"
    axes = figure.add_axes((0, 0, 1, 1))
    draw_tree(axes, trees[0], colour=colour, host=style.on_torus, scale_bar=True)
    return data_url(figure, 200)
