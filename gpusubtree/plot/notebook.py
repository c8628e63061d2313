"""What a notebook shows for trees."""

from html import escape

from matplotlib.figure import Figure

from gpusubtree.plot.files import data_url
from gpusubtree.plot.gallery import draw_trees
from gpusubtree.plot.tree import draw_tree
from gpusubtree.trees import Tree, Trees

_PANELS = 3
_MOST_VERTICES = 200_000  # so that showing a result never takes long


def trees_html(trees: Trees) -> str:
    run = trees.run
    facts = {
        "trees": f"{len(trees):,}" + f" of the run's {run.trees:,}" * (not trees.complete),
        "model": repr(run.model),
        "graph": trees.graph.name,
        "run": f"{run.replicas:,} replicas × {run.draws:,} draws, seed {run.seed}, on {run.device}",  # noqa: RUF001
        "burn-in": trees.diagnostics.message,
    }
    cell = 'style="text-align:left"'
    rows = "".join(
        f"<tr><th {cell}>{x}</th><td {cell}>{escape(y)}</td></tr>" for x, y in facts.items()
    )
    shown = trees[: min(_PANELS, _MOST_VERTICES // trees.width)]
    picture = (
        _image(draw_trees(shown, bare=True, inches=2.6), "The first trees") if len(shown) else ""
    )
    # The classes stop a notebook from reading dollar signs in a label as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>{rows}</table>{picture}</div>'


def tree_html(tree: Tree) -> str:
    caption = f'<p class="tex2jax_ignore mathjax_ignore">{escape(repr(tree)[1:-1])}</p>'
    if len(tree) > _MOST_VERTICES:
        return caption
    figure = Figure(figsize=(4.5, 4.5))
    draw_tree(figure.add_axes((0, 0, 1, 1)), tree)
    return caption + _image(figure, "The tree")


def _image(figure: Figure, text: str) -> str:
    return (
        f'<img alt="{text}" width="{figure.get_figwidth() * 96:.0f}" src="{data_url(figure, 144)}">'
    )
