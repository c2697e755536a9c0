"""A rectangle of cells that knows where it came from."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from xlsolv.core.errors import InputError
from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.cells import Cell, is_blank


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of cells, all of one length. Indices count from 0."""

    rows: Sequence[Sequence[Cell]]
    name: str
    """What messages call it: "Basis", "Policies" or a file's name."""
    sheet: str | None = None
    top: int = 0
    left: int = 0
    separator: str = ""
    """Between the fields, if it comes from a text file."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0]) if self.rows else 0

    def place(self, row: int, column: int | None = None) -> str:
        """Where a user finds that row or cell."""
        if column is None:
            return f"{self.sheet or self.name} row {self.top + row + 1}"
        if self.sheet is not None:
            return f"{self.sheet}!{column_letters(self.left + column)}{self.top + row + 1}"
        if self.shape == (1, 1):
            return self.name
        return self.place(row) + (f", column {self.left + column + 1}" if self.shape[1] > 1 else "")

    def trimmed(self) -> "Grid":
        """Without the empty rows at its foot and the empty columns at its right."""
        height, width = self.shape
        while height and all(map(is_blank, self.rows[height - 1])):
            height -= 1
        rows = self.rows[:height]
        while width and all(row[width - 1] is None or is_blank(row[width - 1]) for row in rows):
            width -= 1
        return self if (height, width) == self.shape else replace(self, rows=[row[:width] for row in rows])

    def only_cell(self) -> Cell:
        """The content of a grid that holds one cell and otherwise blanks; None for any other."""
        cells = chain.from_iterable(self.rows)
        first = next(cells, None)
        return first if not is_blank(first) and all(map(is_blank, cells)) else None


@dataclass(frozen=True)
class File:
    """A file that stands for a range. It is read by whoever knows what it should hold."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.name


Source = Grid | File


def as_source(value: Any, name: str) -> Source:
    """A formula's argument: a value, a list of rows, a list (one column), an array, a mapping or a path.

    Text is never taken for a path, so a formula in a cell cannot read files.
    """
    if isinstance(value, Grid | File):
        return value
    if isinstance(value, os.PathLike):
        return File(Path(value))
    if isinstance(value, Mapping):
        value = list(value.items())
    elif hasattr(value, "columns") and hasattr(value, "to_numpy"):  # a pandas frame
        value = [list(value.columns), *value.to_numpy(dtype=object, na_value=None).tolist()]
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return Grid([[value]], name)
    kinds = set(map(type, value))
    if not any(issubclass(kind, list | tuple | np.ndarray) for kind in kinds):
        return Grid([[cell] for cell in value] or [[None]], name)
    if not all(issubclass(kind, list | tuple | np.ndarray) for kind in kinds):
        raise InputError(f"{name} mixes rows and single values. Give a list of rows.")
    rows: Any = value
    widths = set(map(len, rows))
    if len(widths) > 1 or widths == {0}:
        rows = [[*row, *[None] * (max(*widths, 1) - len(row))] for row in rows]
    return Grid(rows, name)
