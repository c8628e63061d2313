"""Draws the README's tree, on its side if it is tall: python docs/pictures/banner.py STORE

The store is that of `python -m benchmarks.large_trees million STORE`.
"""

import sys
from pathlib import Path

from PIL import Image, ImageOps

import gpusubtree as gs

path = Path(__file__).with_name("million.png")
gs.plot.save_figure(gs.plot.draw_trees(gs.open(sys.argv[1]), bare=True, inches=14), path, dpi=150)
picture = Image.open(path).convert("RGB")
picture = ImageOps.expand(picture.crop(ImageOps.invert(picture).getbbox()), 12, "white")
picture.rotate(90 * (picture.height > picture.width), expand=True).save(path, optimize=True)
