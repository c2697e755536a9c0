"""Where on a sheet the columns of ages are, and what stands above the columns beside them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import FEMALE, MALE
from xlsolv.core.notes import warn
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.files import Sheet
from xlsolv.inputs.files.sheets import CodedCells, GridSheet
from xlsolv.inputs.labels import Label
from xlsolv.inputs.mortality import titles
from xlsolv.inputs.mortality.ages import ABRIDGED, AGE_WORDS, age_in, count_up, is_age_group
from xlsolv.inputs.mortality.headings import age_kind, divisor_in, measure_in, role_of, sex_in, year_in
from xlsolv.inputs.spelling import as_text, is_number, key, keys, number_readings, saying, sex_named_in, words
from xlsolv.inputs.values import Context, require
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

_MOST_ROWS = 500_000
_MOST_HEADER_ROWS, _MOST_TITLE_ROWS = 5, 30
_TOTALS = keys("total totals sum somme summe")


@dataclass(frozen=True, eq=False)
class Block:
    """A column of ages, and the columns that belong to it."""

    sheet: Sheet
    header: int
    first_row: int
    age: int
    columns: Sequence[int]
    is_unheaded: bool = False
    """Its ages were found by their values, so the manual has no reading of its years."""
    is_turned: bool = False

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
        above = [over(row, 0) for row in reversed(self._title_rows)]
        return list(filter(None, own)), list(filter(None, above))

    @cached_property
    def _title_rows(self) -> list[Sequence[Cell]]:
        """In a text file, a title is cut wherever it has a separator, and is joined again here."""
        width = sum(not is_blank(cell) for cell in self.sheet.head.rows[self.header])
        rows = list(self.sheet.head.rows[: self.header])
        for index, row in enumerate(rows if self.sheet.separator else ()):
            texts = [as_text(cell).strip() for cell in row if not is_blank(cell)]
            is_unbroken = not any(map(is_blank, row[: len(texts)]))
            if is_unbroken and len(texts) != width and not {MALE, FEMALE} <= set(map(sex_named_in, texts)):
                rows[index] = [(", " if self.sheet.separator == "," else " ").join(texts)]
        return rows

    @cached_property
    def remarks(self) -> list[str]:
        """Titles that stand alone in their row, and so speak of every column."""
        filled = ([cell for cell in row if not is_blank(cell)] for row in self._title_rows)
        return [as_text(cells[0]) for cells in filled if len(cells) == 1]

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
            is_note = not any(is_number(age_in(cell)) for cell in cells) or key(cells[0]) in _TOTALS
            if is_note and (index == last or not cells):
                kept[index], last = False, last - (index == last)
                if cells:
                    warn(
                        f"{sheet.head.place(int(rows[index]))}: {shown(cells[0])} was left out as a note or "
                        "a total."
                    )
        filled = (index for row in self._header_rows for index, cell in enumerate(row) if not is_blank(cell))
        rows, width = rows[kept], max(filled) + 1
        odd = [(row, sheet.row(row)) for row in rows[sheet.misshapen(rows, width)].tolist()]
        wrong = [row for row, cells in odd if len(cells) < width or any(map(is_number, cells[width:]))]
        sheet.refuse_misshapen(np.array(wrong, dtype=np.int64), width)  # a letter after a value is a flag
        return rows

    def numbers(self, context: Context, rows: Ints, column: int, label: Label) -> Floats:
        """A column of ages or of keys."""
        contents, which = self.sheet.column(column, rows).distinct()
        for at, group in enumerate(contents if column == self.age else ()):
            if is_age_group(group) or age_kind(group) is not None:
                place = self.sheet.head.place(int(rows[np.argmax(which == at)]))
                if age_kind(group) is not None:
                    raise InputError(
                        f"{place}: another table starts here. Give one, or put them side by side."
                    )
                raise InputError(
                    f"{place}: {shown(group)} is a group of ages, as in an abridged table. {ABRIDGED}"
                )
        cells = CodedCells(list(map(age_in, contents)), which)
        parsed = context.settle_numbers(context.numbers(cells), label)
        heading = shown(self.heading(column) or label.name)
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


def _blocks_at(sheet: Sheet, header: int, first_row: int, ages: Sequence[int]) -> list[Block]:
    width = sheet.head.shape[1]
    if ages[0] > 0 and any(map(is_number, sheet.head.rows[first_row][: ages[0]])) and len(ages) > 1:
        before = [c for c in range(ages[0]) if role_of(sheet.head.rows[header][c]) is None]
    else:
        before = []
    if before:  # ages close each table
        edges = zip([-1, *ages[:-1]], [*ages[:-1], width], strict=True)
    else:
        edges = zip([-1, *ages[1:]], [*ages[1:], width], strict=True)
    return [
        Block(sheet, header, first_row, age, [c for c in range(left + 1, right) if c != age])
        for age, (left, right) in zip(ages, edges, strict=True)
    ]


def _headed(sheet: Sheet) -> list[Block]:
    rows = sheet.head.rows
    for header, row in enumerate(rows):
        ages = [index for index, cell in enumerate(row) if age_kind(cell) is not None]
        if ages and (first_row := _first_row(rows, header, ages[0])) is not None:
            return _blocks_at(sheet, header, first_row, ages)
    return []


def _is_year(cell: Cell) -> bool:
    return year_in(cell)[0] is not None


def _is_by_age(block: Block) -> bool:
    """Numbers that count up could also be maturities, durations or a program's row numbers."""
    rows = block.sheet.head.rows
    corner = " ".join(as_text(row[block.age]) for row in rows[block.header : block.first_row])
    headers = list(map(block.heading, block.columns))
    if AGE_WORDS.intersection(words(corner)):
        return True
    if sum(map(_is_year, headers)) > 1 and (not key(corner) or role_of(corner) is not None):
        return True
    said = [as_text(cell) for row in rows[: block.first_row] for cell in row if not is_blank(cell)]
    is_of_lives = saying(titles.DEATH, said) or any(map(measure_in, headers)) or sex_in(said) is not None
    return not is_number(rows[block.first_row + 1][block.age]) and bool(is_of_lives)


