"""Excel workbooks, and other tables in memory, as the text of a CSV file."""

import csv
import io
import itertools
import logging
import warnings
from collections.abc import Iterable
from typing import Any

from gpusubtree.errors import InputError

log = logging.getLogger(__name__)

_MOST_ROWS = 2**20  # Excel's own limit
_MOST_BLANKS = 10**7  # a cell far to the right stands for all those before it


def csv_of(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def first_sheet(data: bytes) -> str:
    """The text of the first sheet that is not empty. Its lines have the numbers of its rows."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = ((sheet.title, csv_of(_rows(sheet))) for sheet in book.worksheets)
            title, text = next(((title, text) for title, text in texts if text.strip()), ("", ""))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets out whatever its parsers raise
        raise InputError(f"it is not a sound workbook ({error}). Save it as CSV.") from None
    if len(book.worksheets) > 1:
        log.warning("Only the sheet %r was read, of %d.", title, len(book.worksheets))
    return text


def _rows(sheet: Any) -> Iterable[list[Any]]:
    sheet.reset_dimensions()  # which writers often get wrong
    blanks = 0
    for line, cells in enumerate(itertools.islice(sheet.values, _MOST_ROWS), 1):
        blanks += cells.count(None)
        if blanks > max(_MOST_BLANKS, 100 * line):
            raise InputError("its cells are scattered far apart. Save the table as CSV.")
        yield [*cells] if any(cell is not None for cell in cells) else []
