"""Turning the text of a file's labels into labels."""

import logging
import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np

log = logging.getLogger(__name__)

# 7, or 7.0 and 7.000e+00 as pandas and NumPy save it. Not 007, nor 7.000, which may be thousands.
_WHOLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.00?)?|-?[0-9](\.[0-9]{1,20})?[eE]\+[01][0-9]")
_DIGITS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")
_PLAIN_FIELD = re.compile(r'\s*(?:"\s*([^"]*[^"\s])\s*"|([^"]*[^"\s]))\s*')


class NotPlainError(Exception):
    """A field needs the line-by-line reader."""


class Numbering(dict[str, int]):
    """Numbers labels in order of appearance. As a dict, it maps fields as they were written."""

    def __init__(self) -> None:
        self._texts: dict[str, int] = {}

    def __missing__(self, field: str) -> int:
        text = field
        if not field.isalnum():
            if not (plain := _PLAIN_FIELD.fullmatch(field)):
                raise NotPlainError
            text = plain[1] or plain[2]
        number = self[field] = self._texts.setdefault(text, len(self._texts))
        return number

    @property
    def size(self) -> int:
        return len(self._texts)

    def of_text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def of_columns(self, tails: list[str], heads: list[str]) -> np.ndarray:
        fields = tails * 2
        fields[::2], fields[1::2] = tails, heads
        return np.fromiter(map(self.__getitem__, fields), np.int32, len(fields)).reshape(-1, 2)

    def labels(self) -> tuple[list[Any], np.ndarray]:
        """The labels, and each number's place among them: 7 and 7.0 are one label."""
        read, places = labels_for([*self._texts]), dict[Any, int]()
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
    by_look: dict[str, str] = {}
    for text in texts:
        twin = by_look.setdefault(" ".join(unicodedata.normalize("NFKC", text).split()), text)
        if twin != text:
            log.warning(
                "The labels %a and %a look alike, and are read as two vertices.", twin, text
            )
            return
