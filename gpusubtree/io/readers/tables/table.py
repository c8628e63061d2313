"""A text of rows and fields. Its first block settles how it is read."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gpusubtree.errors import InputError, whole_number
from gpusubtree.io.readers.blocks import blocks_of
from gpusubtree.io.readers.parsed import Options
from gpusubtree.io.readers.tables.columns import Hints
from gpusubtree.io.readers.tables.names import named_columns
from gpusubtree.io.readers.tables.rows import (
    SPACE,
    Row,
    detect_delimiter,
    is_comment,
    named_delimiter,
    split_rows,
)


class Table(NamedTuple):
    text: str
    first_line: int
    delimiter: str
    opening: list[Row]
    """The rows of the first block that has any."""
    opening_lines: dict[int, str]
    """The first block's lines by their numbers, with its comments."""
    rest: int
    """Where the next block starts."""
    marked_rows: tuple[str, ...] = ()
    """How the lines begin that are rows of a matrix, though their names look like comments."""

    @property
    def is_small(self) -> bool:
        """Whether the opening is all of it."""
        return self.rest == len(self.text)

    def is_row(self, line: str) -> bool:
        return not is_comment(line) or line.startswith(self.marked_rows)

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, block in blocks_of(self.text, self.first_line):
            yield from enumerate(block.removesuffix("\n").split("\n"), first)

    def rows(self) -> Iterator[Row]:
        for first, block in blocks_of(self.text, self.first_line):
            lines = enumerate(block.split("\n"), first)
            yield from split_rows([x for x in lines if self.is_row(x[1])], self.delimiter)

    def recurs(self, label: str) -> bool:
        """Whether it is a field after the opening."""
        if not label or self.text.find(label, self.rest) < 0:
            return False
        edge = rf'[\s"{re.escape(self.delimiter)}]'
        pattern = re.compile(rf"{edge}{re.escape(label)}({edge}|\Z)")
        return bool(pattern.search(self.text, self.rest - 1))

    def quotes(self, body: list[Row]) -> bool:
        """Whether its first rows all have quoted names, as R writes them."""
        return all('"' in self.opening_lines.get(row.line, "") for row in body[:100])

    def hints(self, body: list[Row], options: Options) -> Hints:
        line = body[0].line if body else 0
        comment = self.opening_lines.get(line - 1, "").strip()
        separator = None if self.delimiter == SPACE else self.delimiter
        return Hints(
            is_spaced=self.delimiter == SPACE,
            is_quoted=self.opening_lines.get(line, "").startswith('"'),
            is_weighted=bool(options.weights),
            comment=[x.strip() for x in comment.lstrip("#%").split(separator)]
            * is_comment(comment),
        )


def table_of(text: str, options: Options) -> Table:
    skipped = whole_number("skip_lines", options.skip_lines or 0, 0)
    text, rest = "".join(text.split("\n", skipped)[skipped:]) if skipped else text, 0
    for first, block in blocks_of(text, skipped + 1):
        lines, rest = dict(enumerate(block.split("\n"), first)), rest + len(block)
        if options.delimiter is None:
            delimiter = detect_delimiter([*lines.values()], lambda x: bool(named_columns(x)))
        else:
            delimiter = named_delimiter(options.delimiter)
        content = [line for line in lines.items() if not is_comment(line[1])]
        if opening := [*split_rows(content, delimiter)]:
            return _with_marked_rows(Table(text, skipped + 1, delimiter, opening, lines, rest))
    raise InputError("it holds no edges. Write one a line, as two labels.")


def _with_marked_rows(table: Table) -> Table:
    """The table with its rows such as '#tag', if a header with a blank corner names them."""
    corner, *names = table.opening[0].fields
    if corner or not (marked := [name + table.delimiter for name in names if is_comment(name)]):
        return table
    table = table._replace(marked_rows=tuple(marked))
    content = [line for line in table.opening_lines.items() if table.is_row(line[1])]
    return table._replace(opening=[*split_rows(content, table.delimiter)])
