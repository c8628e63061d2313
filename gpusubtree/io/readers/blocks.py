"""Taking a large file a block of lines at a time."""

from collections.abc import Iterator

import numpy as np

_BLOCK_CHARACTERS = 2**17


def blocks_of(text: str, first_line: int = 1) -> Iterator[tuple[int, str]]:
    """Yield blocks of text, each with its first line's number.

    A block ends with a line, outside quotes if it can.
    """
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        block = text[start:end]
        if _count('"', block) % 2 and (closing := text.find('"', end, end + 2**16)) >= 0:
            end = text.find("\n", closing) + 1 or len(text)
            block = text[start:end]
        yield first_line, block
        start, first_line = end, first_line + _count("\n", block)


def _count(mark: str, block: str) -> int:
    """Count a character, several times as fast as `str.count`."""
    data = np.frombuffer(block.encode(errors="surrogatepass"), np.uint8)
    return int(np.count_nonzero(data == ord(mark)))
