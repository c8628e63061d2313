"""nauty's graph6 and sparse6, through NetworkX."""

import logging
import re

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.parsed import Options, Parsed, claimed

log = logging.getLogger(__name__)

_LINE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])([?-~]*)")


def is_graph6(text: str) -> bool:
    """Whether a text is graph6, whose first character gives the order, and so fixes its length."""
    if text.startswith(":"):  # sparse6, which has a signature
        return False
    lines = text[: 2**16].split()[:10]
    lines = [text.split(None, 1)[0]] if len(lines) == 1 else lines[:-1] or lines
    return bool(lines) and " " not in text[: 2**16].strip() and all(map(_order, lines))


def _order(line: str) -> int | None:
    if not (found := _LINE.fullmatch(line)):
        return None
    digits = found[2][{1: 0, 4: 1, 8: 2}[len(found[2])] :]
    order = sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits)))
    return order if found[1] or len(found[3]) == (order * (order - 1) // 2 + 5) // 6 else None


def read_graph6(text: str, options: Options) -> Parsed:
    import networkx as nx

    line, *others = text.split() or [""]
    if not (order := _order(line)):
        raise InputError("it is not a whole graph in graph6 or sparse6. Check it, and --format.")
    if options.weights:
        raise InputError("graph6 and sparse6 have no weights. Leave them unset.")
    claimed(1, order, "vertices", times=4)
    if others:
        log.warning("Only the first of %d graphs was read.", len(others) + 1)
    body = line.rpartition("<<")[2].encode()
    graph = nx.from_sparse6_bytes(body) if body.startswith(b":") else nx.from_graph6_bytes(body)
    return Parsed(range(order), np.array([*graph.edges()], np.int64).reshape(-1, 2))
