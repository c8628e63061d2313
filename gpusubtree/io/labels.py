"""Turning the text of a file's labels into labels."""

import logging
import re
import unicodedata
from decimal import Decimal
from typing import Any

log = logging.getLogger(__name__)

# 7, or 7.0 and 7.000e+00 as pandas and NumPy save it. Not 007, nor 7.000, which may be thousands.
_WHOLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.00?)?|-?[0-9](\.[0-9]{1,20})?[eE]\+[01][0-9]")


def labels_for(texts: set[str]) -> dict[str, Any]:
    """Ints if all the texts are whole numbers. Otherwise each stays exactly as it was written."""
    if all(map(_WHOLE_NUMBER.fullmatch, texts)):
        numbers = {text: Decimal(text) for text in texts}
        if all(number == int(number) for number in numbers.values()):
            return {text: int(number) for text, number in numbers.items()}
    _warn_of_look_alikes(texts)
    return {text: text for text in texts}


def _warn_of_look_alikes(texts: set[str]) -> None:
    by_look: dict[str, str] = {}
    for text in sorted(texts):
        twin = by_look.setdefault(" ".join(unicodedata.normalize("NFKC", text).split()), text)
        if twin != text:
            log.warning(
                "The labels %a and %a look alike, and are read as two vertices.", twin, text
            )
            return
