"""Telling a file's format from its content, and reading it."""

import importlib
import re
from pathlib import Path

from gpusubtree.errors import InputError
from gpusubtree.io.readers.parsed import Options, Parsed
from gpusubtree.io.readers.table import LineError
from gpusubtree.io.readers.text import read_text
from gpusubtree.models.base import choice

# Each format's reader, and what one of its first lines looks like. The first that fits is taken.
_FORMATS = {
    "matrix-market": ("numbered.read_matrix_market", r"%%?MatrixMarket"),
    "graphml": ("nested.read_graphml", r"\A\s*<(\?xml|!--|!DOCTYPE graphml|graphml)"),
    "json": ("nested.read_json", r'\A\s*[{\[]\s*[{\["]'),
    "gml": ("nested.read_gml", r"graph\s*\["),
    "pajek": ("pajek.read_pajek", r"\*(vertices[ \t]+\d|network\b)"),
    "dimacs": ("numbered.read_dimacs", r"p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$"),
    "edge-list": ("edge_list.read_edge_list", ""),
}
_UNREAD = {
    "GEXF": r"(<\?xml.*\?>\s*)?<gexf",
    "DOT": r"(strict\s+)?(di)?graph\b.*\{",
    "HTML": r"<(!doctype )?html",
}
_ENDINGS = {".json": "json", ".graphml": "graphml", ".gml": "gml"}
"""For a file whose opening does not tell."""
_OPENING = 2**16


def read_file(
    path: Path, options: Options, encoding: str | None = None, kind: str | None = None
) -> Parsed:
    kind = None if kind is None else choice("format", kind, _FORMATS)
    text = read_text(path, encoding)
    try:
        if kind is None:
            is_table = options.delimiter is not None or options.skip_lines is not None
            kind = "edge-list" if is_table else _format_of(text[:_OPENING], path.suffix.lower())
        module, _, reader = f"{__package__}.{_FORMATS[kind][0]}".rpartition(".")
        return getattr(importlib.import_module(module), reader)(text, options)
    except LineError as error:
        raise InputError(f"{path}, {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _format_of(opening: str, ending: str) -> str:
    def starts_a_line(pattern: str) -> bool:
        return bool(re.search(rf"^[ \t]*{pattern}", opening, re.IGNORECASE | re.MULTILINE))

    for name, pattern in _UNREAD.items():
        if starts_a_line(pattern):
            raise InputError(f"it looks like {name}. Save it as GraphML, or as a list of edges.")
    kind = next(kind for kind, (_, pattern) in _FORMATS.items() if starts_a_line(pattern))
    return _ENDINGS.get(ending, kind) if kind == "edge-list" else kind
