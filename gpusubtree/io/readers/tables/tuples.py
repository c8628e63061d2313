"""Labels such as (0, 1), which NetworkX writes unquoted although they hold the separator."""

import ast
import re
from typing import Any

from gpusubtree.io.readers.parsed import Parsed
from gpusubtree.io.readers.places import places_from

_INSIDE = r"[^()\n]*+"
_TUPLE = rf"\((?=[-\d'(]|np\.){_INSIDE}(?:\({_INSIDE}(?:\({_INSIDE}\){_INSIDE})*+\){_INSIDE})*+\)"
_AS_LABEL = re.compile(
    rf'^(?![^\n]*[\t;|"])(?:{_TUPLE}( +|,)[^\s,]| *[^\s,#%]+ +{_TUPLE}(?: |$))', re.MULTILINE
)
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_HIDE = str.maketrans(" ,", "\ue000\ue001")  # as characters for private use
SHOW = str.maketrans("\ue000\ue001", " ,")


def has_tuples(opening: str) -> bool:
    return any("," in found[0][:-2] for found in _AS_LABEL.finditer(opening))


def with_tuples_joined(text: str) -> str:
    """The text with each tuple made into one field."""
    return re.sub(_TUPLE, lambda found: found[0].translate(_HIDE), text)


def with_tuples_read(parsed: Parsed) -> Parsed:
    texts = [x.translate(SHOW) if isinstance(x, str) else x for x in parsed.labels]
    labels = [*map(_tuple, texts)]
    if len({*labels}) < len(labels):  # such as (0, 1) and (0,1)
        return parsed._replace(labels=texts)
    points = ({"pos": x} if isinstance(x, tuple) and len(x) == 2 else {} for x in labels)
    return parsed._replace(labels=labels, places=places_from(points))


def _tuple(text: Any) -> Any:
    if not (isinstance(text, str) and text.startswith("(")):
        return text
    try:
        return tuple(map(int, text[1:-1].split(","))) if "," in text else text
    except ValueError:
        pass
    try:
        label = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))
        hash(label)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return text
    return label if isinstance(label, tuple) else text
