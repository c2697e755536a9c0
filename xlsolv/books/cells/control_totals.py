"""Control totals of the input ranges, in Python for the record and as plain formulas for the banner.

The two must agree; a test has LibreOffice work out the formulas.
"""

import datetime as dt

import numpy as np

from xlsolv.books.cells.input_cells import InputCells
from xlsolv.books.declaring.names import find_area
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.calculation.dates import to_serial
from xlsolv.spreadsheet.cells import Cell, Rows

_ROW_STEP, _COLUMN_STEP, _CYCLE = 389, 571, 1009
"""Each cell's weight depends on its place, so that swapping two values changes the total."""
TOLERANCE = 1e-12
"""Relative. Programs add in different orders."""


def _text_total(cell: str) -> int:
    if not (text := cell.strip(" ")):
        return 0
    words = " ".join(filter(None, text.split(" "))) if "  " in text else text  # as TRIM leaves it
    return len(words) + 3 * ord(words[0]) + 7 * ord(words[-1]) - 10 * ord(" ")


def _weighted(rows: Rows, from_1904: bool) -> tuple[float, float]:
    def number(cell: Cell) -> float:
        if isinstance(cell, dt.date):
            return to_serial(cell, from_1904)
        return cell if isinstance(cell, float | bool) else 0.0

    columns = list(zip(*rows, strict=True))
    steps = _ROW_STEP * np.arange(len(rows))[:, None] + _COLUMN_STEP * np.arange(len(columns))
    weights, numbers, texts = _CYCLE + steps % _CYCLE, np.zeros(steps.shape), 0
    for index, cells in enumerate(columns):
        kinds = set(map(type, cells))
        if kinds - {str, type(None)}:
            numbers[:, index] = [cell if type(cell) is float else number(cell) for cell in cells]
        if str in kinds:
            totals = [_text_total(cell) if isinstance(cell, str) else 0 for cell in cells]
            texts += int(weights[:, index] @ np.array(totals, dtype=np.int64))
    with np.errstate(over="ignore"):
        return float(sum((numbers * weights).ravel().tolist())), float(texts)


def _filled(rows: Rows) -> float:
    return float(sum(len(row) - row.count(None) for row in rows))


def table_totals(book: Book, name: str, from_1904: bool) -> list[Cell]:
    """Its cells, those on its sheet outside its name, its number and text totals, and its first cell."""
    named = find_area(book, name)
    on_sheet = book.read(used := book.extent(named.sheet))
    inside = on_sheet[named.top :][: named.height]
    if named.left or named.width < used.width:
        inside = [row[named.left : named.left + named.width] for row in inside]
    first, filled = book.read(named.part(0, 0))[0][0], _filled(inside)
    heading = first if isinstance(first, str) else ""
    return [filled, _filled(on_sheet) - filled, *_weighted(inside, from_1904), heading]


def checksums(book: Book, cells: InputCells) -> Rows:
    """The count of the basis's values, then each table's totals."""
    values: Rows = [[value] for _, value in cells.basis.rows]
    return [[_filled(values)], *(table_totals(book, name, book.from_1904) for name in cells.tables)]


def basis_formula(name: str) -> str:
    return f"COUNTA(INDEX({name},0,2))"


def table_formulas(name: str, named: Area, for_2010: bool = True) -> list[str]:
    """What `table_totals` gives, column by column.

    Excel 2010 lacks UNICODE and falls back on CODE, which agrees with it for the letters of Western Europe.
    For other letters the banner there says STALE. A workbook of format 1 has no such fallback.
    """
    sheet = named.reference.rpartition("!")[0]
    place = f"(ROW({name})-MIN(ROW({name})))*{_ROW_STEP}+(COLUMN({name})-MIN(COLUMN({name})))*{_COLUMN_STEP}"
    weight = f"({_CYCLE}+MOD({place},{_CYCLE}))"
    true = f"({name}=TRUE)*(1-ISNUMBER({name}))"  # LibreOffice counts TRUE as 1 already; Excel doesn't
    text = f"TRIM({name})"

    def text_total(code: str) -> str:
        ends = f'3*{code}({text}&" ")+7*{code}(RIGHT(" "&{text},1))-{10 * ord(" ")}'
        return f"SUMPRODUCT(ISTEXT({name})*(LEN({text})+{ends})*{weight})"

    texts = text_total("_xlfn.UNICODE")
    return [
        f"COUNTA({name})",
        f"COUNTA({sheet}!$1:$1048576)-COUNTA({name})",
        f"SUMPRODUCT({name},{weight})+SUMPRODUCT({true}*{weight})",
        f"IFERROR({texts},{text_total('CODE')})" if for_2010 else texts,
        f'IF(ISTEXT(INDEX({name},1,1)),INDEX({name},1,1),"")',
    ]
