"""What xlwings' own interface lacks or gets wrong, through the native one: COM, or AppleScript on a Mac.

xlwings reads `Value`, which rounds a cell formatted as currency to four decimals, and it turns error
values into blanks. It can't hide rows.
"""

import datetime as dt
from typing import Any, Protocol

from xlsolv.hosts.excel.values import ERROR_NUMBERS, as_rows, from_com, rows_from_com
from xlsolv.spreadsheet.cells import CellError, Rows


class Platform(Protocol):
    """`cells`, `sheet` and `book` are xlwings' `Range`, `Sheet` and `Book`."""

    has_formulas: bool

    def read(self, cells: Any) -> Rows: ...

    def write(self, cells: Any, rows: Rows) -> None: ...

    def hide(self, cells: Any, hidden: bool) -> None: ...

    def is_filtered(self, sheet: Any) -> bool: ...

    def from_1904(self, book: Any) -> bool: ...

    def activate(self, sheet_or_book: Any) -> None:
        """xlwings' own `activate` fails unless this Excel's window is above any other Excel's."""

    def location(self, book: Any) -> str:
        """A path, a web address, or the bare name of a workbook that was never saved."""


def _with_dates(exact: Rows, typed: Any) -> Rows:
    for row, typed_row in zip(exact, as_rows(typed), strict=True):
        for column, cell in enumerate(typed_row):
            if isinstance(cell, dt.datetime):
                row[column] = from_com(cell)
    return exact


class Windows:
    has_formulas = True

    def read(self, cells: Any) -> Rows:
        return _with_dates(rows_from_com(cells.api.Value2), cells.api.Value)

    def write(self, cells: Any, rows: Rows) -> None:
        cells.raw_value = rows  # `value` writes None as "", which a cell formatted as text would keep

    def hide(self, cells: Any, hidden: bool) -> None:
        cells.api.EntireRow.Hidden = hidden

    def is_filtered(self, sheet: Any) -> bool:
        return bool(sheet.api.FilterMode)

    def from_1904(self, book: Any) -> bool:
        return bool(book.api.Date1904)

    def activate(self, sheet_or_book: Any) -> None:
        sheet_or_book.api.Activate()

    def location(self, book: Any) -> str:
        return str(book.api.FullName)


class Mac:
    has_formulas = False

    def read(self, cells: Any) -> Rows:
        """AppleScript gives "" for a blank, and for an error value only the keyword `missing value`."""
        rows = as_rows(cells.api.value2.get())
        texts = None
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, str | float | int | dt.datetime):
                    row[c] = None if cell == "" else from_com(cell)
                    continue
                texts = texts or as_rows(cells.api.string_value.get())
                text = texts[r][c]  # in the user's language
                row[c] = CellError(text if text in ERROR_NUMBERS else "#VALUE!") if text else None
        return _with_dates(rows, cells.api.value.get())

    def write(self, cells: Any, rows: Rows) -> None:
        cells.value = rows

    def hide(self, cells: Any, hidden: bool) -> None:
        cells.api.entire_row.hidden.set(hidden)

    def is_filtered(self, sheet: Any) -> bool:
        return sheet.api.filter_mode.get() is True

    def from_1904(self, book: Any) -> bool:
        return book.api.date_1904.get() is True

    def activate(self, sheet_or_book: Any) -> None:
        sheet_or_book.api.activate_object()

    def location(self, book: Any) -> str:
        return str(book.api.full_name.get())
