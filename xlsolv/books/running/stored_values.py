"""Keeping formulas' stored values true where no spreadsheet program recalculates them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xlsolv.books.cells.input_cells import table_area
from xlsolv.books.cells.live_formulas import calculator_for, status_formulas
from xlsolv.books.cells.our_formulas import new_calculator, our_calls
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Template
from xlsolv.core.errors import InputError
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula, StoredBook
from xlsolv.spreadsheet.calculation import Calculator, Unsupported


@dataclass
class Refreshed:
    errors: list[str] = field(default_factory=list)
    """Each reason for which formulas of ours now give an error, with their first cell."""
    left: list[Area] = field(default_factory=list)
    """The user's formulas whose stored values may be out of date."""


def _store(book: StoredBook, calculator: Calculator, formula: CellFormula) -> bool:
    """Returns whether the value has changed. An unchanged cell is left alone, and its sheet with it."""
    fresh = calculator.rows(formula)
    if fresh == book.read(formula.area):
        return False
    book.store(formula.area, fresh)
    return True


def refresh_inputs(book: StoredBook, template: Template, changed: Sequence[Area]) -> None:
    """Recalculate the inputs that are themselves formulas, as a spreadsheet would have before a run."""
    areas = [find_area(book, BASIS), *(table_area(book, table) for table in template.tables)]
    calculator = new_calculator(book, changed=changed)
    for formula in book.formulas():
        if not any(formula.area.overlaps(area) for area in areas):
            continue
        try:
            _store(book, calculator, formula)
        except Unsupported:
            if changed and calculator.depends_on(formula, changed):
                raise InputError(
                    f"{formula.area} holds ={formula.text}, which depends on a changed input and which only "
                    "a spreadsheet can recalculate. Make the change there, or set this input too."
                ) from None


def _grouped(reasons: Mapping[Area, str]) -> list[str]:
    cells: dict[str, list[Area]] = {}
    for area, reason in reasons.items():
        cells.setdefault(reason, []).append(area)
    return [
        f"{first}{f' (and {len(rest):,} more)' * bool(rest)} shows #VALUE!. {reason}"
        for reason, (first, *rest) in cells.items()
    ]


def refresh(book: StoredBook, template: Template, changed: Sequence[Area]) -> Refreshed:
    """Store fresh values for the template's formulas, and for any other that calls one of ours."""
    status = {formula.area for formula in status_formulas(book, template)}
    calculator = calculator_for(book, template, changed)
    outcome, others, changed = Refreshed(), [], list(changed)
    for formula in book.formulas():
        if formula.area not in status and not our_calls(formula.text):
            others.append(formula)
            continue
        try:
            if _store(book, calculator, formula):
                changed.append(formula.area)
        except Unsupported:
            others.append(formula)
    outcome.errors = _grouped(calculator.reasons)
    outcome.left = [formula.area for formula in others if calculator.depends_on(formula, changed)]
    return outcome
