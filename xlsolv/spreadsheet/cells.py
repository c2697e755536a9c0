"""What a cell can hold."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np


@dataclass(frozen=True)
class CellError:
    """A spreadsheet error value, such as #N/A."""

    code: str

    def __str__(self) -> str:
        return self.code


Cell = float | int | str | bool | dt.date | CellError | None
Rows = list[list[Cell]]
Result = TypeVar("Result")


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def each_cell(work: Callable[[Cell], Result], cells: Sequence[Cell]) -> list[Result | None]:
    """Of each that isn't None. A long column repeats itself, so equal cells are worked on once."""
    if bool in set(map(type, cells)):  # TRUE equals 1
        return [None if cell is None else work(cell) for cell in cells]
    return list(map({cell: work(cell) for cell in set(cells) - {None}}.get, cells))


def shown(cell: object) -> str:
    """A cell's content as a message quotes it."""
    if is_blank(cell):
        return "empty"
    if isinstance(cell, str):
        text = cell if len(cell) <= 60 else cell[:57] + "..."
        return '"' + "".join(c if c.isprintable() else " " for c in text) + '"'
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    if isinstance(cell, dt.date):
        return f"the date {cell:%Y-%m-%d}"
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)[:60]
