"""Draws the pictures of models.md: python docs/pictures/draw.py"""

from pathlib import Path

from gpusubtree.studies.gallery import EXAMPLES, draw_example

for graph, model in EXAMPLES:
    draw_example(graph, model, seed=1).savefig(
        Path(__file__).with_name(f"{model.name}.png"), dpi=100
    )
    print(model.name, flush=True)
