"""Turning the text of a file's labels into labels."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from gpusubtree.io.readers.interning import Interner

log = logging.getLogger(__name__)

# 7, or 7.0 and 7.000e+00 as pandas and NumPy save it. Not 007, nor 7.000, which may be thousands.
_WHOLE_NUMBER = re.compile(
    r"-?(0|[1-9][0-9]{0,17})(\.00?|\.0{4,30})?|-?[0-9](\.[0-9]{1,20})?[eE]\+[01][0-9]"
)
_DIGITS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")


class Numbering:
    """A numbering of labels in order of appearance. It uses a dict until a file proves large."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._interner: Interner | None = None

    def of_texts(self, texts: list[str]) -> np.ndarray:
        if self._interner:
            return self._interner.of_texts(texts)
        numbers = self._numbers
        return np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.int32)

    def of_fields(self, data: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """The numbers of the fields that lie between pairs of places in the bytes of a table."""
        if not self._interner:
            from gpusubtree.io.readers.interning import Interner  # loads numba

            self._interner = Interner()
            self._interner.of_texts([*self._numbers])
        return self._interner.of_fields(data, spans)

    def labels(self, numbers: np.ndarray) -> tuple[list[Any], np.ndarray]:
        """The labels, and these numbers as places among them: 7 and 7.0 are one label."""
        texts = self._interner.texts() if self._interner else [*self._numbers]
        read, places = labels_for(texts), dict[Any, int]()
        if read is texts or len({*read}) == len(read):
            return read, numbers
        merged = np.array([places.setdefault(label, len(places)) for label in read], np.int32)
        return [*places], merged[numbers]


def labels_for(texts: list[str]) -> list[Any]:
    """The labels for some texts: ints if all are whole numbers, or else exactly as they were
    written.
    """
    lines = "\n".join([*texts, ""])
    if lines.count("\n") == len(texts) and _DIGITS.fullmatch(lines):
        return [*map(int, texts)]
    if all(map(_WHOLE_NUMBER.fullmatch, texts)):
        numbers = [*map(Decimal, texts)]
        if all(number == int(number) for number in numbers):
            return [*map(int, numbers)]
    _warn_of_look_alikes(texts)
    return texts


def distinct_labels(names: list[str]) -> list[Any] | None:
    """The names as labels, or None if they repeat, in which case a format's own numbers will do."""
    labels = labels_for(names)
    if len({*labels}) == len(labels):
        return labels
    log.warning("Some vertices share a name, so all go by the file's numbers or ids.")
    return None


def on_two_sides(labels: Sequence[Any], ends: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Where each column numbers vertices of its own: 7 is L7 in the first, and R7 in the second."""
    sided = ends.astype(np.int64) * 2 + [0, 1]
    vertices, first, numbers = np.unique(sided, return_index=True, return_inverse=True)
    order = np.argsort(first)
    names = [f"{'LR'[vertex & 1]}{labels[vertex >> 1]}" for vertex in vertices[order].tolist()]
    return names, np.argsort(order)[numbers].reshape(-1, 2)


def _warn_of_look_alikes(texts: list[str]) -> None:
    everything = "\n".join(texts)
    if everything.isascii() and "  " not in everything and "\t" not in everything:
        return
    by_look: dict[str, str] = {}
    for text in texts:
        twin = by_look.setdefault(" ".join(unicodedata.normalize("NFKC", text).split()), text)
        if twin != text:
            log.warning(
                "The labels %a and %a look alike, and are read as two vertices.", twin, text
            )
            return
