"""Keeping formulas' stored values true where no spreadsheet program recalculates them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from xlsolv.books.cells.input_cells import table_area
from xlsolv.books.cells.live_formulas import calculator_for, status_formulas
from xlsolv.books.cells.our_formulas import new_calculator, our_calls
from xlsolv.books.declaring.names import BASIS, find_area
from xlsolv.books.declaring.template import Template
from xlsolv.core.errors import InputError
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula, SpillingBook, StoredBook
from xlsolv.spreadsheet.calculation import Calculator, Unsupported


@dataclass
class Refreshed:
    errors: list[str] = field(default_factory=list)
    """Each reason for which formulas of ours give an error or are cut short, with their first cell."""
    left: list[Area] = field(default_factory=list)
    """The user's formulas whose stored values may be out of date."""


def store(book: StoredBook, calculator: Calculator, formula: CellFormula) -> bool:
    """Returns whether the value has changed. An unchanged cell is left alone, and its sheet with it."""
    fresh = calculator.rows(formula)
    if fresh == book.read(formula.area):
        return False
    book.store(formula.area, fresh)
    return True


def misfit(calculator: Calculator, formula: CellFormula) -> str | None:
    """Words for an array formula whose cells are too few for its result, or a spill of another size."""
    area, needed = formula.area, calculator.needed(formula)
    is_cut = needed.height > area.height or needed.width > area.width
    if needed != area if formula.spills else formula.is_array and is_cut:
        size = f"{needed.height:,} rows and {needed.width:,} columns"
        return f"The formula in {area.part(0, 0)} fills {area.address()}, but its result has {size}."
    return None


def _respilled(
    book: SpillingBook,
    new: Callable[[], Calculator],
    is_due: Callable[[CellFormula], bool],
    changed: list[Area],
) -> Calculator:
    """Give each spill that is due its result's size. Returns a calculator for the book as it then is."""
    spills = [formula for formula in book.formulas() if formula.spills and is_due(formula)]
    for _ in range(len(spills) + 1):  # one that has grown may feed another
        calculator, resized = new(), {}
        for formula in spills:
            with suppress(Unsupported):
                if calculator.needed(formula) != formula.area:
                    resized[formula] = calculator.needed(formula)
        if not resized:
            return calculator
        for formula, area in resized.items():
            book.respill(formula.area, area)
            changed += [formula.area, area]
        spills = [replace(formula, area=resized.get(formula, formula.area)) for formula in spills]
    return new()


def refresh_inputs(book: SpillingBook, template: Template, changed: Sequence[Area]) -> None:
    """Recalculate the inputs that are themselves formulas, as a spreadsheet would have before a run."""
    areas = [find_area(book, BASIS), *(table_area(book, table) for table in template.tables)]

    def is_input(formula: CellFormula) -> bool:
        return any(formula.area.overlaps(area) for area in areas)

    calculator = _respilled(book, lambda: new_calculator(book, changed=changed), is_input, [])
    for formula in filter(is_input, book.formulas()):
        try:
            store(book, calculator, formula)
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


def refresh(book: SpillingBook, template: Template, changed: Sequence[Area]) -> Refreshed:
    """Store fresh values for the template's formulas, and for any other that calls one of ours."""
    status = {formula.area for formula in status_formulas(book, template)}
    outcome, others, changed = Refreshed(), [], list(changed)
    calculator = _respilled(
        book, lambda: calculator_for(book, template, changed), lambda f: bool(our_calls(f.text)), changed
    )
    for formula in book.formulas():
        if formula.area not in status and not our_calls(formula.text):
            others.append(formula)
            continue
        try:
            if store(book, calculator, formula):
                changed.append(formula.area)
            if cut := misfit(calculator, formula):
                outcome.errors.append(f"{cut} Enter it again over enough cells.")
        except Unsupported:
            others.append(formula)
    outcome.errors += _grouped(calculator.reasons)
    outcome.left = [formula.area for formula in others if calculator.depends_on(formula, changed)]
    return outcome
