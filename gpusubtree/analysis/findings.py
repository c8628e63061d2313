"""Results as text, JSON and CSV."""

import csv
import html
import io
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from gpusubtree.estimators.columns import data_frame, rows_among

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")

_ENTRIES_PRINTED = 6


class Findings(ABC):
    """The result of an analysis, which prints as a table, in a notebook too."""

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """All the findings, in plain Python types."""

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """The findings as one long table."""

    def to_dataframe(self) -> "pandas.DataFrame":
        """The `rows`, as a pandas DataFrame."""
        return data_frame(self.rows())

    def to_json(self) -> str:
        return json.dumps(finite(self.to_dict()), indent=2) + "\n"

    def to_csv(self) -> str:
        rows, text = finite(self.rows()), io.StringIO()
        writer = csv.DictWriter(text, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue()

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def finite(value: Any) -> Any:
    """The value with None in place of infinity and NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [*map(finite, value)]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def aligned(rows: Iterable[Sequence[str]], least: int = 0) -> str:
    """The first column to the left, and the others to the right."""
    rows = [*rows]
    first, *widths = (max(least, *map(len, column)) for column in zip(*rows, strict=True))
    lines = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in rows)
    return "\n".join("  ".join(line).rstrip() for line in lines)


def abridged(by_name: dict[str, T]) -> dict[str, T]:
    """What is printed of some observables: only the first few entries of a long row."""
    hidden = {name for names in rows_among(by_name).values() for name in names[_ENTRIES_PRINTED:]}
    return {name: value for name, value in by_name.items() if name not in hidden}


def note_on_rows(by_name: dict[str, Any]) -> str:
    more = len(by_name) - len(abridged(by_name))
    return f"\n({more:,} more entries of rows; to_dataframe(), --csv and --json list them)" * (
        more > 0
    )
