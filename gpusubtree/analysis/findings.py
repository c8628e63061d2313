"""Results as text, JSON and CSV."""

import csv
import html
import io
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any


class Findings(ABC):
    """It prints as a table, in a notebook too."""

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Everything, in plain types."""

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """One long table, as `pandas.DataFrame` takes it."""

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
    """With None for infinity and NaN, which JSON lacks."""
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
