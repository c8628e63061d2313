"""Pictures, by Matplotlib."""

from gpusubtree.plot.census import draw_census, draw_probabilities
from gpusubtree.plot.files import picture_path, save_figure
from gpusubtree.plot.gallery import draw_trees
from gpusubtree.plot.scaling import draw_collapse, draw_fit, draw_scaling
from gpusubtree.plot.scan import draw_scan
from gpusubtree.plot.throughput import draw_throughput
from gpusubtree.plot.traces import draw_traces
from gpusubtree.plot.tree import draw_tree

__all__ = [
    "draw_census",
    "draw_collapse",
    "draw_fit",
    "draw_probabilities",
    "draw_scaling",
    "draw_scan",
    "draw_throughput",
    "draw_traces",
    "draw_tree",
    "draw_trees",
    "picture_path",
    "save_figure",
]
