"""Whether a workbook's results and stored values are those that its inputs give."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from contextlib import suppress
from itertools import zip_longest

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import InputCells
from xlsolv.books.cells.our_formulas import canonical, our_calls
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.template import Figures, Inputs, Result, Sentences, Template
from xlsolv.books.handover.findings import RELATIVE, same
from xlsolv.books.running.stored_values import misfit
from xlsolv.core.notes import warn
from xlsolv.inputs.labels import fold
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book, CellFormula, StoredBook
from xlsolv.spreadsheet.calculation import Calculator, Unsupported
from xlsolv.spreadsheet.calculation.dates import to_serial
from xlsolv.spreadsheet.calculation.errors import NA, NAME, NOT_CALCULATED
from xlsolv.spreadsheet.cells import Cell, Rows, shown

_OF_AN_ERROR = 1e-6
"""A standard error is a small difference of large figures, which magnifies their rounding."""
_NAMES_AN_ERROR = re.compile(r"(standard|std) error", re.IGNORECASE)
OF_THE_USERS = 1e-6
"""For a user's formula, which may be such a difference too. It is both relative and absolute."""
UNCALCULATED = (NOT_CALCULATED, NAME, NA)
"""What one of our formulas holds after a save without the add-in, or on a Mac. That is no wrong number."""


def _spelt(cell: Cell) -> str:
    return f'"{cell}"' if isinstance(cell, str) and cell.isprintable() and cell.strip() else shown(cell)


def _differs(cell: Area, found: Cell, fresh: Cell) -> str:
    return f"{cell} is {_spelt(found)}, but the inputs give {_spelt(fresh)}."


def changed_inputs(book: Book, template: Template, cells: InputCells, prints: list[str]) -> list[str]:
    then = {fold(str(label)): (label, value) for label, value in place(book, record.ASSUMPTIONS).values(book)}
    changes = []
    for row, (label, value) in enumerate(cells.basis.rows):
        _, was = then.pop(fold(str(label)), (label, None))
        if record.spelt(value) != record.spelt(was):
            at_run = "not there" if was is None else shown(was)
            cell = cells.basis.place(row, 1)
            changes.append(f"{cell}: {shown(label)} is {shown(value)}, but was {at_run} at the run.")
    changes += [
        f"{cells.basis.name}: {shown(label)} is gone, but was {shown(was)} at the run."
        for label, was in then.values()
    ]
    names = [cells.basis.name, *(cells.files[n].name if n in cells.files else n for n in cells.tables)]
    recorded = place(book, record.fingerprints(template)).values(book)
    for name, now, (was,) in list(zip(names, prints, recorded, strict=True))[bool(changes) :]:
        if now != was:
            changes.append(f"{name} has changed since the run: its fingerprint is {now}, but was {was}.")
    return changes


def _tolerance(block: Result, row: int, column: int) -> float:
    if isinstance(block, Sentences):
        return RELATIVE
    if isinstance(block, Figures):
        titles = block.fields[row].title, block.columns[column]
    else:
        titles = block.fields[column].title, block.title
    return _OF_AN_ERROR if any(map(_NAMES_AN_ERROR.search, titles)) else RELATIVE


def _is_reworded(found: Rows, fresh: Rows, sheets: Collection[str]) -> bool:
    """Whether sentences differ only in naming input sheets and their rows, which may be renamed and moved."""

    def letters(rows: Rows) -> str:
        return "".join("".join(str(cell).split()) for row in rows for cell in row if cell is not None)

    if not all(isinstance(cell, str | None) for row in fresh for cell in row) or not sheets:
        return False
    names = "|".join(re.escape("".join(name.split())) for name in sorted(sheets, key=len, reverse=True))
    place = r"(?:![A-Z]+\d+(?::[A-Z]+\d+)?|rows?\d+)?"
    pieces = re.split(f"(?:{names}){place}", letters(fresh))
    any_sheet = rf"(?>[^][:*?/\\]{{1,31}}?{place}{{}})"
    pattern = re.escape(pieces[0]) + "".join(any_sheet.replace("{}", re.escape(p) or "$") for p in pieces[1:])
    return len(pieces) > 1 and re.fullmatch(pattern, letters(found)) is not None


