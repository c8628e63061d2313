"""Graphs in JSON: NetworkX's forms, D3's, Cytoscape's and Graphology's; tables and neighbours."""

import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any

import networkx as nx

from gpusubtree.errors import InputError
from gpusubtree.io.readers.objects import from_networkx
from gpusubtree.io.readers.parsed import MOST_NESTING, LineError, Options, Parsed, weight_in
from gpusubtree.io.readers.spreadsheet import csv_of
from gpusubtree.io.readers.tables.lists import Star, from_stars
from gpusubtree.io.readers.tables.names import named_columns, paired_columns

_STRINGS_AND_BRACKETS = re.compile(r'"(?:[^"\\]|\\.)*"|[][{}]')


def read_json(text: str, options: Options) -> Parsed | str:
    """A table comes back as CSV, to be read as any other."""
    data = _loaded(text)
    with _explained():
        if isinstance(data, dict) and "elements" in data:  # Cytoscape's
            parts = data["elements"]
            data |= {x: [item["data"] for item in parts.get(x, [])] for x in ("nodes", "edges")}
        if _is_graphology(data):
            data["nodes"] = [x.get("attributes", {}) | {"id": x["key"]} for x in data["nodes"]]
            data["edges"] = [
                x.get("attributes", {}) | x | {"key": None} for x in data.get("edges", [])
            ]
            data["directed"] = data.get("options", {}).get("type") == "directed"
        kinds = [x for x in ("adjacency", "edges", "links") if isinstance(data, dict) and x in data]
        if kinds and "nodes" in data:
            return _from_nodes(data | {"graph": {}}, kinds[0], options)
        found = _from_plain(data[kinds[0]] if kinds else data, options)
    if found is None:
        raise InputError(
            "JSON needs 'nodes' and 'edges', or a table of edges, or each vertex's neighbours. "
            "Save it with NetworkX's node_link_data."
        )
    return found


def _is_graphology(data: Any) -> bool:
    nodes = data.get("nodes") if isinstance(data, dict) and "links" not in data else None
    is_keyed = (
        isinstance(x, dict) and x.keys() - {"attributes"} == {"key"} for x in nodes or [None]
    )
    return all(is_keyed)


def _loaded(text: str) -> Any:
    _refuse_deep_nesting(text)
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            one_a_line = re.sub(r"(?<=[]}])(?=\s*\n\s*[{\[])", ",", text)
            return json.loads(f"[{one_a_line}]")
    except json.JSONDecodeError as error:
        raise LineError(error.lineno, f"not valid JSON ({error.msg}). Mend the line.") from None
    except ValueError as error:  # a number of thousands of digits
        raise InputError(f"{error}. Mend the file.") from None


def _from_nodes(data: dict[str, Any], kind: str, options: Options) -> Parsed:
    if kind == "adjacency":
        return from_networkx(nx.adjacency_graph(data, multigraph=False), options)
    nodes = [node if isinstance(node, dict) else {"id": node} for node in data["nodes"]]
    links = [*map(_link, data[kind])]
    _name_nodes(nodes, links)
    data |= {"multigraph": True, "nodes": nodes, kind: links}
    return from_networkx(nx.node_link_graph(data, edges=kind), options)


def _link(given: Any) -> dict[str, Any]:
    if isinstance(given, list):
        return dict(zip(("source", "target", "weight"), given, strict=False))
    ends = named_columns([*given]) if "source" not in given else None
    values = [*given.values()]
    return given | {"source": values[ends[0]], "target": values[ends[1]]} if ends else dict(given)


def _name_nodes(nodes: list[Any], links: list[Any]) -> None:
    """Give links their nodes' names.

    In older files, and D3's, a link's ends are places in the list of nodes.
    """
    for place, node in enumerate(nodes):
        node.setdefault("id", node.get("name", place))
    ids = [repr(node["id"]) for node in nodes]
    if len({*ids}) < len(ids):
        raise InputError("two nodes have one id or name. Give each its own id.")
    ends = [(link, end) for link in links for end in ("source", "target")]
    if not (unknown := {repr(link[end]) for link, end in ends} - {*ids}):
        return
    if not all(type(link[end]) is int and 0 <= link[end] < len(nodes) for link, end in ends):
        raise InputError(f"a link's end, {min(unknown)}, is not among the nodes. Add that node.")
    for link, end in ends:
        link[end] = nodes[link[end]]["id"]


def _from_plain(data: Any, options: Options) -> Parsed | str | None:
    if isinstance(data, list):
        if all(isinstance(row, dict) for row in data):
            names = [*{name: None for row in data for name in row}]
            return csv_of([names, *([row.get(name) for name in names] for row in data)])
        return csv_of(data) if all(isinstance(row, list) for row in data) else None
    if not isinstance(data, dict):
        return None
    if {"columns", "data"} <= data.keys():  # pandas' orient="split"
        index = data.get("index", range(len(data["data"])))
        return csv_of(
            [
                ["", *data["columns"]],
                *([x, *row] for x, row in zip(index, data["data"], strict=True)),
            ]
        )
    if not data or not all(isinstance(value, list | dict) for value in data.values()):
        return None
    names, first = [*data], next(iter(data.values()))
    is_table = len(names) > 1 and all(_has_rows_of(first, column) for column in data.values())
    if is_table and isinstance(first, dict):  # pandas' default
        return csv_of([["", *names], *([row, *(data[x][row] for x in names)] for row in first)])
    are_neighbours = {str(x) for others in data.values() for x in others} <= {*names}
    if is_table and not are_neighbours:
        if not (named_columns(names) or paired_columns(names) or options.columns):
            raise InputError(
                f"{', '.join(names[:3])} may be columns or vertices. Name the ends with --columns, "
                "or give every vertex its list of neighbours."
            )
        return csv_of([names, *zip(*data.values(), strict=True)])
    return from_stars((_star(*item, options) for item in data.items()), options)


def _has_rows_of(first: Any, column: Any) -> bool:
    if isinstance(first, dict) and isinstance(column, dict):
        return first.keys() == column.keys() and not any(
            isinstance(x, dict) for x in column.values()
        )
    return isinstance(first, list) and isinstance(column, list) and len(first) == len(column) > 0


def _star(vertex: str, others: Any, options: Options) -> Star:
    """One vertex's edges, from NetworkX's dict of lists or dict of dicts."""
    if not all(isinstance(other, str | int) for other in others):
        raise InputError(f"the neighbours of {vertex!r} are not labels. Mend them.")
    if options.weights and isinstance(others, list):
        raise InputError("its lists of neighbours have no weights. Leave them unset.")
    given = others.values() if options.weights else ()
    weights = [
        weight_in(str(x[options.attribute] if isinstance(x, dict) else x), None) for x in given
    ]
    return vertex, [*map(str, others)], weights


def _refuse_deep_nesting(text: str) -> None:
    depth = 0
    for token in _STRINGS_AND_BRACKETS.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MOST_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            raise LineError(line, f"it nests past the limit of {MOST_NESTING} levels. Flatten it.")


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (nx.NetworkXError, AttributeError, LookupError, TypeError, ValueError) as error:
        problem = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{problem!r}. Mend the file, or check --format.") from None
