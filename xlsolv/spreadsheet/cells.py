"""What a cell can hold."""

import datetime as dt
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class CellError:
    """A spreadsheet error value, such as #N/A."""

    code: str

    def __str__(self) -> str:
        return self.code


Cell = float | int | str | bool | dt.date | CellError | None
Rows = list[list[Cell]]


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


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
