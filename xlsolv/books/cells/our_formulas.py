"""Our formulas as the spreadsheet calculator's add-in."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.formulas.calling import spill
from xlsolv.formulas.registry import formulas
from xlsolv.inputs.cells import Grid
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import StoredBook
from xlsolv.spreadsheet.calculation import Calculator, spelling
from xlsolv.spreadsheet.calculation.add_in import AddIn, Range, Refused
from xlsolv.spreadsheet.cells import Rows


def _as_source(argument: Any) -> Any:
    if not isinstance(argument, Range):
        return argument
    area = argument.area
    return Grid(argument.rows, area.sheet, area.sheet, area.top, area.left)


def _call(name: str, arguments: Sequence[Any]) -> Rows:
    try:
        with collect():
            rows = spill(name, *[_as_source(argument) for argument in arguments] or [None])
    except InputError as error:
        raise Refused(str(error)) from None
    if formulas()[name].returns_table:  # the add-in returns a blank as "", since Excel would show 0
        return [["" if cell is None else cell for cell in row] for row in rows]
    return rows


@cache
def add_in() -> AddIn:
    return AddIn("xlsolv", formulas(), _call, host_functions=("SOLV_WHY",))


def new_calculator(book: StoredBook, changed: Iterable[Area] = ()) -> Calculator:
    return Calculator(book, add_in(), changed)


def our_calls(text: str) -> list[str]:
    return add_in().calls(text)


@lru_cache(maxsize=4096)
def canonical(text: str) -> str:
    return spelling.canonical(text, add_in())
