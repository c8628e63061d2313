"""GraphML, GML and NetworkX's JSON, through NetworkX, mended where published files trip it."""

import contextlib
import json
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np

from gpusubtree.errors import InputError, real_number
from gpusubtree.io.readers.labels import distinct_labels
from gpusubtree.io.readers.parsed import Options, Parsed
from gpusubtree.io.readers.places import places_from
from gpusubtree.io.readers.table import LineError

MOST_NESTING = 100

_STRINGS_AND_BRACKETS = re.compile(r'"(?:[^"\\]|\\.)*"|[][{}]')


def read_graphml(text: str, options: Options) -> Parsed:
    if (entity := text.find("<!ENTITY")) >= 0:
        raise LineError(text.count("\n", 0, entity) + 1, "XML entities are not read. Expand them.")
    is_directed = re.search(r"""(edgedefault=.directed|\sdirected=.true)""", text) is not None
    # NetworkX refuses mixed directions and mistyped values, and merges edges that share an id.
    text = re.sub(
        r"<key\b[^>]*>", _without(r"attr\.type|yfiles\.type", ' attr.type="string"'), text
    )
    text = re.sub(r"<edge\b[^>]*>", _without("id|directed"), text)
    text = re.sub(
        r"""<graphml(?![^>]*\sxmlns=)""", f'<graphml xmlns="{nx.GraphMLReader.NS_GRAPHML}"', text
    )
    text = re.sub(r"""(attr\.name=["'])key\b""", r"\1key_", text)
    with _explained():
        graph = nx.parse_graphml(
            re.sub(r"\A\s*(<\?xml.*?\?>)?", _line_ends, text), force_multigraph=True
        )
    default = graph.graph.get("edge_default", {}).get(options.attribute)
    labels = distinct_labels([*graph]) or [*graph]
    return _parsed(graph, labels, options, default)._replace(directed=is_directed)


def _without(attributes: str, added: str = "") -> Any:
    unwanted = re.compile(rf"""\s(?:{attributes})\s*=\s*("[^"]*"|'[^']*')""")
    return lambda tag: re.sub(r"^<\w+", rf"\g<0>{added}", unwanted.sub(_line_ends, tag[0]))


def _line_ends(match: re.Match[str]) -> str:
    """What to leave of a match, so that lines keep their numbers."""
    return "\n" * match[0].count("\n")


def read_gml(text: str, options: Options) -> Parsed:
    """Labels are the nodes' own if all have distinct ones, and otherwise their ids."""
    _refuse_deep_nesting(text.replace("\\", ""))
    if not (opening := re.search(r"\bgraph\s*\[", text)):
        raise InputError("it has no 'graph ['. Mend it, or check --format.")
    body = re.sub(r"^\s*multigraph\s+\d", _line_ends, text[opening.end() :], flags=re.MULTILINE)
    # Every graph is read as a multigraph, since repeated arcs are common. Text must be ASCII.
    mended = "\n" * text.count("\n", 0, opening.end()) + "graph [ multigraph 1 " + body
    with _explained():
        graph = nx.parse_gml(mended.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    names = [name for _, name in graph.nodes(data="label")]
    labels = None if None in names else distinct_labels([*map(str, names)])
    if options.weights is True and not any("weight" in data for *_, data in graph.edges.data()):
        options = options._replace(weights="value")
    return _parsed(graph, labels or [*graph], options)


def read_json(text: str, options: Options) -> Parsed:
    _refuse_deep_nesting(text)
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise LineError(error.lineno, f"not valid JSON ({error.msg}). Mend the line.") from None
    except ValueError as error:  # a number of thousands of digits
        raise InputError(f"{error}. Mend the file.") from None
    kinds = ("adjacency", "edges", "links") if isinstance(data, dict) and "nodes" in data else ()
    if not (kind := next((kind for kind in kinds if kind in data), None)):
        raise InputError(
            "JSON needs 'nodes', and 'edges', 'links' or 'adjacency'. Save it with NetworkX's "
            "node_link_data."
        )
    data["graph"] = {}
    with _explained():
        if kind == "adjacency":
            graph = nx.adjacency_graph(data, multigraph=False)
        else:
            _name_nodes(data["nodes"], data[kind])
            graph = nx.node_link_graph(data | {"multigraph": True}, edges=kind)
    return _parsed(graph, [*graph], options)


def _name_nodes(nodes: list[Any], links: list[Any]) -> None:
    """In older files, and D3's, a link's ends are places in the list of nodes."""
    for place, node in enumerate(nodes):
        node.setdefault("id", node.get("name", place))
    ids = [repr(node["id"]) for node in nodes]
    if len({*ids}) < len(ids):
        raise InputError("two nodes have one id or name. Give each its own id.")
    ends = [(link, end) for link in links for end in ("source", "target")]
    if {repr(link[end]) for link, end in ends} <= {*ids}:
        return
    if not all(type(link[end]) is int and 0 <= link[end] < len(nodes) for link, end in ends):
        raise InputError("a link has an end that is not among the nodes. Add that node.")
    for link, end in ends:
        link[end] = nodes[link[end]]["id"]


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
        with warnings.catch_warnings(action="ignore"):  # about ports, and attributes we do not use
            yield
    except InputError:
        raise
    except RecursionError:
        raise InputError("its graphs nest too deeply. Flatten it.") from None
    except ParseError as error:
        raise LineError(error.position[0], "not well-formed XML. Mend the line.") from None
    except (nx.NetworkXError, AttributeError, LookupError, TypeError, ValueError) as error:
        if place := re.search(r" at \((\d+), \d+\)", str(error)):
            raise LineError(int(place[1]), f"{str(error)[: place.start()]!r}. Mend it.") from None
        problem = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{problem!r}. Mend the file, or check --format.") from None


def _parsed(graph: Any, labels: Sequence[Any], options: Options, default: Any = None) -> Parsed:
    numbers = {node: number for number, node in enumerate(graph)}
    edges = [
        (numbers[a], numbers[b], w)
        for a, b, w in graph.edges(data=options.attribute, default=default)
    ]
    weights = None
    if options.weights:
        weights = np.array([_weight(w, labels[a], labels[b], options) for a, b, w in edges])
    ends, places = np.array([edge[:2] for edge in edges]), places_from(graph.nodes.values())
    return Parsed(labels, ends, weights, graph.is_directed(), places)


def _weight(value: Any, tail: Any, head: Any, options: Options) -> float:
    with contextlib.suppress(ValueError, TypeError, OverflowError):
        value = float(value)
    return real_number(f"the {options.attribute!r} of {(tail, head)!r}", value, above=0)
