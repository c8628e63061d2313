"""What the names of columns say about them."""

import itertools
import re

_VERTEX = r"node|vertex|id|name|label|junction"
_NOISE = rf"(?:[\W_]|{_VERTEX})*"
_FROM, _TO = "source|src|from|start|tail|origin", "target|tgt|dst|destination|dest|to|end|head"
_SOURCE, _TARGET = (re.compile(rf"{_NOISE}({x}){_NOISE}", re.IGNORECASE) for x in (_FROM, _TO))
_COUNTERPARTS = [(_FROM, _TO), ("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("f", "t")]
_COUNTERPARTS += [("parent", "child"), ("subject", "object"), ("sender", "receiver|recipient")]
_COORDINATE = re.compile(r"x|y|lat|lon|lng|long|latitude|longitude")
_MEASURE = re.compile(rf"{_COORDINATE.pattern}|z|time|date|year|at")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")

ROW_NUMBERS = re.compile(
    r"|unnamed: \d+|#|index|level_0"
    r"|(f|o|g|object|ogc_f|(edge|link|arc|row|line|segment)[\W_]?)id_?",
    re.IGNORECASE,
)
"""A column that names rows, and never vertices."""
ID = re.compile(r"id|no\.?|nr|idx|row|edge|link|key", re.IGNORECASE)
"""A word for a column that may number either rows or vertices."""


def named_columns(names: list[str]) -> tuple[int, int] | None:
    """The two columns with names, such as source and target, that leave no doubt."""
    sources, targets = (
        [i for i, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern in (_SOURCE, _TARGET)
    )
    return (sources[0], targets[0]) if sources and targets else None


def paired_columns(names: list[str]) -> tuple[int, int] | None:
    """The two columns whose names differ in one word, as u and v or gene_a and gene_b do, but not
    V1, V2 and V3.
    """
    words = [_words(name) for name in names[:32]]
    for (i, one), (j, other) in itertools.combinations(enumerate(words), 2):
        differing = [pair for pair in zip(one, other, strict=False) if pair[0] != pair[1]]
        if len(one) != len(other) or len(differing) != 1 or any(map(_MEASURE.fullmatch, one)):
            continue
        [(a, b)] = differing
        further = {"1": "03", "a": "c"}.get(a, "")
        in_series = one == ["1"] or any([x if w == a else w for w in one] in words for x in further)
        if not in_series and (_are_counterparts(a, b) or _are_counterparts(b, a)):
            return i, j
    return None


def names_a_vertex(name: str) -> bool:
    words = _words(name)
    return len(words) == 1 or any(re.fullmatch(_VERTEX, word) for word in words)


def names_a_coordinate(name: str) -> bool:
    return any(map(_COORDINATE.fullmatch, _words(name)))


def shape_of(label: str) -> str:
    """What labels that were made up together have in common."""
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label)


def _words(name: str) -> list[str]:
    apart = re.sub(r"(?i)^([ftab])node", r"\1 node", name)  # as GIS programs write FNODE
    return [word.lower() for word in _WORDS.findall(apart)]


def _are_counterparts(a: str, b: str) -> bool:
    return any(re.fullmatch(one, a) and re.fullmatch(other, b) for one, other in _COUNTERPARTS)
