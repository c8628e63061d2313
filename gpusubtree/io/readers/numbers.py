"""Every spelling of a number, through one parser for all formats.

A number such as 1,200 can be read in two ways. The file's other numbers settle which.
"""

import contextlib
import dataclasses
import re
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from gpusubtree.errors import InputError

T = TypeVar("T")

_PLAIN_SIGNS = str.maketrans("\u2212\uff0edD", "-.ee")  # the last two are Fortran's exponents
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'\u2019](?=\d{3}(\D|$))")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}}([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
"""Numbers with marks between their thousands, by their decimal mark."""
_FRACTION = re.compile(r"(\d{1,30})/(\d{1,30})")


@dataclasses.dataclass
class _Spelling:
    """What is known of the decimal mark of the file that is being read."""

    given: str | None = None
    shown: set[str] = dataclasses.field(default_factory=set)
    likely: str | None = None
    in_doubt: dict[str, str] = dataclasses.field(default_factory=dict)
    """A number that could be read in two ways, by the mark that it has."""


_spelling: ContextVar[_Spelling | None] = ContextVar("spelling", default=None)


def number_in(text: str) -> float | None:
    """The number that a text spells, or None."""
    spelling = _spelling.get() or _Spelling()
    text = text.strip()
    if text.isdecimal():
        return float(text)
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1]) / int(fraction[2]) if int(fraction[2]) else None
    plain = _SPACED.sub("", text.translate(_PLAIN_SIGNS))
    readings = {mark: x for mark in spelling.given or ".," if (x := _read(plain, mark)) is not None}
    if len(readings) == 1:
        spelling.shown |= {*readings}
    elif readings and (own := next((mark for mark in readings if mark in plain), None)):
        spelling.in_doubt.setdefault(own, text)
        return readings[own]
    return next(iter(readings.values()), None)


def _read(text: str, mark: str) -> float | None:
    other = ",."[mark == ","]
    if other in text and not _GROUPED[mark].fullmatch(text):
        return None
    with contextlib.suppress(ValueError):
        return float(text.replace(other, "").replace(mark, "."))
    return None


def takes_plain_floats() -> bool:
    """Whether `float` reads this file's numbers as `number_in` would, if it reads them."""
    spelling = _spelling.get()
    return spelling is None or spelling.given != ","


def start_afresh(likely_mark: str | None) -> None:
    """Forget the fields that were only tried as numbers, while the file's format was sought."""
    if spelling := _spelling.get():
        spelling.shown, spelling.in_doubt, spelling.likely = set(), {}, likely_mark


def with_one_decimal_mark(read: Callable[[], T], given: str | None, name: object) -> T:
    """Read a file, and again if its numbers show that some were read with the wrong mark."""
    if given not in (None, ".", ","):
        raise InputError(f"{given!r} is no decimal mark. Give . or , for it.")
    token = _spelling.set(spelling := _Spelling(given))
    try:
        found = read()
    finally:
        _spelling.reset(token)
    mark = min(spelling.shown) if len(spelling.shown) == 1 else None
    mark = mark or (None if spelling.shown else spelling.likely)
    if mark is None and "," in spelling.in_doubt:
        raise InputError(
            f"{name}: the comma of {spelling.in_doubt[',']!r} may mark thousands or decimals. Use "
            "--decimal . for the first, or --decimal , for the second."
        )
    is_wrong = (
        mark
        and spelling.in_doubt.keys() - {mark}
        and (spelling.shown or len(spelling.in_doubt) > 1)
    )
    return with_one_decimal_mark(read, mark, name) if is_wrong else found
