"""Taking a large table a block of lines at a time. Plain blocks skip the line-by-line reader."""

import re
from collections.abc import Iterator

import numpy as np

from gpusubtree.io.readers.table import SPACE

_BLOCK_CHARACTERS = 2**17
_COMMENT = re.compile(r"^[ \t]*(#|%|//)", re.MULTILINE)


def blocks_of(text: str, first_line: int = 1) -> Iterator[tuple[int, str]]:
    """Each with the number of its first line. It ends with a line, outside quotes if it can."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        if text.count('"', start, end) % 2 and (closing := text.find('"', end, end + 2**16)) >= 0:
            end = text.find("\n", closing) + 1 or len(text)
        block = text[start:end]
        yield first_line, block
        start, first_line = end, first_line + block.count("\n")


def plain_columns(block: str, delimiter: str, width: int) -> list[list[str]] | None:
    """Its columns, as they were written; None unless each line is a row of `width` fields."""
    if any(mark in block for mark in ("#", "%", "//")) and _COMMENT.search(block):
        return None
    block = block.rstrip("\n") + "\n"
    if delimiter != SPACE:
        fields = block.replace("\n", f"{delimiter}\0{delimiter}").split(delimiter)[:-1]
    elif '"' in block or "{" in block or "#" in block:
        return None
    else:
        fields = block.replace("\n", " \0 ").split()
    rows = block.count("\n")
    if len(fields) != rows * (width + 1) or fields[width :: width + 1].count("\0") != rows:
        return None
    return [fields[column :: width + 1] for column in range(width)]


def plain_numbers(fields: list[str]) -> np.ndarray | None:
    try:
        return np.array(fields, float)
    except ValueError:
        return None


def plain_weights(fields: list[str]) -> np.ndarray | None:
    weights = plain_numbers(fields)
    return weights if weights is not None and np.all((weights > 0) & (weights < np.inf)) else None
