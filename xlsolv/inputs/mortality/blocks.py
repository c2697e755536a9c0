"""Where on a sheet the columns of ages are, and what stands above the columns beside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.files import Sheet
from xlsolv.inputs.files.sheets import GridSheet
from xlsolv.inputs.labels import Label
from xlsolv.inputs.mortality.headings import age_kind, divisor_in, measure_in, role_of
from xlsolv.inputs.spelling import as_text, is_number, key, keys, number_readings
from xlsolv.inputs.values import Context, require
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

_MOST_ROWS = 500_000
_MOST_HEADER_ROWS = 5
_TOTALS = keys("total totals sum somme summe")


def _bare_age(cell: Cell) -> Cell:
    """110 for the open age 110+."""
    return cell.strip().removesuffix("+") if isinstance(cell, str) else cell


@dataclass(frozen=True, eq=False)
class Block:
    """A column of ages, and the columns that belong to it."""

    sheet: Sheet
    header: int
    first_row: int
    age: int
    columns: Sequence[int]

    @property
    def place(self) -> str:
        return self.sheet.head.place(self.header)

    @property
    def _header_rows(self) -> Sequence[Sequence[Cell]]:
        return [row for row in self.sheet.head.rows[self.header : self.first_row] if any(map(key, row))]

    def heading(self, column: int) -> str:
        """The lowest of a column's header cells that is more than a unit."""
        first, *lower = (as_text(row[column]).strip() for row in self._header_rows)
        units = keys("years ans jahre")
        named = [text for text in lower if measure_in(text) or not (divisor_in(text) or key(text) in units)]
        return next(filter(None, reversed(named)), first)

    def titles(self, column: int) -> tuple[list[str], list[str]]:
        """The column's headers, and the titles above them, from the bottom up.

        A text above the lowest row also covers the empty cells to its right, as a merged cell does.
        """

        def over(row: Sequence[Cell], left: int) -> str:
            return next(filter(None, (as_text(cell).strip() for cell in row[left : column + 1][::-1])), "")

        *upper, lowest = self._header_rows
        left = self.age + 1 if column > self.age else 0
        own = [over(lowest, column), *(over(row, left) for row in reversed(upper))]
        above = [over(row, 0) for row in reversed(self.sheet.head.rows[: self.header])]
        return list(filter(None, own)), list(filter(None, above))

    @cached_property
    def rows(self) -> Ints:
        """Those with anything in the block, but for notes at its foot."""
        sheet, span = self.sheet, [self.age, *self.columns]
        rows = sheet.rows_from(self.first_row)
        if rows.size > _MOST_ROWS:
            raise InputError(f"{sheet.name} has {rows.size:,} rows, too many for a table by age.")
        has_no_age = np.isnan(sheet.column(self.age, rows).plain_numbers()).all(axis=0)
        kept, last = np.ones(rows.size, dtype=bool), rows.size - 1
        for index in reversed(np.flatnonzero(has_no_age).tolist()):
            row = sheet.row(int(rows[index]))
            cells = [row[column] for column in span if column < len(row) and not is_blank(row[column])]
            is_note = not any(is_number(_bare_age(cell)) for cell in cells) or key(cells[0]) in _TOTALS
            if is_note and (index == last or not cells):
                kept[index], last = False, last - (index == last)
                if cells:
                    warn(f"{sheet.head.place(int(rows[index]))}: left out as a note or a total.")
        filled = (index for row in self._header_rows for index, cell in enumerate(row) if not is_blank(cell))
        sheet.refuse_misshapen(rows[kept], max(filled) + 1)
        return rows[kept]

    def numbers(self, context: Context, rows: Ints, column: int, label: Label) -> Floats:
        """A column of ages or of keys."""
        parsed = context.block(list(map(_bare_age, self.sheet.column(column, rows).all())), label)
        heading = shown(self.heading(column))
        return require(parsed, lambda index: f"{self.sheet.head.place(int(rows[index]))}: {heading}")


def _first_row(rows: Sequence[Sequence[Cell]], header: int, age: int) -> int | None:
    """Of the values, if that is indeed the header. A row whose age is bad is still one of them."""
    below = range(header + 1, min(header + _MOST_HEADER_ROWS + 1, len(rows)))
    for index in below:
        cell = rows[index][age]
        if any(age_kind(other) is not None for other in rows[index]):
            return None
        numbers = [np.fmin(*number_readings(other)) for other in rows[index] if is_number(other)]
        are_keys = is_blank(cell) and len(numbers) > 1 and np.diff(numbers)[0] in (1, 5, 10)
        if numbers and not (are_keys and not any(map(is_number, rows[header]))):
            return index  # and not a row of years or durations under the header
    return None


def _blocks(sheet: Sheet) -> list[Block]:
    rows, width = sheet.head.rows, sheet.head.shape[1]
    for header, row in enumerate(rows):
        ages = [index for index, cell in enumerate(row) if age_kind(cell) is not None]
        if not ages or (first_row := _first_row(rows, header, ages[0])) is None:
            continue
        if ages[0] > 0 and any(map(is_number, rows[first_row][: ages[0]])) and len(ages) > 1:
            edges = zip([-1, *ages[:-1]], [*ages[:-1], width], strict=True)  # ages close each table
        else:
            edges = zip([-1, *ages[1:]], [*ages[1:], width], strict=True)
        return [
            Block(sheet, header, first_row, age, [c for c in range(left + 1, right) if c != age])
            for age, (left, right) in zip(ages, edges, strict=True)
        ]
    return []


def _turned(sheet: Sheet) -> Sheet | None:
    """A table whose ages run across, with its rows for columns."""
    for index, row in enumerate(sheet.head.rows):
        filled = [cell for cell in row if not is_blank(cell)]
        if len(filled) > 3 and all(map(is_number, filled[1:])):
            role = role_of(filled[0])
            corner = list(row).index(filled[0])
            has_ages_below = any(is_number(lower[corner]) for lower in sheet.head.rows[index:])
            if role not in ("birth_year", "calendar_year") and (
                age_kind(filled[0]) is None or has_ages_below
            ):
                return None
            turned = [list(column) for column in zip(*sheet.grid().rows[index:], strict=True)]
            turned[corner][0] = filled[0] if role is None else f"age/{role}"
            return GridSheet(
                Grid(turned[corner:], f"{sheet.name} (turned so that ages run down)"), sheet.title
            )
    return None


def blocks_on(sheet: Sheet) -> list[Block]:
    turned = _turned(sheet)
    return _blocks(sheet if turned is None else turned) or _blocks(sheet)
