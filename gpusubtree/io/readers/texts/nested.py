"""GraphML, GEXF and GML, through NetworkX, mended where published files trip it."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from gpusubtree.errors import InputError
from gpusubtree.io.readers.labels import distinct_labels
from gpusubtree.io.readers.objects import from_networkx
from gpusubtree.io.readers.parsed import MOST_NESTING, LineError, Options, Parsed

_STRINGS_AND_BRACKETS = re.compile(r'"(?:[^"\\]|\\.)*"|[][{}]')


def read_graphml(text: str, options: Options) -> Parsed:
    text = _plain_xml(text)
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
    with explained():
        graph = nx.parse_graphml(text, force_multigraph=True)
    default = graph.graph.get("edge_default", {}).get(options.attribute)
    labels = distinct_labels([*graph]) or [*graph]
    return from_networkx(graph, options, labels, default)._replace(directed=is_directed, keys=None)


def read_gexf(text: str, options: Options) -> Parsed:
    """Read GEXF. Labels are the nodes' own if all have distinct ones, and otherwise their ids."""
    text = _plain_xml(text)
    is_directed = re.search(r"""(edge|\s)type=.directed""", text) is not None
    # NetworkX knows few versions, refuses mixed directions and mistyped values, and needs ids.
    known = 'xmlns="{0}" xmlns:viz="{0}/viz"'.format("http://www.gexf.net/1.2draft")
    text = re.sub(r"<gexf\b[^>]*>", _without("xmlns|xmlns:viz", f" {known}"), text)
    text = re.sub(r"<attribute\b[^>]*>", _without("type", ' type="string"'), text)
    text = re.sub(r"<edge\b[^>]*>", _without("id|type|start|end"), text)
    text = re.sub(r"<(graph|node)\b[^>]*>", _without("start|end"), text)
    with explained():
        graph = nx.read_gexf(io.BytesIO(text.encode(errors="replace")))
    for _, attributes in graph.nodes.data():
        attributes.update(
            attributes.get("viz", {}).get("position", {})
            if isinstance(attributes.get("viz"), dict)
            else {}
        )
    names = [name for _, name in graph.nodes(data="label")]
    labels = None if None in names else distinct_labels([*map(str, names)])
    labels = labels or distinct_labels([*map(str, graph)])
    return from_networkx(graph, options, labels, 1)._replace(directed=is_directed, keys=None)


def _plain_xml(text: str) -> str:
    """XML without its declaration, whose encoding no longer holds.

    Entities, which could expand for ever, are refused.
    """
    if (entity := text.find("<!ENTITY")) >= 0:
        raise LineError(text.count("\n", 0, entity) + 1, "XML entities are not read. Expand them.")
    return re.sub(r"\A\s*(<\?xml.*?\?>)?", _line_ends, text)


def _without(attributes: str, added: str = "") -> Any:
    unwanted = re.compile(rf"""\s(?:{attributes})\s*=\s*("[^"]*"|'[^']*')""")
    return lambda tag: re.sub(r"^<\w+", rf"\g<0>{added}", unwanted.sub(_line_ends, tag[0]))


def _line_ends(match: re.Match[str]) -> str:
    """What to leave of a match, so that lines keep their numbers."""
    return "\n" * match[0].count("\n")


def read_gml(text: str, options: Options) -> Parsed:
    """Read GML. Labels are the nodes' own if all have distinct ones, and otherwise their ids."""
    refuse_deep_nesting(text.replace("\\", ""))
    if not (opening := re.search(r"\bgraph\s*\[", text)):
        raise InputError("it has no 'graph ['. Mend it, or check --format.")
    body = re.sub(r"^\s*multigraph\s+\d", _line_ends, text[opening.end() :], flags=re.MULTILINE)
    # Every graph is read as a multigraph, since repeated arcs are common. Text must be ASCII.
    mended = "\n" * text.count("\n", 0, opening.end()) + "graph [ multigraph 1 " + body
    with explained():
        graph = nx.parse_gml(mended.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    names = [name for _, name in graph.nodes(data="label")]
    labels = None if None in names else distinct_labels([*map(str, names)])
    if options.weights is True and not any("weight" in data for *_, data in graph.edges.data()):
        options = options._replace(weights="value")
    return from_networkx(graph, options, labels)._replace(keys=None)


def refuse_deep_nesting(text: str) -> None:
    depth = 0
    for token in _STRINGS_AND_BRACKETS.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MOST_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            raise LineError(line, f"it nests past the limit of {MOST_NESTING} levels. Flatten it.")


@contextlib.contextmanager
def explained() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about ports, and attributes we do not use
            yield
    except InputError:
        raise
    except RecursionError:
        raise InputError("its graphs nest too deeply. Flatten it.") from None
    except ParseError as error:
        raise LineError(error.position[0], "not well-formed XML. Mend the line.") from None
    except (
        nx.NetworkXError,
        AttributeError,
        LookupError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        if place := re.search(r" at \((\d+), \d+\)", str(error)):
            raise LineError(int(place[1]), f"{str(error)[: place.start()]!r}. Mend it.") from None
        problem = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{problem!r}. Mend the file, or check --format.") from None
