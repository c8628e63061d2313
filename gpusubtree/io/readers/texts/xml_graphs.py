"""GraphML and GEXF. Only a graph's skeleton has to be sound: any attribute is kept as text."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import networkx as nx

from gpusubtree.errors import InputError
from gpusubtree.io.readers.labels import distinct_labels
from gpusubtree.io.readers.objects import from_networkx
from gpusubtree.io.readers.parsed import MOST_NESTING, LineError, Options, Parsed, one_graph

Attributes = dict[str, Any]


def read_graphml(text: str, options: Options) -> Parsed:
    """Read GraphML. A group is a vertex, and so is each node within it."""
    root = _parsed(text)
    top = one_graph([(x.get("id"), x) for x in root.findall("graph")], options)
    if top.find(".//hyperedge") is not None:
        raise InputError(
            "it has hyperedges, which join more than two nodes. Replace them by edges."
        )
    names = {x.get("id"): x.get("attr.name", x.get("id")) for x in root.findall("key")}

    def defaults(kind: str) -> Attributes:
        keys = (x for x in root.findall("key[default]") if x.get("for", "all") in (kind, "all"))
        return {str(names[key.get("id")]): key.findtext("default") for key in keys}

    def attributes(item: Element) -> Attributes:
        found = {str(names.get(x.get("key"), x.get("key"))): x.text for x in item.findall("data")}
        box = item.find("data//Geometry")  # as yEd places a node
        return found if box is None else {"x": box.get("x"), "y": box.get("y")} | found

    graph = nx.MultiDiGraph() if top.get("edgedefault") == "directed" else nx.MultiGraph()
    nodes = _within("graph/node", top.findall("node"), parents_first=True)
    graph.add_nodes_from((_needed(node, "id"), attributes(node)) for node in nodes)
    usual, edges = defaults("edge"), [x for part in top.iter("graph") for x in part.findall("edge")]
    _add_edges(graph, [(edge, usual | attributes(edge)) for edge in edges])
    is_directed = any(x.get("edgedefault") == "directed" for x in top.iter("graph"))
    is_directed |= any(edge.get("directed") == "true" for edge in edges)
    labels = distinct_labels([*graph]) or [*graph]
    return from_networkx(graph, options, labels)._replace(directed=is_directed, keys=None)


def read_gexf(text: str, options: Options) -> Parsed:
    """Read GEXF. Labels are the nodes' own if all have distinct ones, and otherwise their ids."""
    top = one_graph([(None, x) for x in _parsed(text).findall("graph")], options)

    def attributes(items: list[Element], kind: str) -> Iterator[tuple[Element, Attributes]]:
        declared = top.findall(f"attributes[@class='{kind}']/attribute")
        names = {x.get("id"): x.get("title", x.get("id")) for x in declared}
        usual = {
            names[x.get("id")]: x.findtext("default") for x in declared if x.findtext("default")
        }
        for item in items:
            found: dict[Any, Any] = ({"weight": "1"} if kind == "edge" else {}) | usual
            for value in item.findall("attvalues/attvalue"):
                key = value.get("for", value.get("id"))
                is_timed = not {"start", "end", "timestamp"}.isdisjoint(value.keys())
                found[names.get(key, key)] = "a series" if is_timed else value.get("value")
            for place in item.findall("position"):
                found |= place.attrib
            yield item, found | {x: item.get(x) for x in ("label", "weight") if x in item.attrib}

    graph = nx.MultiDiGraph() if top.get("defaultedgetype") == "directed" else nx.MultiGraph()
    nodes = _within("nodes/node", top.findall("nodes/node"), parents_first=False)
    graph.add_nodes_from((_needed(node, "id"), own) for node, own in attributes(nodes, "node"))
    _add_edges(graph, [*attributes(edges := top.findall(".//edges/edge"), "edge")])
    is_directed = graph.is_directed() or any(edge.get("type") == "directed" for edge in edges)
    names = [name for _, name in graph.nodes(data="label")]
    labels = None if None in names else distinct_labels(names)
    labels = labels or distinct_labels([*graph])
    return from_networkx(graph, options, labels)._replace(directed=is_directed, keys=None)


def _parsed(text: str) -> Element:
    """A document with no namespaces. Entities, which could expand for ever, are refused."""
    if (entity := text.find("<!ENTITY")) >= 0:
        raise LineError(text.count("\n", 0, entity) + 1, "XML entities are not read. Expand them.")
    # The declaration's encoding no longer holds, and lines must keep their numbers.
    text = re.sub(r"\A\s*(<\?xml.*?\?>)?", lambda found: "\n" * found[0].count("\n"), text)
    # A prefix may be undeclared.
    text = re.sub(r"(</?)[\w.-]+:(?=\w)", r"\1", text)
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise LineError(error.position[0], "not well-formed XML. Mend the line.") from None
    except UnicodeError:
        raise InputError("it is not text. Check --encoding.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _within(path: str, nodes: list[Element], parents_first: bool, depth: int = 0) -> list[Element]:
    """Some nodes, with those that `path` finds inside them."""
    if nodes and depth > MOST_NESTING:
        raise InputError(f"its graphs nest past the limit of {MOST_NESTING} levels. Flatten it.")
    found = []
    for node in nodes:
        inner = _within(path, node.findall(path), parents_first, depth + 1)
        found += [node, *inner] if parents_first else [*inner, node]
    return found


def _needed(element: Element, name: str) -> str:
    if (value := element.get(name)) is None:
        raise InputError(f"one of its <{element.tag}> has no {name}. Mend the file.")
    return value


def _add_edges(graph: nx.MultiGraph, edges: list[tuple[Element, Attributes]]) -> None:
    graph.add_edges_from((_needed(x, "source"), _needed(x, "target"), own) for x, own in edges)
