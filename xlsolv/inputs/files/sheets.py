"""Cells by the column, whether they come from a range or from a text file of a million rows."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.inputs.cells import Grid
from xlsolv.spreadsheet.cells import Cell, is_blank

HEAD_ROWS = 100
"""A header is looked for among this many rows."""


class Cells(ABC):
    """Some of a column's cells."""

    size: int

    @abstractmethod
    def at(self, index: int) -> Cell: ...

    @abstractmethod
    def take(self, indices: Ints) -> "Cells": ...

    @abstractmethod
    def all(self) -> list[Cell]: ...

    @abstractmethod
    def distinct(self) -> tuple[list[Cell], Ints]:
        """The different contents, and which of them each cell has."""

    @abstractmethod
    def plain_numbers(self) -> Floats:
        """A row for each of `number_readings`, or one for both. NaN for any cell that would take thought."""

    @property
    def are_numbers(self) -> bool:
        """Whether a spreadsheet holds every one as a number."""
        return False


def coded(items: Sequence[Any]) -> tuple[list[Any], Ints]:
    codes = {item: code for code, item in enumerate(dict.fromkeys(items))}
    return list(codes), np.fromiter(map(codes.__getitem__, items), np.int64, len(items))


class ListedCells(Cells):
    def __init__(self, cells: list[Cell]) -> None:
        self._cells, self.size = cells, len(cells)

    def at(self, index: int) -> Cell:
        return self._cells[index]

    def take(self, indices: Ints) -> Cells:
        return ListedCells([self._cells[index] for index in indices.tolist()])

    def all(self) -> list[Cell]:
        return self._cells

    @cached_property
    def _kinds(self) -> set[type]:
        return set(map(type, self._cells))

    def distinct(self) -> tuple[list[Cell], Ints]:
        if self._kinds <= {str, float, int, type(None)}:
            return coded(self._cells)
        spellings = list(map(repr, self._cells))  # since TRUE equals 1, and a list has no hash
        return list(dict(zip(spellings, self._cells, strict=True)).values()), coded(spellings)[1]

    def plain_numbers(self) -> Floats:
        cells = self._cells
        if self._kinds != {float}:
            cells = [c if type(c) is float or (type(c) is int and abs(c) < 1e300) else None for c in cells]
        numbers = np.array(cells, dtype=float)
        return np.where(np.isfinite(numbers), numbers, np.nan)[None]

    @property
    def are_numbers(self) -> bool:
        return self._kinds <= {float, int}


class CodedCells(Cells):
    def __init__(self, contents: list[Cell], which: Ints) -> None:
        """Each cell is one of a few `contents`."""
        self._contents, self._which, self.size = contents, which, which.size

    def at(self, index: int) -> Cell:
        return self._contents[int(self._which[index])]

    def take(self, indices: Ints) -> Cells:
        return CodedCells(self._contents, self._which[indices])

    def all(self) -> list[Cell]:
        return [self._contents[code] for code in self._which.tolist()]

    def distinct(self) -> tuple[list[Cell], Ints]:
        used, which = np.unique(self._which, return_inverse=True)
        return [self._contents[code] for code in used.tolist()], which

    def plain_numbers(self) -> Floats:
        return ListedCells(self._contents).plain_numbers()[:, self._which]


class Sheet(ABC):
    """A range, a text file or one sheet of a workbook."""

    head: Grid
    """Its first rows, under the name that messages use."""
    title: str = ""
    """The sheet's name in its workbook file."""
    separator: str = ""
    """Between the fields of a text file."""
    remark: str = ""
    """A warning for whoever shows its text to the user."""

    @property
    def name(self) -> str:
        return self.head.sheet or self.head.name

    @abstractmethod
    def grid(self) -> Grid: ...

    @abstractmethod
    def row(self, index: int) -> Sequence[Cell]: ...

    @abstractmethod
    def rows_from(self, top: int) -> Ints:
        """The rows from there down, less those that are plainly empty."""

    @abstractmethod
    def column(self, index: int, rows: Ints) -> Cells: ...

    @abstractmethod
    def mentioning(self, patterns: Sequence[str], top: int) -> Ints:
        """At least those rows from `top` down whose text, in lower case, matches a pattern.

        Each pattern begins with three plain letters.
        """

    def misshapen(self, rows: Ints, width: int) -> Bools:
        """Rows whose fields can't be told apart, since they don't have the header's number of them."""
        return np.zeros(rows.size, dtype=bool)

    def misshapen_row(self, index: int, width: int) -> str:
        return (
            f"{self.head.place(index)} has {len(self.row(index))} fields, but the header has {width}. "
            "Look for a missing value, or for a separator inside one, such as a decimal comma."
        )

    def refuse_misshapen(self, rows: Ints, width: int) -> None:
        for index in rows[self.misshapen(rows, width)].tolist():
            if not all(map(is_blank, self.row(index))):
                raise InputError(self.misshapen_row(index, width))


class GridSheet(Sheet):
    def __init__(self, grid: Grid, title: str = "") -> None:
        self._grid, self.title, self.separator = grid, title, grid.separator
        self.head = replace(grid, rows=grid.rows[:HEAD_ROWS])

    def grid(self) -> Grid:
        return self._grid

    def row(self, index: int) -> Sequence[Cell]:
        return self._grid.rows[index]

    def rows_from(self, top: int) -> Ints:
        rows = enumerate(self._grid.rows[top:], top)
        filled = [index for index, row in rows if type(row[0]) is float or not all(map(is_blank, row))]
        return np.array(filled, dtype=np.int64)

    def column(self, index: int, rows: Ints) -> Cells:
        return ListedCells(list(map(itemgetter(index), map(self._grid.rows.__getitem__, rows.tolist()))))

    def mentioning(self, patterns: Sequence[str], top: int) -> Ints:
        rows = self._grid.rows[top:]
        pattern = re.compile("|".join(patterns))
        texts = {cell for cell in chain.from_iterable(rows) if type(cell) is str}
        hits = {text for text in texts if pattern.search(text.lower())}
        found = [i for i, row in enumerate(rows if hits else (), top) if hits.intersection(map(str, row))]
        return np.array(found, dtype=np.int64)


def refuse_longer_rows(grid: Grid, header: int) -> None:
    """In a text file, a field past the header's last means that a separator stands inside a value."""
    width = 1 + max((at for at, cell in enumerate(grid.rows[header]) if not is_blank(cell)), default=0)
    for index, row in enumerate(grid.rows[header:] if grid.separator else (), header):
        if not all(map(is_blank, row[width:])):
            raise InputError(
                f"{grid.place(index)} has more fields than the header. Look for a separator inside a value, "
                "such as a decimal comma."
            )
