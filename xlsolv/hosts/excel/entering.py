"""Entering our formulas again, so that Excel binds them to the add-in. On Windows only, as they are.

A file that Excel didn't save holds a bare name where Excel would store a link to the add-in, and such a
formula may give #NAME? when it is next calculated.
"""

from collections.abc import Iterator
from typing import Any

import xlwings as xw

from xlsolv.books.cells.our_formulas import our_calls
from xlsolv.core.notes import warn
from xlsolv.hosts.excel.live import LiveBook, slices
from xlsolv.hosts.excel.platforms import Windows
from xlsolv.hosts.excel.values import as_rows, rows_from_com
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.errors import NAME


def _callers(book: LiveBook, sheet: str, only_unbound: bool) -> Iterator[Area]:
    for _, part in slices(book.extent(sheet)):
        cells = book.cells(part).api
        if cells.HasFormula is False:  # it is None for a mixture
            continue
        values = rows_from_com(cells.Value2)
        if only_unbound and not any(NAME in row for row in values):
            continue
        for r, row in enumerate(as_rows(cells.Formula)):
            for c, text in enumerate(row):
                is_wanted = not only_unbound or values[r][c] == NAME
                if is_wanted and isinstance(text, str) and text.startswith("=") and our_calls(text):
                    yield part.part(r, c)


def _enter(cell: Any) -> bool:
    """As it stands, and as the same kind of formula."""
    if not cell.HasFormula:  # text that looks like one
        return False
    if cell.HasArray and not getattr(cell, "HasSpill", False):
        whole = cell.CurrentArray
        if (whole.Row, whole.Column) != (cell.Row, cell.Column):
            return False
        whole.FormulaArray = cell.FormulaArray
    elif hasattr(cell, "Formula2"):
        cell.Formula2 = cell.Formula2
    else:
        cell.Formula = cell.Formula
    return True


def enter_again(workbook: xw.Book, only_unbound: bool = False) -> int:
    """Each formula that calls ours, or each such that shows #NAME?. Gives their number."""
    book, entered, refused = LiveBook(workbook, Windows()), 0, []
    for sheet in workbook.sheets:
        try:
            areas = list(_callers(book, sheet.name, only_unbound))
        except Exception:  # a COM error
            warn(f'Excel hides the formulas of "{sheet.name}". Unprotect it, and click Repair links.')
            continue
        for area in areas:
            try:
                entered += _enter(book.cells(area).api)
            except Exception:  # a COM error
                refused.append(area)
    if refused:
        warn(
            f"Excel refused to enter {len(refused):,} of xlsolv's formulas again, the first in {refused[0]}. "
            "Unprotect that sheet and click Repair links, or edit the formula and press Enter."
        )
    return entered
