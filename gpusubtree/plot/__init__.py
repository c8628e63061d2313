"""Pictures of trees, by Matplotlib."""

from gpusubtree.plot.gallery import draw_trees, save_picture

__all__ = ["draw_trees", "save_picture"]
