"""Cell values as COM carries them."""

import datetime as dt
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from xlsolv.spreadsheet.cells import Cell, CellError, Rows

ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}
"""What VBA's `CVErr` takes."""

_ERROR_CODES = {number: code for code, number in ERROR_NUMBERS.items()}
_ERROR_BASE = 0x800A0000 - 2**32
_OMITTED = 0x80020004 - 2**32


def from_com(value: Any) -> Cell:
    """A cell's numbers are always floats. An error value is an integer: its number on top of a base."""
    if type(value) is int:
        if value == _OMITTED:
            return None
        if 0 <= value - _ERROR_BASE <= 0xFFFF:
            return CellError(_ERROR_CODES.get(value - _ERROR_BASE, "#VALUE!"))
        return float(value)
    if isinstance(value, dt.datetime):  # pywin32 labels the clock time that Excel shows as UTC
        day = dt.date(value.year, value.month, value.day)
        return day if value.time() == dt.time() else dt.datetime.combine(day, value.time())
    return value


def to_com_time(day: dt.date) -> dt.datetime:
    """Labelled as UTC, or pywin32 would shift it by the computer's time zone."""
    return dt.datetime.combine(day, day.time() if isinstance(day, dt.datetime) else dt.time(), dt.UTC)


def as_rows(values: Any) -> list[list[Any]]:
    """One cell comes bare, and one row may come flat."""
    if not isinstance(values, tuple | list):
        return [[values]]
    return [list(row) for row in values] if isinstance(values[0], tuple | list) else [list(values)]


def rows_from_com(values: Any) -> Rows:
    return [[cell if type(cell) is float else from_com(cell) for cell in row] for row in as_rows(values)]


def runs(states: Iterable[bool]) -> Iterator[tuple[int, int, bool]]:
    """The start, length and state of each stretch, since a call to Excel for each cell would be slow."""
    start = 0
    for state, run in groupby(states):
        length = len(list(run))
        yield start, length, state
        start += length
