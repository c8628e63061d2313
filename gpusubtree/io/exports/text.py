"""CSV, GraphML and Newick. A label stays text in each, whatever characters it has."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO
from xml.sax.saxutils import escape

from gpusubtree.progress import bar
from gpusubtree.trees import Tree, Trees

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LINE_BREAKS = re.compile("[\x00-\x1f\x85\u2028\u2029]")


def _text_file(path: Path, encoding: str = "utf-8") -> TextIO:
    return path.open("w", encoding=encoding, errors="backslashreplace", newline="")


def _numbered(trees: Trees) -> Iterator[tuple[int, int, Tree]]:
    """Yield each tree with its number and its replica."""
    number = 0
    with bar("Exporting", len(trees)) as report:
        for batch in trees.batches():
            for replica, tree in zip(batch.replicas.tolist(), batch, strict=True):
                yield number, replica, tree
                number += 1
            report(number)


def _edge_data(tree: Tree) -> dict[str, list[int]]:
    """What each slot's edge carries besides its ends."""
    data = {"copy": tree.copies.tolist()} if tree.graph.is_multigraph else {}
    return data if tree.edge_labels is None else data | {"edge_label": tree.edge_labels.tolist()}


def _visible(unwanted: re.Pattern[str], label: Any) -> str:
    return unwanted.sub(lambda match: ascii(match[0])[1:-1], str(label))


def one_line(label: Any) -> str:
    return _visible(_LINE_BREAKS, label)


def csv_cell(label: Any, verbatim: bool = False) -> Any:
    """A label as a cell of CSV.

    Text that a spreadsheet would run as a formula gets an apostrophe.
    """
    if isinstance(label, str):
        return f"'{label}" if _FORMULA.match(label) and not verbatim else label
    return label if isinstance(label, int | float) else str(label)


def write_csv(trees: Trees, path: Path, *, verbatim: bool) -> None:
    """A lone vertex is a row with no target."""
    # Spreadsheets take a file for UTF-8 only if it says so.
    is_ascii = all(str(label).isascii() for label in getattr(trees.graph, "vertex_labels", ()))
    extras = [*_edge_data(trees[0])] if len(trees) else []
    with _text_file(path, "utf-8" if is_ascii else "utf-8-sig") as file:
        csv.writer(file).writerow(["tree", "replica", "source", "target", *extras])
        rows = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        for number, replica, tree in _numbered(trees):
            cells = [csv_cell(label, verbatim) for label in tree.nodes()]
            if len(tree) == 1:
                rows.writerow([number, replica, cells[0], *[""] * (1 + len(extras))])
            slots = zip(tree.parents.tolist(), cells, *_edge_data(tree).values(), strict=True)
            rows.writerows((number, replica, cells[up], *rest) for up, *rest in slots if up >= 0)


def write_graphml(trees: Trees, path: Path) -> None:
    """Write the trees as one GraphML graph, since most readers take only a file's first."""
    keys = [("label", "node", "string"), ("tree", "node", "long"), ("replica", "node", "long")]
    keys += [(name, "edge", "int") for name in (_edge_data(trees[0]) if len(trees) else ())]
    with _text_file(path) as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        for name, owner, kind in keys:
            file.write(f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n')
        file.write('<graph edgedefault="undirected">\n')
        for number, replica, tree in _numbered(trees):
            origin, data = _data("tree", number) + _data("replica", replica), _edge_data(tree)
            for slot, label in enumerate(tree.nodes()):
                text = escape(_visible(_NOT_IN_XML, label), {"\r": "&#13;"})
                file.write(f'<node id="t{number}n{slot}">{_data("label", text)}{origin}</node>\n')
            for slot, parent in enumerate(tree.parents[1:].tolist(), 1):
                own = "".join(_data(name, values[slot]) for name, values in data.items())
                file.write(
                    f'<edge source="t{number}n{parent}" target="t{number}n{slot}">{own}</edge>\n'
                )
        file.write("</graph>\n</graphml>\n")


def _data(key: str, value: Any) -> str:
    return f'<data key="{key}">{value}</data>'


def write_newick(trees: Trees, path: Path) -> None:
    """A tree a line. What an edge carries is a comment on its child."""
    with _text_file(path) as file:
        for _, _, tree in _numbered(trees):
            file.write("".join(_newick(tree)) + ";\n")


def _newick(tree: Tree) -> Iterator[str]:
    labels, data = tree.nodes(), _edge_data(tree)
    children: list[list[int]] = [[] for _ in labels]
    for slot, parent in enumerate(tree.parents[1:].tolist(), 1):
        children[parent].append(slot)
    waiting: list[int | str] = [0]  # slots to open, and text to write
    while waiting:
        if isinstance(slot_or_text := waiting.pop(), str):
            yield slot_or_text
            continue
        slot, name = slot_or_text, one_line(labels[slot_or_text])
        # A bare number would be read as a measure of support, and an underscore as a space.
        name = name if name.isascii() and name.isalpha() else "'" + name.replace("'", "''") + "'"
        if slot and data:
            name += "[&" + ",".join(f"{key}={values[slot]}" for key, values in data.items()) + "]"
        waiting.append(name)
        for place, child in enumerate(reversed(children[slot])):
            waiting += ["," if place else ")", child]
        if children[slot]:
            yield "("
