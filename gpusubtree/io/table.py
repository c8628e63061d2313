"""Splitting lines of text into rows of fields."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from gpusubtree.errors import InputError

SPACE = " "
"""Stands for any run of white space."""

_COMMENT_MARKS = ("#", "%", "//")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_QUOTED_OR_TRAILING = re.compile(r'"[^"]*"|\s[{#].*')
_TWO_NUMBERS = re.compile(r"\s*-?\d+\s+-?\d+(\s|$)|\s*-?\d+(,-?\d+)+\s+-?\d+(,-?\d+)+(\s|$)")
_SPACED_FIELD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


class Row(NamedTuple):
    line: int
    fields: list[str]


class LineError(InputError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def choose_delimiter(lines: list[str], given: str | None) -> str:
    if given is not None:
        delimiter = _DELIMITER_NAMES.get(given.lower(), given)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError(f"{given!r} is no delimiter. Give one character, tab or space.")
        return delimiter
    content = [line for line in lines[:1000] if line.strip() and not is_comment(line)]
    content = content or [line for line in lines if line.strip() and not is_comment(line)]
    sample = [_QUOTED_OR_TRAILING.sub("_", line) for line in content[len(content) // 2 :]]
    if not all(map(_TWO_NUMBERS.match, sample)):
        for delimiter in "\t;,|":
            if 2 * sum(delimiter in line.strip() for line in sample) >= len(sample):
                return delimiter
    return SPACE


def split_rows(numbered_lines: list[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """Fields come trimmed and unquoted. Empty rows and trailing empty fields are dropped."""
    split = _spaced(numbered_lines) if delimiter == SPACE else _delimited(numbered_lines, delimiter)
    for line, raw_fields in split:
        fields = [field.strip() for field in raw_fields]
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield Row(line, fields)


def _spaced(numbered_lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    for line, text in numbered_lines:
        if not re.search(r'["{#]', text):
            yield line, text.split()
            continue
        fields: list[str] = []
        for quoted, bare in _SPACED_FIELD.findall(text):
            if len(fields) >= 2 and bare.startswith(("{", "#")):  # NetworkX's data, or a comment
                break
            if bare.startswith('"'):
                raise _unclosed_quote(line)
            fields.append(bare or quoted.replace('""', '"'))
        yield line, fields


def _delimited(
    numbered_lines: list[tuple[int, str]], delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    # The csv module refuses space after a closing quote, which people type.
    padded_quote = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
    texts = (padded_quote.sub('"', text) + "\n" for _, text in numbered_lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True)
    while reader.line_num < len(numbered_lines):
        line = numbered_lines[reader.line_num][0]
        try:
            yield line, next(reader)
        except csv.Error:
            raise _unclosed_quote(line) from None


def _unclosed_quote(line: int) -> LineError:
    return LineError(line, 'a quote is not closed. Close it; inside a name, write a quote as "".')
