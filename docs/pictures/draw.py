"""Draws the manual's pictures: python -m docs.pictures.draw [gallery] [tutorials]"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

from gpusubtree.models.registry import examples
from gpusubtree.studies.gallery import draw_example
from tests.manual import outputs

HERE = Path(__file__).resolve().parent


def gallery():
    for graph, model in examples():
        draw_example(graph, model, seed=1).savefig(HERE / f"{model.name}.png", dpi=100)


def tutorials():
    for page in (HERE.parent / "tutorials").glob("*.md"):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            list(outputs(page))
            if Path(f"{page.stem}.png").exists():
                shutil.copy(f"{page.stem}.png", HERE / f"tutorial-{page.stem}.png")


for part in (gallery, tutorials):
    if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
        part()
