"""All that a run needs from whichever host holds the cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.cells import Cell, Rows


class Book(Protocol):
    """An open workbook. Excel's and the file's pass one contract test."""

    @property
    def folder(self) -> Path | None:
        """Where files beside the workbook are, if it has been saved to a disk."""

    @property
    def from_1904(self) -> bool:
        """Whether dates count from 1904, as early Macs did."""

    def area(self, name: str) -> Area | None:
        """What a defined name refers to; None if it is missing or no longer a rectangle."""

    def define(self, name: str, area: Area) -> None:
        """Point a defined name at an area."""

    def extent(self, sheet: str) -> Area:
        """From A1 to at least the last cell that holds anything."""

    def read(self, area: Area) -> Rows:
        """Values in the area's shape: floats, text, booleans, dates, `CellError`s and None."""

    def write(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """Replace the area's values and keep its formats. Text stays text, and None clears a cell."""

    def hide_rows(self, area: Area, hidden: bool) -> None:
        """Hide or show the area's rows. Charts leave hidden rows out, so they follow a table's length."""

    def set_footer(self, sheet: str, text: str) -> None:
        """Replace the centre of the sheet's printed footer. The text may hold Excel's & codes."""

    def progress(self, share: float, text: str) -> None:
        """Show how far a run has come."""


@dataclass(frozen=True)
class CellFormula:
    area: Area
    """One cell, or all that an array formula fills."""
    text: str
    """Without its equals sign."""
    is_array: bool = False
    spills: bool = field(default=False, compare=False)
    """An array formula that takes as many cells as its result has."""


class StoredBook(Book, Protocol):
    """A workbook with no spreadsheet program behind it, whose formulas' values are only stored."""

    def sheets(self) -> list[str]: ...

    def formulas(self) -> list[CellFormula]: ...

    def store(self, area: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """Replace the stored values of the formula that fills the area, and keep the formula."""


class SpillingBook(StoredBook, Protocol):
    def respill(self, old: Area, new: Area) -> None:
        """Give a spilled formula another size, unless cells are in the way. Then store its values."""
