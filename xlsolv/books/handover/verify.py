"""Whether a workbook's results and stored values still belong to its inputs. Nothing is written."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import zip_longest

from xlsolv.books.cells import record
from xlsolv.books.cells.input_cells import InputCells, check_cells, read_cells
from xlsolv.books.cells.live_formulas import calculator_for, template_formulas
from xlsolv.books.cells.our_formulas import canonical, our_calls
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.names import FROZEN, find_area
from xlsolv.books.declaring.template import Figures, Inputs, Result, Sentences, Template
from xlsolv.books.handover.planned_checks import planned_checks
from xlsolv.books.running.run import compute
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress
from xlsolv.inputs.labels import fold
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import Book, CellFormula, StoredBook
from xlsolv.spreadsheet.calculation import Unsupported
from xlsolv.spreadsheet.calculation.errors import NAME, NOT_CALCULATED
from xlsolv.spreadsheet.calculation.tokens import named_area
from xlsolv.spreadsheet.cells import Cell, Rows, is_blank, shown

_RELATIVE, _ABSOLUTE = 1e-9, 1e-12
"""Processors round exp and log differently, and spreadsheets save 15 digits."""
_OF_AN_ERROR = 1e-6
"""A standard error is a small difference of large figures, which magnifies their rounding."""
_NAMES_AN_ERROR = re.compile(r"(standard|std) error", re.IGNORECASE)
UNCALCULATED = (NOT_CALCULATED, NAME)
"""What a formula holds after a program that can't work it out has saved it. That is no wrong number."""


def same(one: Cell, other: Cell, relative: float = _RELATIVE) -> bool:
    if type(one) in (float, int) and type(other) in (float, int):
        return math.isclose(one, other, rel_tol=relative, abs_tol=_ABSOLUTE)  # type: ignore[arg-type]
    return one == other or (is_blank(one) and is_blank(other))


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
        return _RELATIVE
    if isinstance(block, Figures):
        titles = block.fields[row].title, block.columns[column]
    else:
        titles = block.fields[column].title, block.title
    return _OF_AN_ERROR if any(map(_NAMES_AN_ERROR.search, titles)) else _RELATIVE


def _edited_block(book: StoredBook, block: Result, fresh: Rows) -> Iterator[str]:
    placed = place(book, block)
    for row, (found, wanted) in enumerate(zip_longest(placed.read(book), fresh)):
        if found is None:
            yield f'{placed.area} ("{block.title}") lacks the row: {", ".join(map(_spelt, wanted))}.'
            continue
        for column, ((cell, value), expected) in enumerate(zip_longest(found, wanted or ())):
            if not same(value, expected, _tolerance(block, row, column)):
                yield _differs(cell, value, expected)


def _edited_results(book: StoredBook, template: Template, fresh: dict[str, Rows]) -> Iterator[str]:
    for block in (*template.results, *record.blocks(template)):
        if block.name in fresh:
            yield from _edited_block(book, block, fresh[block.name])


def _edited_facts(book: StoredBook, inputs: Inputs, prints: list[str]) -> Iterator[str]:
    fixed = record.fixed_facts(inputs, prints)
    for field, ((cell, value),) in zip(
        record.FACTS.fields, place(book, record.FACTS).read(book), strict=True
    ):
        if field.title in fixed and not same(value, fixed[field.title]):
            yield _differs(cell, value, fixed[field.title])


def _overwritten(book: StoredBook, expected: Iterable[CellFormula]) -> Iterator[str]:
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


def _stale_values(
    book: StoredBook, template: Template, formulas: Iterable[CellFormula], frozen: Set[CellFormula]
) -> Iterator[str]:
    calculator = calculator_for(book, template)
    for formula in formulas:
        stored = book.read(formula.area)
        if stored[0][0] in UNCALCULATED and formula not in frozen:
            continue
        try:
            fresh = calculator.rows(formula)
        except Unsupported:
            warn(f"{formula.area} was not checked: only a spreadsheet can work out its formula.")
            continue
        for r, (found, wanted) in enumerate(zip(stored, fresh, strict=True)):
            for c, (value, expected) in enumerate(zip(found, wanted, strict=True)):
                if not same(value, expected):
                    yield _differs(formula.area.part(r, c), value, expected)


def _listed_frozen(book: StoredBook, own: Sequence[CellFormula]) -> Iterator[CellFormula]:
    """The user's formulas in an audit copy's list. The template's are found by name instead."""
    area, sheets = find_area(book, FROZEN), book.sheets()
    for sheet, address, text, *_ in book.read(area)[1:]:
        cells = named_area("'{}'!{}".format(str(sheet).replace("'", "''"), address))
        if cells and sheet in sheets and not any(cells.overlaps(formula.area) for formula in own):
            yield CellFormula(cells, str(text).removeprefix("="), is_array=True)


def _edited_checks(
    book: StoredBook, template: Template, inputs: Inputs
) -> tuple[list[str], list[CellFormula]]:
    plan = planned_checks(book, template, inputs)
    differences = []
    for name, planned in plan.names.items():
        area = find_area(book, name)
        if area != planned:
            return [f"The sheet {planned.sheet} has been renamed, or its rows or columns moved."], []
        for (r, c), value in plan.pages[planned.sheet].values.items():
            if isinstance(value, float) and not same(found := book.read(area.part(r, c))[0][0], value):
                differences.append(_differs(area.part(r, c), found, value))
    return differences, plan.cell_formulas


def verify(book: StoredBook, template: Template, progress: Progress) -> list[str]:
    """Each difference, in words, with its cell and both values."""
    cells = read_cells(book, template)
    prints = record.fingerprints_of(cells)
    differences = changed_inputs(book, template, cells, prints)
    unchanged = not differences
    try:
        inputs = check_cells(cells, template)
        outcome = compute(template, inputs, progress)
    except InputError as error:
        if unchanged:
            raise
        return [*differences, f"The inputs can't be run as they now stand. {error}"]

    differences += _edited_results(book, template, dict(outcome.cells()))
    if unchanged and differences and (other := record.other_versions(place(book, record.FACTS).values(book))):
        warn(
            f"The workbook was run with {' and '.join(other)}, which may be why results differ. Verify with "
            "those versions before you conclude that it was edited."
        )
    live, frozen = list(template_formulas(book, template)), []
    if unchanged:
        differences += _edited_facts(book, inputs, prints)
    if book.area(FROZEN) is not None:
        frozen = [formula for formula in live if our_calls(formula.text)]
        live = [formula for formula in live if not our_calls(formula.text)]
        frozen += _listed_frozen(book, frozen)
        if unchanged:
            edited, checks = _edited_checks(book, template, inputs)
            differences, live = differences + edited, live + checks
    differences += _overwritten(book, live)
    corners = {formula.area.part(0, 0) for formula in live}
    ours = [f for f in book.formulas() if f.area.part(0, 0) in corners or our_calls(f.text)]
    return [*differences, *_stale_values(book, template, [*ours, *frozen], set(frozen))]
