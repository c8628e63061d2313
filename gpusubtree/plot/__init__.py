"""Pictures, by Matplotlib."""

from gpusubtree.plot.files import picture_path, save_figure
from gpusubtree.plot.gallery import draw_trees
from gpusubtree.plot.throughput import draw_throughput

__all__ = ["draw_throughput", "draw_trees", "picture_path", "save_figure"]
