"""The audit copy: the workbook with no macros and no link to the add-in, and with sheets that check it."""

from collections.abc import Sequence, Set
from typing import Protocol

from xlsolv.books.cells.input_cells import check_cells, read_cells
from xlsolv.books.cells.live_formulas import template_formulas
from xlsolv.books.cells.our_formulas import new_calculator, our_calls
from xlsolv.books.declaring.names import FROZEN
from xlsolv.books.declaring.template import Template
from xlsolv.books.handover.planned_checks import planned_checks
from xlsolv.books.handover.verify import UNCALCULATED, verify
from xlsolv.books.layout.check_sheets import add_frozen, add_method
from xlsolv.books.layout.render import render
from xlsolv.books.running.stored_values import refresh
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.streams import Progress
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula, StoredBook
from xlsolv.spreadsheet.calculation.tokens import copied

_SHOWN = 20


class OutOfDate(InputError):
    """The workbook fails `verify`, so a copy would fix wrong figures for good."""


class Package(StoredBook, Protocol):
    def freeze(self, area: Area) -> None: ...

    def add_sheets(self, donor: bytes) -> None: ...

    def strip_macros_and_links(self) -> None: ...


def _by_column(formulas: Sequence[CellFormula], own: Set[Area]) -> list[CellFormula]:
    """The user's formulas one by one, and each column of the template's `own` as one."""
    listed: list[CellFormula] = []
    for formula in sorted(formulas, key=lambda f: (f.area.sheet, f.area.left, f.area.top)):
        if listed and formula.area in own and listed[-1].area.part(0, 0) in own:
            area, text = listed[-1].area, listed[-1].text
            if formula.area == area.part(area.height, 0) and formula.text == copied(text, area.height, 0):
                listed[-1] = CellFormula(area.part(0, 0, area.height + 1), text)
                continue
        listed.append(formula)
    return sorted(listed, key=lambda f: (f.area.sheet, f.area.top, f.area.left))


def make_audit_copy(book: Package, template: Template, progress: Progress) -> None:
    """Turn the open workbook into its audit copy."""
    if book.area(FROZEN) is not None:
        raise InputError("This is an audit copy already. Make a new one from the workbook it came from.")
    if differences := verify(book, template, progress):
        more = [f"and {len(differences) - _SHOWN:,} more."] * (len(differences) > _SHOWN)
        heading = "No audit copy was made: the workbook fails verification. Mend these, or run it again:"
        raise OutOfDate("\n".join([heading, *differences[:_SHOWN], *more]))

    for error in refresh(book, template, []).errors:
        warn(error)
    ours = [formula for formula in book.formulas() if our_calls(formula.text)]
    for formula in ours:
        if book.read(formula.area)[0][0] in UNCALCULATED:
            raise InputError(
                f"{formula.area} has no value to keep. Save it from Excel with the add-in loaded."
            )

    cells = read_cells(book, template)
    for file in cells.files.values():
        warn(f"The workbook reads {file.name}. Hand that file over with the audit copy, in the same folder.")
    added = planned_checks(book, template, check_cells(cells, template))
    add_method(added, template)
    add_frozen(added, _by_column(ours, {formula.area for formula in template_formulas(book, template)}))
    for formula in ours:
        book.freeze(formula.area)
    book.strip_macros_and_links()
    book.add_sheets(render(added))
    calculator = new_calculator(book)
    for formula in added.formulas():
        book.store(formula.area, calculator.rows(formula))
