"""Telling a file's format from its content and its name, and reading it."""

import contextlib
import importlib
import itertools
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gpusubtree.errors import InputError
from gpusubtree.io.readers import unread
from gpusubtree.io.readers.numbers import start_afresh, with_one_decimal_mark
from gpusubtree.io.readers.parsed import LineError, Options, Parsed
from gpusubtree.io.readers.spreadsheet import first_sheet
from gpusubtree.io.readers.tables import tuples
from gpusubtree.io.readers.tables.shapes import format_of_table
from gpusubtree.io.readers.tables.table import table_of
from gpusubtree.io.readers.text import text_of
from gpusubtree.io.readers.texts.graph6 import is_graph6
from gpusubtree.io.readers.texts.numbered import is_bare_matrix_market
from gpusubtree.io.readers.texts.spatial import is_gal
from gpusubtree.io.readers.unpacking import archive_kind, unpacked
from gpusubtree.models.base import choice


class _Format(NamedTuple):
    title: str
    reader: str
    signature: str = ""
    """What one of its first lines looks like. The first format that fits is taken."""
    endings: tuple[str, ...] = ()
    """The file name endings that stand for the format, if a file's opening does not tell."""
    fits: Callable[[str], bool] | None = None
    """A test of a whole text, for files that have no signature. It comes before all others."""


_XML = r"\A\s*(<[?!][^>]*>\s*)*<"
_COMMENTS = r"\A(\s|//.*\n|#.*\n|/\*(?s:.*?)\*/)*+"
_TEXTS = {
    "matrix-market": _Format(
        "Matrix Market",
        "texts.numbered.read_matrix_market",
        r"%%?MatrixMarket",
        fits=is_bare_matrix_market,
    ),
    "gexf": _Format("GEXF", "texts.xml_graphs.read_gexf", rf"{_XML}gexf", (".gexf",)),
    "graphml": _Format(
        "GraphML",
        "texts.xml_graphs.read_graphml",
        r"\A\s*<(\?xml|!--|!DOCTYPE graphml|graphml)",
        (".graphml",),
    ),
    "json": _Format(
        "JSON", "texts.json_graphs.read_json", r'\A\s*[{\[]\s*[{\["]', (".json", ".cyjs")
    ),
    "dot": _Format(
        "DOT",
        "texts.dot.read_dot",
        rf'{_COMMENTS}(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{{',
        (".gv",),
    ),
    "gml": _Format("GML", "texts.gml.read_gml", r"graph\s*\[", (".gml",)),
    "pajek": _Format("Pajek", "texts.pajek.read_pajek", r"\*(vertices[ \t]+\d|network\b)"),
    "pace": _Format(
        "PACE",
        "texts.numbered.read_pace",
        r"p[ \t]+(tw|tww|td|tdp|ds|cep|vc)[ \t]+\d+[ \t]+\d+[ \t]*$",
    ),
    "stp": _Format(
        "SteinLib's STP", "texts.numbered.read_stp", r"section[ \t]+graph[ \t]*$", (".stp",)
    ),
    "gal": _Format("GAL", "texts.spatial.read_gal", r"(?!)", (".gal",), is_gal),
    "gwt": _Format(
        "GWT",
        "texts.spatial.read_gwt",
        r"\A\s*0[ \t]+\d+[ \t]+[a-z]\S*[ \t]+[a-z]\S*[ \t]*\n\s*\S+[ \t]+\S+[ \t]+[\d.e+-]+[ \t]*$",
        (".gwt",),
    ),
    "dimacs": _Format(
        "DIMACS", "texts.numbered.read_dimacs", r"p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$"
    ),
    "dl": _Format(
        "UCINET DL",
        "texts.ucinet.read_dl",
        r"\A\s*dl[\s,]+(n[rcm]?|format)\b(?s:.*)(data|labels)\s*:",
        (".dl",),
    ),
    "graph6": _Format("graph6", "texts.graph6.read_graph6", r">>graph6<<", (".g6",), is_graph6),
    "sparse6": _Format("sparse6", "texts.graph6.read_graph6", r">>sparse6<<|\A:[?-~]+$", (".s6",)),
}
_TABLES = {
    "edge-list": _Format("an edge list", "tables.edge_list.read_edge_list"),
    "adjacency-matrix": _Format("an adjacency matrix", "tables.matrix.read_matrix"),
    "adjacency-list": _Format("an adjacency list", "tables.lists.read_adjacency_list"),
    "multiline-adjacency-list": _Format(
        "a multiline adjacency list", "tables.lists.read_multiline_adjacency_list"
    ),
    "metis": _Format("METIS", "tables.metis.read_metis"),
    "sif": _Format("SIF", "tables.lists.read_sif"),
    "lgl": _Format("LGL", "tables.lists.read_lgl"),
}
_ARRAYS = {
    "npy": _Format("a NumPy array", "arrays.read_npy"),
    "npz": _Format("a saved matrix", "arrays.read_npz"),
}
FORMATS = [*_TABLES, *_TEXTS, *_ARRAYS, "xlsx"]
_OPENING = 2**16


