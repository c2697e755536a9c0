"""Every formula that a template holds, for wherever its named ranges now are.

The layout writes these, and `verify` expects them.
"""

import math
from collections.abc import Iterator, Sequence

from xlsolv.books.cells import control_totals as checksums
from xlsolv.books.cells import record
from xlsolv.books.cells.examples import example_marks
from xlsolv.books.cells.our_formulas import canonical, new_calculator
from xlsolv.books.cells.result_cells import figure_rows, place, titled_columns
from xlsolv.books.declaring.names import BANNER, BASIS, find_area, range_guard
from xlsolv.books.declaring.template import Field, Figures, LiveFigures, LiveTable, Page, Template
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book, CellFormula, StoredBook
from xlsolv.spreadsheet.calculation import Calculator
from xlsolv.spreadsheet.cells import Cell, is_blank

CURRENT = "Up to date: these results were computed from the inputs as they now stand."
STALE = "STALE: inputs have changed since these results were computed. Record shows which. Run again."
OUTGROWN = "A table has outgrown its named range, so these formulas miss some of it. Run again to take it in."
CHANGED = "Changed"


def totals_now(template: Template) -> Figures:
    recorded = record.totals(template)
    return Figures("Totals_now", "Input ranges now", recorded.fields, (*recorded.columns, CHANGED))


def has_live_blocks(page: Page) -> bool:
    return any(isinstance(block, LiveFigures | LiveTable) for block in page.blocks)


def head_rows(block: LiveTable) -> int:
    """Rows above a live table's values: its titles, and the numbers under them if it has any."""
    return 1 + any(field.head is not None for field in block.fields)


def column_formula(field: Field, axis: Area, head: Area) -> str:
    """A live table's formula, for the row of that axis cell, written so that it can be copied down."""
    text = field.formula.removeprefix("=").replace("{axis}", f"${axis.address()}")
    return text.replace("{head}", head.address("$")[1:])


def _table_formulas(book: Book, block: LiveTable) -> Iterator[CellFormula]:
    """One a cell, though a column could spill: LibreOffice drops the stored values of an array formula
    that it can't work out, and would show errors and empty charts to a reader without the add-in.
    """
    area, top = find_area(book, block.name), head_rows(block)
    first, *columns = titled_columns(book, [field.title for field in block.fields], block.name, area)
    for row, (value,) in enumerate(book.read(area.part(top, first, area.height - top)), start=top):
        for field, column in zip(block.fields[1:], columns, strict=True):
            if not is_blank(value):
                text = column_formula(field, area.part(row, first), area.part(1, column))
                yield CellFormula(area.part(row, column), text)


def block_formulas(book: Book, block: LiveFigures | LiveTable) -> Iterator[CellFormula]:
    if isinstance(block, LiveTable):
        yield from _table_formulas(book, block)
        return
    area = find_area(book, block.name)
    for field, row in zip(block.fields, figure_rows(book, block, area), strict=True):
        yield CellFormula(area.part(row, area.width - 1), field.formula.removeprefix("="))


def _cells(book: Book, block: Figures) -> list[list[Area]]:
    placed = place(book, block)
    return [[placed.area.part(row, column) for column in placed.columns] for row in placed.rows]


def _total_formulas(book: StoredBook, template: Template) -> Iterator[CellFormula]:
    (basis_then, *then), (basis_now, *now) = (
        _cells(book, record.totals(template)),
        _cells(book, totals_now(template)),
    )
    yield CellFormula(basis_now[0], checksums.basis_formula(BASIS))
    yield CellFormula(basis_now[-1], f"IF({basis_now[0].address()}={basis_then[0].address()},0,1)")
    held = {formula.area: formula.text for formula in book.formulas()}
    for table, old, new in zip(template.tables, then, now, strict=True):
        named = find_area(book, table.name)
        texts = checksums.table_formulas(table.name, named, for_2010=False)
        if new[3] not in held or canonical(held[new[3]]) != canonical(texts[3]):
            texts = checksums.table_formulas(table.name, named)
        yield from map(CellFormula, new, texts)
        same = [f"{a.address()}={b.address()}" for a, b in zip(old, new[:-1], strict=True)]
        was, total = old[2].address(), new[2].address()
        same[2] = f"ABS({total}-{was})<={checksums.TOLERANCE:.0E}*ABS({was})"
        yield CellFormula(new[-1], f"IFERROR(IF(AND({','.join(same)}),0,1),1)")


