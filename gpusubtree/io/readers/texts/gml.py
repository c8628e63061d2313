"""GML. Only a graph's skeleton has to be sound: any key is taken, and any value is kept as text."""

import html
import re
from typing import Any, NamedTuple

import networkx as nx

from gpusubtree.errors import InputError
from gpusubtree.io.readers.labels import distinct_labels
from gpusubtree.io.readers.objects import from_networkx
from gpusubtree.io.readers.parsed import MOST_NESTING, LineError, Options, Parsed, one_graph

_TOKEN = re.compile(r'#.*|"(?P<quoted>[^"]*)"|(?P<mark>[]["])|(?P<bare>[^]["\s]+)')
_ENTITY = re.compile(r"&#?\w{1,30};")
_NO_ID = re.compile(r'[^\w"]+')
_WHOLE = re.compile(r"[-+]?[0-9]{1,30}")


class _Block(NamedTuple):
    start: int
    """The block's place in the text."""
    values: dict[str, list[Any]]
    """What each key was given: numbers, text or blocks."""

    def blocks(self, key: str) -> list["_Block"]:
        return [value for value in self.values.get(key, []) if isinstance(value, _Block)]

    def attributes(self) -> dict[str, Any]:
        def plain(value: Any) -> Any:
            return value.attributes() if isinstance(value, _Block) else value

        return {
            k: plain(x[0]) if len(x) == 1 else (*map(plain, x),) for k, x in self.values.items()
        }


def read_gml(text: str, options: Options) -> Parsed:
    """Read GML. Labels are the nodes' own if all have distinct ones, and otherwise their ids."""
    if not (opening := re.search(r"(?m)^[^#\n]*?\b(graph\s*\[)", text)):
        raise InputError("it has no 'graph ['. Mend it, or check --format.")
    graphs = _parsed(text, opening.start(1)).blocks("graph")
    top = one_graph([(x.values.get("name", [None])[0], x) for x in graphs], options)
    graph = nx.MultiDiGraph() if top.values.get("directed") == [1] else nx.MultiGraph()

    def vertex(block: _Block, key: str, is_new: bool) -> Any:
        given = block.values.get(key, [])
        if len(given) != 1 or isinstance(given[0], _Block):
            raise _error(text, block.start, f"it needs one {key}. Mend it.")
        if (given[0] in graph) == is_new:
            problem = "is used twice" if is_new else "is not among the nodes"
            raise _error(text, block.start, f"the {key} {given[0]!r} {problem}. Mend it.")
        return given[0]

    for node in top.blocks("node"):
        graph.add_nodes_from([(vertex(node, "id", True), node.attributes())])
    graph.add_edges_from(
        (vertex(edge, "source", False), vertex(edge, "target", False), edge.attributes())
        for edge in top.blocks("edge")
    )
    names = [name for _, name in graph.nodes(data="label")]
    labels = None if None in names else distinct_labels([*map(str, names)])
    if options.weights is True and not any("weight" in data for *_, data in graph.edges.data()):
        options = options._replace(weights="value")
    return from_networkx(graph, options, labels)._replace(keys=None)


def _parsed(text: str, start: int) -> _Block:
    stack, key = [_Block(start, {})], None
    for token in _TOKEN.finditer(text, start):
        kind, place = token.lastgroup, token.start()
        if kind is None:
            continue
        if key is None and kind == "bare" and not _WHOLE.fullmatch(token[0]):
            key = token[0]
        elif key is None and token[0] == "]" and len(stack) > 1:
            stack.pop()
        elif key is None or token[0] in ("]", '"') or (key == "id" and _NO_ID.fullmatch(token[0])):
            raise _error(text, place, f"{token[0][:40]!r} is out of place in GML. Mend the line.")
        else:
            value = _Block(place, {}) if kind == "mark" else _value(token)
            stack[-1].values.setdefault(key, []).append(value)
            stack, key = [*stack, value] if isinstance(value, _Block) else stack, None
            if len(stack) > MOST_NESTING + 1:
                problem = f"it nests past the limit of {MOST_NESTING} levels. Flatten it."
                raise _error(text, place, problem)
    if len(stack) > 1:
        raise _error(text, len(text.rstrip()), "it ends inside a '['. Fetch it again.")
    return stack[0]


def _value(token: re.Match[str]) -> int | str:
    if token.lastgroup == "quoted":
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token["quoted"])
    return int(token[0]) if _WHOLE.fullmatch(token[0]) else token[0]


def _error(text: str, place: int, problem: str) -> LineError:
    return LineError(text.count("\n", 0, place) + 1, problem)