def read_file(
    path: Path, options: Options, encoding: str | None = None, kind: str | None = None
) -> Parsed:
    read = partial(_read_once, path, options, encoding, kind)
    return with_one_decimal_mark(read, options.decimal, path) if options.weights else read()


def _read_once(path: Path, options: Options, encoding: str | None, kind: str | None) -> Parsed:
    kind = None if kind is None else choice("format", kind, FORMATS)
    data, ending = unpacked(path)
    binary = archive_kind(data) if data.startswith(b"PK\3\4") else None
    binary = "npy" if data.startswith(b"\x93NUMPY") else binary
    with _located(path):
        if kind in (*_ARRAYS, "xlsx") and kind != binary:
            raise InputError(f"it is no {kind} file. Check --format.")
        if binary in _ARRAYS:
            return _read(_ARRAYS[binary], data, options)
        if binary:
            return _read_table(first_sheet(data), options._replace(delimiter=","), kind, ending)
        unread.refuse_binary(data)
    text = text_of(data, path, encoding)
    del data
    with _located(path):
        is_table = options.delimiter or options.columns or options.skip_lines is not None
        if kind is None and (ending == ".json" or not is_table):
            kind = _format_of(text, ending)
        if options.which is not None and kind not in ("graphml", "gexf", "gml"):
            raise InputError("only GraphML, GEXF and GML have graphs to choose. Leave --which out.")
        if kind not in _TEXTS:
            return _read_table(text, options, kind, ending)
        if not isinstance(found := _read(_TEXTS[kind], text, options), str):
            return found
        return _read_table(found, options._replace(delimiter=","), None, ending)


def _format_of(text: str, ending: str) -> str | None:
    """The name of a file's format, or None for a table."""
    opening, flags = text[:_OPENING], re.IGNORECASE | re.MULTILINE
    unread.refuse_text(opening)
    whole = (kind for kind, known in _TEXTS.items() if known.fits and known.fits(text))
    signed = (
        kind
        for kind, known in _TEXTS.items()
        if re.search(rf"^[ \t]*(?:{known.signature})", opening, flags)
    )
    by_ending = (kind for kind, known in _TEXTS.items() if ending in known.endings)
    return next(itertools.chain(whole, signed, by_ending), None)


def _read_table(text: str, options: Options, kind: str | None, ending: str) -> Parsed:
    has_tuples = tuples.has_tuples(text[:_OPENING])
    table = table_of(tuples.with_tuples_joined(text) if has_tuples else text, options)
    if kind not in _TABLES:
        kind = (
            "edge-list" if options.columns or options.bipartite else format_of_table(table, ending)
        )
    start_afresh("," if table.delimiter == ";" else None)  # which leaves the comma free
    parsed: Parsed = _read(_TABLES[kind], table, options)
    return tuples.with_tuples_read(parsed) if has_tuples else parsed


def _read(known: _Format, content: Any, options: Options) -> Any:
    module, _, reader = f"{__package__}.{known.reader}".rpartition(".")
    found = getattr(importlib.import_module(module), reader)(content, options)
    if not isinstance(found, Parsed):
        return found
    return found._replace(reading="; ".join(filter(None, [known.title, found.reading])))


@contextlib.contextmanager
def _located(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problem = str(error).translate(tuples.SHOW)
        raise InputError(
            f"{path}{',' if isinstance(error, LineError) else ':'} {problem}"
        ) from None