def _totals(book: StoredBook, name: str, then: Sequence[Area], now: Sequence[Area]) -> list[Cell]:
    """A workbook of format 1 may have both recorded and stored its dates' total as counted from 1900."""
    if book.from_1904:
        totals = checksums.table_totals(book, name, from_1904=False)
        kept, total = [book.read(cells[2])[0][0] for cells in (then, now)], totals[2]
        assert isinstance(total, float)
        if all(
            isinstance(was, float) and math.isclose(was, total, rel_tol=checksums.TOLERANCE) for was in kept
        ):
            return totals
    return checksums.table_totals(book, name, book.from_1904)


def calculator_for(book: StoredBook, template: Template, changed: Sequence[Area] = ()) -> Calculator:
    """A calculator that already has the tables' control totals, whose formulas are slow on a large table."""
    calculator, formulas = (
        new_calculator(book, changed),
        {formula.area: formula for formula in book.formulas()},
    )
    recorded, current = (_cells(book, block)[1:] for block in (record.totals(template), totals_now(template)))
    for table, then, now in zip(template.tables, recorded, current, strict=True):
        named = find_area(book, table.name)
        if not any(area.sheet == named.sheet for area in formulas):  # else its stored values may be old
            for cell, total in zip(now, _totals(book, table.name, then, now), strict=False):
                if cell in formulas and isinstance(total, float | str):
                    calculator.assume(formulas[cell], total)
    return calculator


def _assumption_formulas(area: Area) -> Iterator[CellFormula]:
    """Beside each recorded assumption: its value now, and whether that differs."""
    for row in range(1, area.height):
        label, was, now = (area.part(row, column).address() for column in (0, 1, 2))
        found = f"INDEX({BASIS},MATCH({label},INDEX({BASIS},0,1),0),2)"
        yield CellFormula(area.part(row, 2), f'IF({label}="","",IFERROR({found},"missing"))')
        yield CellFormula(area.part(row, 3), f'IF({label}="","",IF({was}={now},0,1))')


def status_formulas(book: StoredBook, template: Template) -> Iterator[CellFormula]:
    """The banners and what they rest on. None needs the add-in."""
    assumptions = find_area(book, record.ASSUMPTIONS.name)
    yield from _total_formulas(book, template)
    yield from _assumption_formulas(assumptions)
    yield from example_marks(book)

    then, now = find_area(book, record.totals(template).name), find_area(book, totals_now(template).name)
    flags = [area.part(1, area.width - 1, area.height - 1).reference for area in (now, assumptions)]
    yield CellFormula(
        find_area(book, BANNER), f'IF(IFERROR(SUM({",".join(flags)}),1)=0,"{CURRENT}","{STALE}")'
    )
    outside_then, outside_now = (area.part(1, 2, area.height - 1).reference for area in (then, now))
    for number, page in enumerate(template.pages, start=1):
        if has_live_blocks(page):
            text = f'IF(SUM({outside_now})>SUM({outside_then}),"{OUTGROWN}","")'
            yield CellFormula(find_area(book, range_guard(number)), text)


def template_formulas(book: StoredBook, template: Template) -> Iterator[CellFormula]:
    for block in template.blocks:
        if isinstance(block, LiveFigures | LiveTable):
            yield from block_formulas(book, block)
    yield from status_formulas(book, template)
