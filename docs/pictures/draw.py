"""Draws the manual's pictures: python -m docs.pictures.draw [gallery] [tutorials] [conjectures]

The conjectures take an hour, and are drawn only if they are named.
"""

import base64
import contextlib
import re
import shutil
import sys
import tempfile
from pathlib import Path

import gpusubtree as gs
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


def conjectures():
    page = HERE.parents[1] / "build" / "conjectures.html"
    gs.reproduce(page, only="conjectures", full=True)
    for number, chart in enumerate(re.findall(r'base64,([^"]+)', page.read_text("utf-8")), 1):
        (HERE / f"conjecture-{number}.png").write_bytes(base64.b64decode(chart))


for part in (gallery, tutorials, conjectures):
    if part.__name__ in (sys.argv[1:] or ["gallery", "tutorials"]):
        part()
