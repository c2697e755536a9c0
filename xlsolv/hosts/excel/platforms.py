"""What xlwings' own interface lacks or gets wrong, through the native one: COM, or AppleScript on a Mac.

xlwings reads `Value`, which rounds a cell formatted as currency to four decimals, and it turns error
values into blanks. It can't hide rows.
"""

import datetime as dt
from typing import Any, Protocol

from xlsolv.hosts.excel.values import ERROR_NUMBERS, as_rows, from_com, rows_from_com, runs
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import CellError, Rows

_DAYS_IN_ANY_WORKBOOK = 2_957_004
"""From 1904 to the end of the year 9999. A larger number in a cell with a date format overflows `Value`."""
_NAME_OF_GENERAL = 26


class Platform(Protocol):
    """`cells`, `sheet` and `book` are xlwings' `Range`, `Sheet` and `Book`."""

    has_formulas: bool
    waits_for_python: bool

    def read(self, cells: Any) -> Rows: ...

    def typed(self, cells: Any) -> list[list[Any]]:
        """With dates as dates, but not exact. It fails on a number too large for its format."""

    def write(self, cells: Any, rows: Rows) -> None: ...

    def format_as_general(self, cells: Any) -> None: ...

    def footer(self, sheet: Any) -> str:
        """Its centre."""

    def set_footer(self, sheet: Any, text: str) -> None: ...

    def hide(self, cells: Any, hidden: bool) -> None: ...

    def is_filtered(self, sheet: Any) -> bool: ...

    def from_1904(self, book: Any) -> bool: ...

    def activate(self, sheet_or_book: Any) -> None:
        """xlwings' own `activate` fails unless this Excel's window is above any other Excel's."""

    def location(self, book: Any) -> str:
        """A path, a web address, or the bare name of a workbook that was never saved."""


def _typed_in_parts(platform: Platform, cells: Any, exact: Rows) -> list[list[Any]]:
    """Around the numbers that can be no dates."""
    typed = [list(row) for row in exact]
    for column, values in enumerate(zip(*exact, strict=True)):
        fits = (not isinstance(value, float) or 0 <= value < _DAYS_IN_ANY_WORKBOOK for value in values)
        for start, height, may_be_dates in runs(fits):
            if may_be_dates:
                part = cells.sheet.range(
                    Area("", cells.row - 1 + start, cells.column - 1 + column, height).address()
                )
                for row, (cell,) in enumerate(platform.typed(part), start):
                    typed[row][column] = cell
    return typed


def _with_dates(platform: Platform, cells: Any, exact: Rows) -> Rows:
    try:
        typed = platform.typed(cells)
    except Exception:  # COM's and AppleScript's errors share no other class
        typed = _typed_in_parts(platform, cells, exact)
    for row, typed_row in zip(exact, typed, strict=True):
        for column, cell in enumerate(typed_row):
            if isinstance(cell, dt.datetime):
                row[column] = from_com(cell)
    return exact


class Windows:
    has_formulas = waits_for_python = True

    def read(self, cells: Any) -> Rows:
        return _with_dates(self, cells, rows_from_com(cells.api.Value2))

    def typed(self, cells: Any) -> list[list[Any]]:
        return as_rows(cells.api.Value)

    def write(self, cells: Any, rows: Rows) -> None:
        cells.raw_value = rows  # `value` writes None as "", which a cell formatted as text would keep

    def format_as_general(self, cells: Any) -> None:
        """By its name in Excel's language, which `NumberFormat` too may expect from another process."""
        settings = cells.api.Application.International  # with no index, all of them
        cells.api.NumberFormatLocal = settings[_NAME_OF_GENERAL - 1]

    def footer(self, sheet: Any) -> str:
        return str(sheet.api.PageSetup.CenterFooter)

    def set_footer(self, sheet: Any, text: str) -> None:
        sheet.api.PageSetup.CenterFooter = text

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
    has_formulas = waits_for_python = False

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
        return _with_dates(self, cells, rows)

    def typed(self, cells: Any) -> list[list[Any]]:
        return as_rows(cells.api.value.get())

    def write(self, cells: Any, rows: Rows) -> None:
        cells.value = rows

    def format_as_general(self, cells: Any) -> None:
        cells.number_format = "General"

    def footer(self, sheet: Any) -> str:
        return str(sheet.api.page_setup_object.center_footer.get())

    def set_footer(self, sheet: Any, text: str) -> None:
        sheet.api.page_setup_object.center_footer.set(text)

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
