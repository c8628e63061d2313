"""Drawing the example that a model is registered with."""

from matplotlib.figure import Figure

from gpusubtree import models
from gpusubtree.api.sampling import sample
from gpusubtree.plot.tree import draw_tree


def draw_example(graph: str, model: models.Model, seed: int, inches: float = 2.4) -> Figure:
    tree = sample(graph, model, seed=seed, device="cpu", progress=False)[0]
    figure = Figure(figsize=(inches, inches))
    draw_tree(figure.add_axes((0, 0, 1, 1)), tree)
    return figure