def _unheaded(sheet: Sheet) -> list[Block]:
    """Where no header says "age", the ages are the column that counts up."""
    rows = sheet.head.rows
    for first in range(1, min(len(rows) - 2, _MOST_TITLE_ROWS)):
        columns = zip(*rows[first : first + 3], strict=True)
        if ages := [index for index, cells in enumerate(columns) if key(cells[0]) and count_up(cells)]:
            near = range(max(first - _MOST_HEADER_ROWS, 0), first)
            heads = [r for r in near if any(key(cell) for at, cell in enumerate(rows[r]) if at != ages[0])]
            heads = [r for r in heads if r == heads[-1] or is_blank(rows[r][ages[0]])]
            blocks = _blocks_at(sheet, heads[0], first, ages) if heads else []
            return [replace(block, is_unheaded=True) for block in blocks if _is_by_age(block)]
    return []


def _corner(rows: Sequence[Sequence[Cell]], index: int) -> tuple[int, str] | None:
    """If that row holds ages: the column before them, and the header that it gets when they run down."""
    filled = [(column, cell) for column, cell in enumerate(rows[index]) if not is_blank(cell)]
    if len(filled) <= 3 or not all(is_number(age_in(cell)) for _, cell in filled[1:]):
        return None
    corner, name = (filled[0][0] - 1, None) if is_number(age_in(filled[0][1])) else filled[0]
    below = [row[corner] for row in rows[index + 1 :] if corner >= 0 and not is_blank(row[corner])]
    if (role := role_of(name)) in ("birth_year", "calendar_year"):
        return None if any(_is_year(cell) for _, cell in filled[1:]) else (corner, f"age/{role}")
    is_age = age_kind(name) is not None or bool(AGE_WORDS.intersection(words(name)))
    if is_age and not any(is_number(age_in(cell)) for cell in below):
        return corner, "age" if age_kind(name) is None else as_text(name)
    if not below or not count_up([cell for _, cell in filled[1:4]]):
        return None
    if _is_year(below[0]) and (name is None or role == "year" or is_age or key(filled[1][1]) != "1"):
        return corner, f"age/{as_text(name)}"
    labels = list(map(as_text, below))
    is_of_lives = any(map(measure_in, labels)) or sex_in(labels) is not None
    return (corner, "age") if name is None and is_of_lives and not any(map(is_number, below)) else None


def _turned(sheet: Sheet) -> list[Block]:
    """A table whose ages run across, with its rows for columns and its titles still above."""
    rows = sheet.head.rows if sheet.head.shape[1] > 3 else ()
    index = next((i for i, row in enumerate(rows) if sum(is_number(age_in(c)) for c in row[:9]) > 2), None)
    if index is None or (found := _corner(rows, index)) is None:
        return []
    corner, header = found
    turned = [list(column) for column in zip(*sheet.grid().rows[index:], strict=True)][corner:]
    turned[0][0] = header
    above = [" ".join(as_text(cell) for cell in row if not is_blank(cell)) for row in rows[:index]]
    spare: list[Cell] = [None] * (len(turned[0]) - 1)
    grid = Grid(
        [*([text, *spare] for text in above if text), *turned], f"{sheet.name} (turned so that ages run down)"
    )
    return [
        replace(block, is_unheaded=True, is_turned=True) for block in _headed(GridSheet(grid, sheet.title))
    ]


def blocks_on(sheet: Sheet) -> list[Block]:
    return _turned(sheet) or _headed(sheet) or _unheaded(sheet)
