"""Graphviz's DOT language, in one pass. pygraphviz would need Graphviz itself installed."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpusubtree.io.readers.labels import distinct_labels
from gpusubtree.io.readers.parsed import (
    MOST_NESTING,
    LineError,
    Options,
    Parsed,
    claimed,
    weight_in,
)
from gpusubtree.io.readers.places import places_from

_TOKEN = re.compile(
    r"""\s+ | //.* | ^\#.* | /\*(?s:.*?)(?:\*/|\Z)
    | "(?P<quoted>(?:[^"\\]|\\(?s:.))*+)"
    | (?P<mark>--|->|[][{}=;,:+])
    | (?P<name>[^\W\d]\w*|-?[\d.]+(?:e[-+]?\d+)?\w*|[^\0-\x7f]+)
    | <(?P<quoted_html>(?:[^<>]|<[^<>]*+>)*+)>
    | (?P<stray>.)""",
    re.VERBOSE | re.MULTILINE,
)
_KEYWORDS = "strict", "graph", "digraph", "subgraph", "node", "edge"

Attributes = dict[str, str]


class _Token(NamedTuple):
    kind: str
    """A mark or a keyword is its own kind; any other is "name", or "" at the end."""
    text: str
    line: int


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for found in _TOKEN.finditer(text):
        if found.lastgroup == "stray":
            raise LineError(line, f"{found[0]!r} is out of place in DOT. Mend the line.")
        if found.lastgroup == "mark" or found[0].lower() in _KEYWORDS:
            yield _Token(found[0].lower(), found[0], line)
        elif found.lastgroup:
            name = found[found.lastgroup].replace('\\"', '"').replace("\\\n", "")
            yield _Token("name", name, line)
        line += found[0].count("\n")
    while True:
        yield _Token("", "the end", line)


class _Parser:
    def __init__(self, text: str) -> None:
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[tuple[str, str, Attributes, int]] = []
        self._subgraphs: dict[str, dict[str, None]] = {}
        self._tokens = _tokens(text)
        self._next = next(self._tokens)
        self.is_strict = bool(self._accept("strict"))
        self.directed = bool(self._accept("digraph")) or not self._expect("graph")
        self._accept("name")
        self._block({}, 0)
        self._accept(";")
        self._expect("")

    def _accept(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._next = next(self._tokens)
        return token

    def _expect(self, kind: str) -> _Token:
        if token := self._accept(kind):
            return token
        wanted = {"name": "a name", "": "the end of the file"}.get(kind, repr(kind))
        raise LineError(self._next.line, f"DOT needs {wanted} before {self._next.text!r}. Mend it.")

    def _name(self) -> str:
        name = self._expect("name").text
        while self._accept("+"):
            name += self._expect("name").text
        return name

    def _attributes(self) -> Attributes:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                name = self._name()
                found[name] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return found

    def _block(self, defaults: Attributes, depth: int) -> list[str]:
        """The vertices named between a pair of braces. `defaults` are the edges' attributes."""
        if depth > MOST_NESTING:
            raise LineError(
                self._next.line, f"it nests past the limit of {MOST_NESTING} levels. Flatten it."
            )
        self._expect("{")
        members: dict[str, None] = {}
        while not self._accept("}"):
            if keyword := self._accept("graph", "node", "edge"):
                attributes = self._attributes()
                defaults = defaults | attributes if keyword.kind == "edge" else defaults
            elif not self._accept(";"):
                members.update(dict.fromkeys(self._statement(defaults, depth)))
        return [*members]

    def _statement(self, defaults: Attributes, depth: int) -> list[str]:
        line, is_subgraph = self._next.line, self._next.kind in ("subgraph", "{")
        groups = [self._group(defaults, depth)]
        while self._accept("--", "->"):
            groups.append(self._group(defaults, depth))
        attributes = self._attributes()
        for name in groups[0] if len(groups) == 1 and not is_subgraph else ():
            self.nodes[name] |= attributes
        attributes = defaults | attributes
        for tails, heads in itertools.pairwise(groups):
            if (count := len(tails) * len(heads)) > len(tails) + len(heads):
                claimed(line, len(self.edges) + count, "edges", times=4)
            self.edges += [(tail, head, attributes, line) for tail in tails for head in heads]
        return [name for group in groups for name in group]

    def _group(self, defaults: Attributes, depth: int) -> list[str]:
        if self._accept("subgraph") or self._next.kind == "{":
            name = self._accept("name")  # a subgraph that is opened again keeps its vertices
            members = self._subgraphs.setdefault(name.text, {}) if name else {}
            members.update(dict.fromkeys(self._block(defaults, depth + 1)))
            return [*members]
        names: list[str] = []
        while not names or self._accept(","):
            names.append(self._name())
            if self._accept("="):  # an attribute of the graph
                self._name()
                self._accept(",")
                return []
            while self._accept(":"):  # a port
                self._name()
            self.nodes.setdefault(names[-1], {})
        return names


def read_dot(text: str, options: Options) -> Parsed:
    """Read Graphviz's DOT.

    Labels are the attribute `name` if all nodes have one, as igraph writes them.
    """
    graph = _Parser(text)
    numbers, edges = {name: number for number, name in enumerate(graph.nodes)}, graph.edges
    if graph.is_strict:
        edges = [*{frozenset(edge[:2]): edge for edge in edges}.values()]
    names = [attributes.get("name", "") for attributes in graph.nodes.values()]
    labels = (all(names) and distinct_labels(names)) or distinct_labels([*numbers]) or [*numbers]
    ends = np.array([(numbers[a], numbers[b]) for a, b, *_ in edges], np.int64).reshape(-1, 2)
    weights = None
    if options.weights:
        weights = np.array([weight_in(x.get(options.attribute, ""), line) for *_, x, line in edges])
    return Parsed(labels, ends, weights, graph.directed, places_from(graph.nodes.values()))
