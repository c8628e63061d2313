"""Saving figures."""

import os
from pathlib import Path

from matplotlib.figure import Figure

from gpusubtree.errors import InputError


def picture_path(path: str | os.PathLike[str]) -> Path:
    """Check that a file's ending names a format."""
    path = Path(path)
    if path.suffix.lower() not in (".png", ".svg", ".pdf", ".jpg", ".jpeg"):
        raise InputError(
            f"Cannot tell a format from {path.name!r}. End it with .png, .svg or .pdf."
        )
    return path


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    path = picture_path(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=160)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from error
