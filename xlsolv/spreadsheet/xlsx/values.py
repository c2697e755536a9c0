"""A cell's value, to and from the way that a sheet stores it."""

import datetime as dt
import math
from collections.abc import Sequence
from copy import deepcopy
from functools import cached_property

import numpy as np

from xlsolv.spreadsheet.calculation import errors
from xlsolv.spreadsheet.calculation.dates import from_serial, to_serial
from xlsolv.spreadsheet.calculation.tokens import MAX_TEXT
from xlsolv.spreadsheet.cells import Cell, CellError, shown
from xlsolv.spreadsheet.xlsx.markup import Element, escape, is_true, parse, string_of, unescape
from xlsolv.spreadsheet.xlsx.styles import Styles
from xlsolv.spreadsheet.xlsx.workbook import Workbook

Stored = tuple[int, str, str | None]
"""A cell's style, its type (`t`), and its value's text if it has one. Plain tuples: there are millions."""

_STORABLE = {errors.DIV0, errors.NA, errors.NAME, errors.NULL, errors.NUM, errors.REF, errors.VALUE}


class Values:
    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self.styles = Styles(workbook)

    @cached_property
    def _shared(self) -> tuple[list[str], dict[int, Element]]:
        package = self._workbook.package
        part = package.linked(self._workbook.part, "sharedStrings")
        if part is None:
            return [], {}
        with package.reading(part):
            items = parse(package.data(part)).findall("{*}si")
            formatted = {i: deepcopy(item) for i, item in enumerate(items) if item.find("{*}r") is not None}
            return list(map(string_of, items)), formatted

    @cached_property
    def _strings(self) -> list[str]:
        return self._shared[0]

    @property
    def formatted_strings(self) -> dict[int, Element]:
        """The shared strings whose parts have fonts of their own, by index."""
        return self._shared[1]

    def decode(self, stored: Stored) -> Cell:
        style, kind, text = stored
        if text is None:
            return None
        if kind == "n":
            number = float(text)
            if not math.isfinite(number):
                return errors.NUM
            return from_serial(number, self._workbook.from_1904) if style in self.styles.dates else number
        if kind == "s":
            if not 0 <= int(text) < len(self._strings):
                raise ValueError(f"there is no shared string {text}")
            return self._strings[int(text)]
        if kind in ("str", "inlineStr"):
            return unescape(text)
        if kind == "b":
            return is_true(text.strip())
        if kind == "e":
            return CellError(text)
        if kind == "d":
            return _iso_date(text)
        raise ValueError(f'a cell has the unknown type "{kind}"')

    def decode_all(self, style: int, kind: str, texts: Sequence[str | None]) -> Sequence[Cell]:
        """Of cells that are alike, at once where that is simple. One with no text is empty."""
        if kind == "n" and style not in self.styles.dates:
            numbers = [float(text) if text else None for text in texts]
            if math.isfinite(sum(filter(None, numbers))):
                return numbers
        if kind == "inlineStr" and "_x" not in "".join(filter(None, texts)):
            return [text or None for text in texts]
        return [self.decode((style, kind, text or None)) for text in texts]

    def encode(self, value: Cell, style: int, is_result: bool = False) -> Stored:
        """A constant's format changes only if it would turn a date into a number, or the reverse."""
        if type(value) is float and math.isfinite(value):
            if style in self.styles.dates and not is_result:
                style = self.styles.variant(style, None)
            return (
                style,
                "n",
                str(int(value))
                if 0 < value < 1e15 and value.is_integer()
                else repr(value).removesuffix(".0"),
            )
        if value is None:
            return (style, "n", "0") if is_result else (style, "n", None)
        if isinstance(value, str):
            if len(value) > MAX_TEXT:
                raise self._workbook.package.guard.error(
                    f"{shown(value)} is longer than the {MAX_TEXT:,} characters of a cell. Shorten it."
                )
            return style, "str" if is_result else "inlineStr", escape(value)
        if isinstance(value, bool | np.bool_):
            return style, "b", "1" if value else "0"
        if isinstance(value, CellError):
            unknown = errors.NA if value == errors.NOT_CALCULATED else errors.VALUE
            return style, "e", (value if value in _STORABLE else unknown).code
        if isinstance(value, dt.date):
            return self._encode_date(value, style, is_result)
        return self.encode(float(value) if math.isfinite(value) else errors.NUM, style, is_result)

    def _encode_date(self, date: dt.date, style: int, is_result: bool) -> Stored:
        serial = to_serial(date, self._workbook.from_1904)
        if serial < (0 if self._workbook.from_1904 else 1):  # no cell can hold it as a date
            return self.encode(date.isoformat(), style, is_result)
        if style not in self.styles.dates and not is_result:
            style = self.styles.variant(style, "yyyy-mm-dd" if serial.is_integer() else "yyyy-mm-dd hh:mm:ss")
        return style, "n", repr(serial).removesuffix(".0")


def _iso_date(text: str) -> dt.date | float:
    if text[2:3] == ":":
        time = dt.datetime.combine(dt.date.min, dt.time.fromisoformat(text).replace(tzinfo=None))
        return (time - dt.datetime.min) / dt.timedelta(days=1)
    moment = dt.datetime.fromisoformat(text).replace(tzinfo=None)
    return moment.date() if moment.time() == dt.time() else moment
