"""The xlwings UDFs that the add-in's VBA calls. Values cross raw: xlwings' converters lose errors and shapes.

Each returns a list of rows, which is what xlwings' `CallUDF` expects. pywin32 would take a tuple for
a result followed by output arguments.
"""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import xlwings as xw

from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.formulas.calling import explain, spill
from xlsolv.formulas.registry import find_formula
from xlsolv.hosts.excel.platforms import Windows
from xlsolv.hosts.excel.values import ERROR_NUMBERS, rows_from_com, to_com_time
from xlsolv.hosts.faults import describe_fault
from xlsolv.inputs.cells import Grid
from xlsolv.spreadsheet.cells import Cell, CellError

MAX_TEXT = 255
"""Longer text in an array from VBA turns the whole result into #VALUE!."""


class _ErrorInInput(InputError):
    def __init__(self, place: str, error: CellError) -> None:
        super().__init__(f"{place} is {error}, and the formula passes that on. Mend it there.")
        self.error = error


def _argument_name(name: str, index: int) -> str:
    if index == 0:
        return find_formula(name).subject.name.capitalize()
    return "Basis" if index == 1 else f"Pair {index // 2}"


def _grids(name: str, arguments: Sequence[Any]) -> list[Grid]:
    """The arguments as `Packed` in XlsolvCells.bas sends them."""
    grids = []
    for index, (values, sheet, row, column, areas) in enumerate(arguments):
        title = _argument_name(name, index)
        if areas > 1:
            raise InputError(f"{title} is made of {areas} separate ranges. Give one rectangle.")
        grid = Grid(rows_from_com(values), title, sheet or None, row - 1, column - 1)
        for r, cells in enumerate(grid.rows):
            for c, cell in enumerate(cells):
                if isinstance(cell, CellError):
                    raise _ErrorInInput(grid.place(r, c), cell)
        grids.append(grid)
    return grids


def _to_vba(cell: Cell) -> Any:
    if cell is None:
        return ""  # an empty element would show as 0
    if isinstance(cell, str):
        return cell if len(cell) <= MAX_TEXT else cell[: MAX_TEXT - 3] + "..."
    if isinstance(cell, dt.date):
        return to_com_time(cell)
    assert not isinstance(cell, CellError), cell
    return cell if isinstance(cell, bool) else float(cell)


@xw.func
@xw.arg("name", "raw")
@xw.arg("*arguments", "raw")
@xw.ret("raw")
def calculate(name: str, *arguments: Any) -> list[list[Any]]:
    """A formula's result, or one integer: the number of its error value."""
    try:
        with collect():
            rows = spill(name, *_grids(name, arguments))
        return [[cell if type(cell) is float else _to_vba(cell) for cell in row] for row in rows]
    except _ErrorInInput as passed:
        return [[ERROR_NUMBERS[passed.error.code]]]
    except Exception:  # `why` tells bad input from a fault
        return [[ERROR_NUMBERS["#VALUE!"]]]


@xw.func
@xw.arg("name", "raw")
@xw.arg("*arguments", "raw")
@xw.ret("raw")
def why(name: str, *arguments: Any) -> list[list[str]]:
    """What SOLV_WHY says of that call."""
    try:
        return [[explain(name, *_grids(name, arguments))]]
    except Exception as problem:
        return [[describe_fault(problem)]]


@xw.func
@xw.arg("*request", "raw")
@xw.ret("raw")
def press(*request: str) -> list[list[Any]]:
    """A button's work: whether it succeeded, and the message to show. The caller is the add-in."""
    from xlsolv.hosts.excel import buttons

    return [list(buttons.press(xw.Book.caller().app, Windows(), *request))]
