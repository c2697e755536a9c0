"""Where a block's values stand in a workbook: reading and writing them by name and title."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from xlsolv.books.declaring.names import find_area
from xlsolv.books.declaring.template import LINE_LENGTH, Figures, LiveFigures, Result, ResultTable, Sentences
from xlsolv.core.errors import InputError
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import Cell, Rows, is_blank

LINES_A_SENTENCE = 3


def body_size(block: Result) -> tuple[int, int]:
    """The rows and columns that a run can fill."""
    if isinstance(block, Sentences):
        return block.capacity * LINES_A_SENTENCE, 1
    if isinstance(block, Figures):
        return len(block.fields), len(block.columns)
    return block.capacity, len(block.fields)


def wrapped(text: str, length: int = LINE_LENGTH) -> list[str]:
    return textwrap.wrap(text, length, break_on_hyphens=False)


def as_cells(block: Result, rows: Sequence[Sequence[Cell]]) -> Rows:
    """A run's rows for a block, as they will stand in the sheet."""
    height, width = body_size(block)
    if isinstance(block, Sentences):
        lines = [line for (text,) in rows for line in wrapped(str(text), block.length)]
        if len(lines) > height:  # nothing is dropped: the last cell takes the rest
            lines[height - 1 :] = [" ".join(lines[height - 1 :])]
        return [[line] for line in lines]
    if len(rows) > height:
        raise InputError(
            f'"{block.title}" would have {len(rows):,} rows, and the workbook has room for {height:,}. '
            "Shorten the horizon or the list behind it, or use the formulas, which spill."
        )
    cells = [[cell.item() if isinstance(cell, np.generic) else cell for cell in row] for row in rows]
    if not all(math.isfinite(cell) for row in cells for cell in row if isinstance(cell, float)):
        raise InputError(
            f'A figure in "{block.title}" is too large or undefined. Check that rates, volatilities and '
            "growth are decimals, or shorten the term."
        )
    assert all(len(row) <= width for row in cells), block.name
    return [[*row, *[None] * (width - len(row))] for row in cells]


def _positions(titles: Sequence[str], found: Sequence[Cell], name: str, area: Area, first: int) -> list[int]:
    """Where each title is among those found: in order from `first`, unless the user has inserted some."""
    if len(found) == first + len(titles) and not set(titles) <= set(found):
        return list(range(first, len(found)))  # some were reworded
    positions: list[int] = []
    for title in titles:
        at = next((i for i, cell in enumerate(found) if cell == title and i not in positions), None)
        if at is None:
            raise InputError(
                f'"{title}" is missing from the range "{name}" ({area}). Undo its deletion, or copy your '
                "inputs into a new workbook."
            )
        positions.append(at)
    return positions


def figure_rows(book: Book, block: Figures | LiveFigures, area: Area) -> list[int]:
    labels = [row[0] for row in book.read(area.part(0, 0, area.height, 1))]
    return _positions([field.title for field in block.fields], labels, block.name, area, 1)


def titled_columns(book: Book, titles: Sequence[str], name: str, area: Area, first: int = 0) -> list[int]:
    return _positions(titles, book.read(area.part(0, 0, 1, area.width))[0], name, area, first)


def _runs(positions: Sequence[int]) -> Iterator[tuple[slice, int]]:
    """Each stretch of consecutive positions, as a slice of them and its first position."""
    for _, run in groupby(enumerate(positions), lambda pair: pair[1] - pair[0]):
        pairs = list(run)
        yield slice(pairs[0][0], pairs[-1][0] + 1), pairs[0][1]


@dataclass(frozen=True)
class Placed:
    """A block's cells in one workbook, as offsets into its named area."""

    block: Result
    area: Area
    rows: Sequence[int]
    columns: Sequence[int]

    def check_room(self, cells: Rows) -> None:
        if len(cells) > len(self.rows):
            raise InputError(
                f'The range "{self.block.name}" ({self.area}) has lost rows, and needs {len(cells)}. '
                "Insert rows inside it, or copy your inputs into a new workbook."
            )

    @property
    def _is_listing(self) -> bool:
        return isinstance(self.block, ResultTable) and self.block.listing

    def _rows_to_visit(self, book: Book, at_least: int = 0) -> Sequence[int]:
        """A listing's rows below the sheet's last cell are known to be empty."""
        if not self._is_listing:
            return self.rows
        return self.rows[: max(book.extent(self.area.sheet).height - self.area.top - 1, at_least)]

    def write(self, book: Book, cells: Rows) -> None:
        used = len(cells)
        visited = self._rows_to_visit(book, used)
        padded = cells + [[None] * len(self.columns)] * (len(visited) - used)
        for rows, top in _runs(visited):
            for columns, left in _runs(self.columns):
                part = [row[columns] for row in padded[rows]]
                book.write(self.area.part(top, left, len(part), len(part[0])), part)
        if not isinstance(self.block, Figures) and not self._is_listing:
            for span, hidden in ((self.rows[:used], False), (self.rows[used:], True)):
                if span:
                    book.hide_rows(self.area.part(span[0], 0, len(span), self.area.width), hidden)

    def read(self, book: Book) -> list[list[tuple[Area, Cell]]]:
        """Each row's cells with their places. The empty rows of a table or text are left out."""
        visited = self._rows_to_visit(book)
        values = book.read(self.area.part(0, 0, max(visited, default=0) + 1, self.area.width))
        if not isinstance(self.block, Figures):
            visited = [r for r in visited if not all(is_blank(values[r][c]) for c in self.columns)]
        return [[(self.area.part(r, c), values[r][c]) for c in self.columns] for r in visited]

    def values(self, book: Book) -> Rows:
        return [[cell for _, cell in row] for row in self.read(book)]


def place(book: Book, block: Result) -> Placed:
    area = find_area(book, block.name)
    if isinstance(block, Sentences):
        return Placed(block, area, range(area.height), [0])
    if isinstance(block, Figures):
        columns = titled_columns(book, block.columns, block.name, area, first=1)
        return Placed(block, area, figure_rows(book, block, area), columns)
    columns = titled_columns(book, [field.title for field in block.fields], block.name, area)
    return Placed(block, area, range(1, area.height), columns)