def edited_block(book: StoredBook, block: Result, fresh: Rows) -> Iterator[str]:
    placed = place(book, block)
    for row, (found, wanted) in enumerate(zip_longest(placed.read(book), fresh)):
        if found is None:
            yield f'{placed.area} ("{block.title}") lacks the row: {", ".join(map(_spelt, wanted))}.'
            continue
        for column, ((cell, value), expected) in enumerate(zip_longest(found, wanted or ())):
            if not same(value, expected, _tolerance(block, row, column)):
                yield _differs(cell, value, expected)


def edited_results(
    book: StoredBook, blocks: Iterable[Result], fresh: Mapping[str, Rows], sheets: Collection[str]
) -> Iterator[str]:
    """`sheets` are those that hold the inputs."""
    for block in blocks:
        differences = list(edited_block(book, block, fresh[block.name]))
        if differences and not _is_reworded(place(book, block).values(book), fresh[block.name], sheets):
            yield from differences


def edited_facts(book: StoredBook, inputs: Inputs, prints: list[str]) -> Iterator[str]:
    fixed = record.fixed_facts(inputs, prints)
    for field, ((cell, value),) in zip(
        record.FACTS.fields, place(book, record.FACTS).read(book), strict=True
    ):
        if field.title in fixed and not same(value, fixed[field.title]):
            yield _differs(cell, value, fixed[field.title])


def overwritten(book: StoredBook, expected: Iterable[CellFormula]) -> Iterator[str]:
    found = {formula.area.part(0, 0): formula for formula in book.formulas()}
    for formula in expected:
        corner = formula.area.part(0, 0)
        actual = found.get(corner)
        if actual is None:
            yield f"{corner} holds the value {shown(book.read(corner)[0][0])}, in place of ={formula.text}"
        elif actual.text != formula.text and canonical(actual.text) != canonical(formula.text):
            yield f"{corner} holds ={actual.text}, in place of ={formula.text}"
        elif actual.area != formula.area:
            yield f"A formula fills {actual.area}, in place of {formula.area.address()}."


def stale_values(
    book: StoredBook, calculator: Calculator, formulas: Iterable[CellFormula], frozen: Set[CellFormula]
) -> Iterator[str]:
    for formula in formulas:
        stored = book.read(formula.area)
        excused = (
            UNCALCULATED
            if our_calls(formula.text)
            else (NOT_CALCULATED,)
            if frozen
            else (NOT_CALCULATED, NAME)
        )
        if stored[0][0] in excused and formula not in frozen:
            continue
        try:
            fresh, cut = calculator.rows(formula), misfit(calculator, formula)
        except Unsupported:
            warn(f"{formula.area} was not checked: only a spreadsheet can work out its formula.")
            continue
        if cut and formula.spills:
            yield cut
            continue
        if cut:
            warn(cut)
        is_a_difference = formula.text.startswith("ABS(")  # of a check, where rounding is all that is left
        yield from _cell_by_cell(book, formula.area, stored, fresh, *[RELATIVE] * (1 + is_a_difference))


def _cell_by_cell(book: Book, area: Area, stored: Rows, fresh: Rows, *tolerances: float) -> Iterator[str]:
    for r, (found, wanted) in enumerate(zip(stored, fresh, strict=True)):
        for c, (value, expected) in enumerate(zip(found, wanted, strict=True)):
            value = (
                to_serial(value, book.from_1904)
                if isinstance(value, dt.date) and isinstance(expected, float)
                else value
            )
            if not same(value, expected, *tolerances):
                yield _differs(area.part(r, c), value, expected)


def stale_own_values(
    book: StoredBook, calculator: Calculator, formulas: Iterable[CellFormula]
) -> Iterator[str]:
    """Of the user's ordinary formulas, those that can be worked out and hold another value."""
    for formula in formulas:
        stored = book.read(formula.area)
        with suppress(Unsupported):
            if stored[0][0] not in UNCALCULATED:
                yield from _cell_by_cell(
                    book, formula.area, stored, calculator.rows(formula), OF_THE_USERS, OF_THE_USERS
                )
