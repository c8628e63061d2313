"""Turning the text of a file's labels into labels."""

import logging
import re
import unicodedata
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

log = logging.getLogger(__name__)

# 7, or 7.0 and 7.000e+00 as pandas and NumPy save it. Not 007, nor 7.000, which may be thousands.
_WHOLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.00?)?|-?[0-9](\.[0-9]{1,20})?[eE]\+[01][0-9]")
_DIGITS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")
_ODD_SPACE = re.compile(r"[^\S \t]")
_PLAIN_FIELD = re.compile(r'\s*(?:"\s*([^"]*[^"\s])\s*"|([^"]*[^"\s]))\s*')


class NotPlainError(Exception):
    """A field needs the line-by-line reader."""


class Numbering:
    """Numbers labels in order of appearance."""

    def __init__(self) -> None:
        self._texts: dict[str, int] = {}

    @cached_property
    def _interner(self) -> Any:
        from gpusubtree.io.readers.interning import Interner  # loads numba

        return Interner(self._of_field)

    def _of_field(self, field: str) -> int:
        if field.isalnum():
            return self.of_text(field)
        if _ODD_SPACE.search(field) or not (plain := _PLAIN_FIELD.fullmatch(field)):
            raise NotPlainError
        return self.of_text(plain[1] or plain[2])

    @property
    def size(self) -> int:
        return len(self._texts)

    def of_text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def of_fields(self, data: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """Of fields as they were written, between pairs of places in the bytes of a table."""
        return self._interner.numbers(data, spans)

    def labels(self) -> tuple[list[Any], np.ndarray]:
        """The labels, and each number's place among them: 7 and 7.0 are one label."""
        read, places = labels_for([*self._texts]), dict[Any, int]()
        if len({*read}) == len(read):
            return read, np.arange(len(read), dtype=np.int32)
        numbers = np.array([places.setdefault(label, len(places)) for label in read], np.int32)
        return [*places], numbers


def labels_for(texts: list[str]) -> list[Any]:
    """Ints if all the texts are whole numbers. Otherwise each stays exactly as it was written."""
    if not any("\n" in text for text in texts) and _DIGITS.fullmatch("\n".join([*texts, ""])):
        return [*map(int, texts)]
    if all(map(_WHOLE_NUMBER.fullmatch, texts)):
        numbers = [*map(Decimal, texts)]
        if all(number == int(number) for number in numbers):
            return [*map(int, numbers)]
    _warn_of_look_alikes(texts)
    return texts


def distinct_labels(names: list[str]) -> list[Any] | None:
    """For formats that also number their vertices, which will do if names repeat."""
    labels = labels_for(names)
    if len({*labels}) == len(labels):
        return labels
    log.warning("Some vertices share a name, so all go by the file's numbers or ids.")
    return None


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
