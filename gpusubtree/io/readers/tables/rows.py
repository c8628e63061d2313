"""Splitting lines of text into rows of fields."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice, product
from typing import NamedTuple

from gpusubtree.errors import InputError
from gpusubtree.io.readers.parsed import LineError, weight_in

SPACE = " "
"""The delimiter that stands for any run of white space."""

_COMMENT_MARKS = ("#", "%", "//")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_DELIMITERS = "\t;,|"  # in order of preference: a comma may be a decimal point
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_TRAILING = re.compile(r" (\{|# ).*|(?<=[\t,;|])\{.*")
_TWO_NUMBERS = re.compile(r"\s*-?\d+\s+-?\d+(\s|$)|\s*-?\d+(,-?\d+)+\s+-?\d+(,-?\d+)+(\s|$)")
_GROUPED_DIGITS = re.compile(r"\d[\xa0\u202f]\d{3}\b")  # as a French spreadsheet writes thousands
NUMBER = re.compile(r"[-+]?(\d[\d.,]*|\.\d+)(e[-+]?\d+|d[-+]\d+)?|[-+]?inf|nan", re.IGNORECASE)
_RULE = re.compile(r"(?=.*(---|===))[-=+|:\s]+")  # under the header of a printed table
_ATTRIBUTES = re.compile(r"""(?<=[\s,;|])\{(['"].*)?\}(?=\s*$)""")
_SPACED_FIELD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


class Row(NamedTuple):
    line: int
    fields: list[str]
    attributes: str = ""
    """The dict that NetworkX writes after an edge."""

    def has_numbers(self, *columns: int) -> bool:
        return all(i < len(self.fields) and NUMBER.fullmatch(self.fields[i]) for i in columns)


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS) or (
        line.startswith(("-", "=", "+", "|")) and bool(_RULE.fullmatch(line))
    )


def attribute_in(row: Row, name: str) -> float:
    """The weight of that name, in the dict after an edge."""
    found = re.search(
        rf"""['"]{re.escape(name)}['"]: *(?:[\w.]+\()?['"]?([^,'")}}]*)""", row.attributes
    )
    if not found:
        raise LineError(row.line, f"the edge has no {name!r}. Mend it, or check --weights.")
    return weight_in(found[1], row.line)


def named_delimiter(name: str) -> str:
    delimiter = _DELIMITER_NAMES.get(name.lower(), name)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"{name!r} is no delimiter. Give one character, tab or space.")
    return delimiter


def detect_delimiter(lines: list[str], is_header: Callable[[list[str]], bool]) -> str:
    """The delimiter that splits a known header, or else that most lines hold equally often."""
    content = list(islice((x for x in lines if x.strip() and not is_comment(x)), 200))
    for line, delimiter in product(content[:10], _DELIMITERS):
        if is_header(line.split(delimiter)):
            return delimiter
    below_titles = content[min(10, len(content) // 2) :]
    sample = [_TRAILING.sub("", _QUOTED.sub("_", line)).strip() for line in below_titles]
    if all("\t" in line for line in sample) and any(map(_GROUPED_DIGITS.search, sample)):
        return "\t"
    if all(map(_TWO_NUMBERS.match, sample)):
        return SPACE

    def agreeing_lines(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in sample if delimiter in line)
        return max(counts.values()) if 2 * counts.total() >= len(sample) else 0

    best = max(_DELIMITERS, key=agreeing_lines)
    return best if agreeing_lines(best) else SPACE


def split_rows(numbered_lines: list[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """Split lines into trimmed, unquoted fields.

    Empty rows and trailing empty fields are dropped.
    """
    found = {
        line: x for line, text in numbered_lines if "{" in text and (x := _ATTRIBUTES.search(text))
    }
    lines = [(n, text[: found[n].start()] if n in found else text) for n, text in numbered_lines]
    split = _spaced(lines) if delimiter == SPACE else _delimited(lines, delimiter)
    for line, raw_fields in split:
        fields = [field.strip() for field in raw_fields]
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield Row(line, fields, found[line][0] if line in found else "")


def _spaced(numbered_lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    for line, text in numbered_lines:
        if not re.search(r'["{#]', text):
            yield line, text.split()
            continue
        fields: list[str] = []
        for quoted, bare in _SPACED_FIELD.findall(text):
            if len(fields) >= 2 and bare.startswith(("{", "#")):
                break
            if bare.startswith('"'):
                raise _unclosed_quote(line)
            fields.append(bare or quoted.replace('""', '"'))
        yield line, fields


def _delimited(
    numbered_lines: list[tuple[int, str]], delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    # The csv module refuses space after a closing quote, which people type.
    padded_quote = re.compile(rf"({_QUOTED.pattern})(?: +(?={re.escape(delimiter)}|$))?")
    texts = (padded_quote.sub(r"\1", text) + "\n" for _, text in numbered_lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True)
    while reader.line_num < len(numbered_lines):
        line = numbered_lines[reader.line_num][0]
        try:
            yield line, next(reader)
        except csv.Error:
            raise _unclosed_quote(line) from None


def _unclosed_quote(line: int) -> LineError:
    return LineError(line, 'a quote is not closed. Close it; inside a name, write a quote as "".')
